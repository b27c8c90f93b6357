//! The reference's own error, as the levels suggest it.

use super::evidence::Evidence;
use super::levels;
use super::spread::Spread;
use crate::measure::power_law::{HIGHEST_ORDER, SLOWEST_FALL};
use crate::measure::reference::Kind;
use crate::results::ReferenceError;

/// From the finest level's error, or from a gap that the levels can no longer close.
pub fn estimate(evidence: &Evidence) -> ReferenceError {
    let reference = evidence.reference;
    let last = evidence.ks.len() - 1;
    if reference.kind == Kind::Exact {
        return ReferenceError {
            pointwise: 0.0,
            averaged: 0.0,
            steps: steps(evidence),
            is_an_estimate: true,
        };
    }
    let pointwise = Spread::of(evidence).map_or(f64::NAN, |spread| {
        let order = spread.curve().last_order().filter(|order| order.is_finite());
        let order = order.unwrap_or(HIGHEST_ORDER).clamp(SLOWEST_FALL, HIGHEST_ORDER);
        let of_level = spread.remaining(evidence.ks[last], order);
        within_gap(reference.error_share(order), of_level, evidence.e1().last())
    });
    let averaged = match evidence.error_of_averages() {
        Some(of_level) => {
            let share = reference.error_share(evidence.averaged.orders[last]);
            within_gap(share, of_level, evidence.averaged.errors[0][last])
        }
        None => pointwise,
    };
    // Richardson's rule at an order near 0 gives more than the whole field. A gap that large is real.
    let is_possible = pointwise <= evidence.variation().max(2.0 * evidence.e1().last());
    let is_an_estimate =
        pointwise <= evidence.unseen_offset() || (is_possible && !levels::stall(evidence));
    ReferenceError { pointwise, averaged, steps: 0.0, is_an_estimate }
}

/// That `share` of the finest level's error, as far as the `gap` between the two allows it.
fn within_gap(share: f64, of_level: f64, gap: f64) -> f64 {
    (share * of_level).max(gap - 2.0 * of_level).min(gap + of_level)
}

/// What E1 has beyond the error of the cell averages are a level's own steps, less the reference's.
/// Steps are in proportion to the cell width.
fn steps(evidence: &Evidence) -> f64 {
    let width_ratio = |level: usize| evidence.mesh_ratios[level];
    let well_below = (0..evidence.ks.len()).rev().find(|&level| width_ratio(level) <= 0.5);
    let level = well_below.unwrap_or(0);
    let w = width_ratio(level);
    if w >= 1.0 {
        return 0.0;
    }
    let e1 = evidence.errors.errors[0][level];
    let of_averages = evidence.averaged.errors[0][level];
    let seen = (e1 - of_averages).max(0.0).sqrt() * (e1 + of_averages).sqrt();
    seen * w / (1.0 - w * w).sqrt()
}
