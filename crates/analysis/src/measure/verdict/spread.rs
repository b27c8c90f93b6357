//! Cauchy's criterion on a mesh sequence.
//!
//! The *spread* at k is the largest distance among the levels from k to rk, with one r for all k.
//! Errors of C k⁻ᵖ make it fall at the order p, whether they add up or cancel from level to level.
//! Neighbouring levels cannot show that: they draw together whenever their meshes do.

use super::evidence::Evidence;
use crate::measure::power_law::{Curve, remaining_error};

/// A mesh ratio may miss r by this factor, as rounded cell counts do.
const LEEWAY: f64 = 1.02;

pub struct Spread {
    /// The r: about 2, unless the meshes are too far apart for it or span too little.
    pub ratio: f64,
    ks: Vec<f64>,
    values: Vec<f64>,
}

impl Spread {
    /// None without two meshes of different sizes.
    pub fn of(evidence: &Evidence) -> Option<Self> {
        let chain = evidence.chain;
        let ratio = window_ratio(chain)?;
        let finest = evidence.finest();
        let has_window = |&i: &usize| {
            chain[i + 1] / chain[i] <= ratio * LEEWAY && finest / chain[i] >= ratio / LEEWAY
        };
        let starts: Vec<usize> = (0..chain.len() - 1).filter(has_window).collect();
        if ratio <= 1.0 || starts.is_empty() {
            return None;
        }
        Some(Self {
            ratio,
            ks: starts.iter().map(|&start| chain[start]).collect(),
            values: starts.iter().map(|&start| diameter(evidence, start, ratio)).collect(),
        })
    }

    pub fn curve(&self) -> Curve<'_> {
        Curve { ks: &self.ks, values: &self.values }
    }

    /// How far the level k is from the limit, if the spread goes on falling at this order.
    pub fn remaining(&self, k: f64, order: f64) -> f64 {
        let end = self.ks[self.ks.len() - 1] * self.ratio;
        remaining_error(self.curve().last(), self.ratio, order) * (end / k).powf(order)
    }
}

fn window_ratio(chain: &[f64]) -> Option<f64> {
    let finest = chain[chain.len() - 1];
    let wanted = (finest / chain[0]).sqrt().min(2.0);
    let steps = chain.array_windows().map(|[coarse, fine]| fine / coarse);
    let least = steps.rev().take(3).fold(wanted, f64::max);
    // The last window ends with the finest mesh, so that this always counts.
    chain.iter().rev().map(|k| finest / k).find(|&ratio| ratio >= least / LEEWAY)
}

/// The largest distance among the levels from `start` to one `ratio` times finer. If that falls between
/// two meshes, it is interpolated linearly in √h.
fn diameter(evidence: &Evidence, start: usize, ratio: f64) -> f64 {
    let chain = evidence.chain;
    let position = |ratio: f64| 1.0 - ratio.sqrt().recip();
    let window_end = position(ratio);
    let mut reached = 0.0;
    let mut diameter = 0.0;
    for end in start + 1..chain.len() {
        let next = position(chain[end] / chain[start]);
        let wider = (start..end).map(|i| evidence.distance(i, end)).fold(diameter, f64::max);
        if next > window_end && end > start + 1 {
            let share = ((window_end - reached) / (next - reached)).max(0.0);
            return diameter + (wider - diameter) * share;
        }
        reached = next;
        diameter = wider;
    }
    diameter
}
