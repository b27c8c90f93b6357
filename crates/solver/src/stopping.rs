//! When Newton's method has converged.

use bytemuck::{Pod, Zeroable};
use kconv_core::slab::{Largest, Reduction};

use crate::mass_balance::Measures;

/// A right side b asks for a relative change of about b in the density. The rounding of ρ and p
/// leaves a few ulps of it…
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// …and at most this, which counts as rounding once an iteration no longer reduces it.
const STALLED_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A step so stiff that rounding alone leaves a larger residual than this is too long.
const LARGEST_ROUNDING_RESIDUAL: f64 = 1e-4;

/// How well an iterate solves the mass balance. Both are maxima over all cells.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Defect {
    /// |R|/ρ.
    pub residual: Largest,
    /// |ρ − ρⁿ|/ρ, the step's own change.
    pub change: Largest,
}

impl Reduction for Defect {
    const ORDERED: bool = false;

    fn merge(self, next: Self) -> Self {
        Self {
            residual: self.residual.merge(next.residual),
            change: self.change.merge(next.change),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stopping {
    pub tolerance: f64,
    /// The relative change of ρ that counts for a step which changes it less, as in a steady flow.
    pub least_change: f64,
}

impl Stopping {
    /// The residual to reach. A small wave changes ρ by less than the tolerance in a step, so the
    /// residual must be small beside that change too.
    fn goal(self, defect: Defect) -> f64 {
        self.tolerance.min(self.tolerance.sqrt() * defect.change.0.max(self.least_change))
    }

    pub fn is_within_goal(self, defect: Defect) -> bool {
        defect.residual.0 <= self.goal(defect)
    }

    /// `last_residual` is that of the iterate before.
    pub fn is_met(self, measures: &Measures, last_residual: f64) -> bool {
        let residual = measures.defect.residual.0;
        let rounding = if residual > 0.5 * last_residual { STALLED_ROUNDING } else { ROUNDING };
        self.is_within_goal(measures.defect)
            || (measures.right_side.0 <= rounding && residual <= LARGEST_ROUNDING_RESIDUAL)
    }

    /// The factor by which the residual must still fall to reach the goal, with a margin.
    pub fn reduction_to_goal(self, defect: Defect) -> f64 {
        0.5 * self.goal(defect) / defect.residual.0
    }
}

/// The same to reach rounding.
pub fn reduction_to_rounding(measures: &Measures) -> f64 {
    0.5 * (0.5 * ROUNDING / measures.right_side.0).min(0.5)
}
