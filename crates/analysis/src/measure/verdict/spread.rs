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
        let last = chain.len() - 1;
        let steps = chain.array_windows().map(|[coarse, fine]| fine / coarse);
        let wanted = (chain[last] / chain[0]).sqrt().min(2.0);
        let least = steps.rev().take(3).fold(wanted, f64::max);
        // The last window ends with the finest mesh, so that this always counts.
        let ratio = chain.iter().rev().map(|k| chain[last] / k).find(|&r| r >= least / LEEWAY)?;
        let has_window = |&i: &usize| {
            chain[i + 1] / chain[i] <= ratio * LEEWAY && chain[last] / chain[i] >= ratio / LEEWAY
        };
        let starts: Vec<usize> = (0..last).filter(has_window).collect();
        let spread = |&start: &usize| {
            // Between two meshes, linear in √h.
            let place = |ratio: f64| 1.0 - ratio.sqrt().recip();
            let (mut reached, mut diameter) = (0.0, 0.0);
            for end in start + 1..=last {
                let next = place(chain[end] / chain[start]);
                let wider =
                    (start..end).map(|i| evidence.distance(i, end)).fold(diameter, f64::max);
                if next > place(ratio) && end > start + 1 {
                    return diameter
                        + (wider - diameter)
                            * ((place(ratio) - reached) / (next - reached)).max(0.0);
                }
                (reached, diameter) = (next, wider);
            }
            diameter
        };
        let ks = starts.iter().map(|&start| chain[start]).collect();
        (ratio > 1.0 && !starts.is_empty()).then(|| Self {
            ratio,
            ks,
            values: starts.iter().map(spread).collect(),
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
