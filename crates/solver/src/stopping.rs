//! When Newton's method has converged.

use crate::mass_balance::Measures;

/// A right side b asks for a relative change of about b in the density. The rounding of ρ and p
/// leaves a few ulps of it…
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// …and at most this, which counts as rounding once an iteration no longer reduces it.
const STALLED_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A step so stiff that rounding alone leaves a larger residual than this is too long.
const LARGEST_ROUNDING_RESIDUAL: f64 = 1e-4;

/// The residual to reach. A small wave changes ρ by less than the tolerance in a step, so the
/// residual must be small beside that change too.
fn goal(measures: &Measures, tolerance: f64) -> f64 {
    tolerance.min(tolerance.sqrt() * measures.change.0)
}

/// `last_residual` is that of the iterate before.
pub fn has_converged(measures: &Measures, last_residual: f64, tolerance: f64) -> bool {
    let residual = measures.residual.0;
    let rounding = if residual > 0.5 * last_residual { STALLED_ROUNDING } else { ROUNDING };
    residual <= goal(measures, tolerance)
        || (measures.right_side.0 <= rounding && residual <= LARGEST_ROUNDING_RESIDUAL)
}

/// The factor by which the residual must still fall, with a margin.
pub fn reduction_needed(measures: &Measures, tolerance: f64) -> f64 {
    let to_goal = goal(measures, tolerance) / measures.residual.0;
    let to_rounding = (0.5 * ROUNDING / measures.right_side.0).min(0.5);
    0.5 * to_goal.max(to_rounding)
}
