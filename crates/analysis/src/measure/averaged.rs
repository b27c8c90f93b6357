//! Orders and error estimates, from the distances between cell averages.

use super::gaps::Gaps;
use super::power_law::{
    HIGHEST_ORDER, SLOWEST_FALL, last_octaves, observed_order, remaining_error,
};
use crate::results::{Averaged, Errors, Fall, VariableErrors};
use crate::sequence::Sequence;

/// Single precision, or an iteration's tolerance, leaves about this share of a field's variation.
const NOISE_OF_A_SOLVER: f64 = 1e-6;
/// Orders that differ by no more than this agree.
const ORDER_SLACK: f64 = 0.1;

/// `gaps` has, for each member of the chain, those of each variable.
pub fn of_variables(sequence: &Sequence, errors: &Errors, gaps: &[Vec<Gaps>]) -> Vec<Averaged> {
    let of_variable = |variable: usize| Chain {
        sequence,
        ks: sequence.chain_ks(),
        pointwise: &errors.variables[variable],
        gaps: gaps.iter().map(|member| member[variable]).collect(),
        rounding: errors.rounding(sequence, variable),
    };
    (0..sequence.variables().len()).map(|variable| of_variable(variable).averaged()).collect()
}

/// One variable along the chain.
struct Chain<'a> {
    sequence: &'a Sequence,
    ks: Vec<f64>,
    pointwise: &'a VariableErrors,
    gaps: Vec<Gaps>,
    rounding: f64,
}

impl Chain<'_> {
    fn averaged(&self) -> Averaged {
        let levels = &self.gaps[..self.sequence.levels().len()];
        let column = |value: fn(&Self, usize) -> Option<f64>| {
            (0..self.ks.len()).map(|member| value(self, member).unwrap_or(f64::NAN)).collect()
        };
        Averaged {
            errors: [0, 1, 2].map(|norm| levels.iter().map(|own| own.to_reference[norm]).collect()),
            differences: column(Self::difference),
            orders: column(Self::order),
            estimated_errors: column(Self::estimated_error),
            variations: self.gaps.iter().map(|own| own.variation).collect(),
            last_fall: self.last_fall(),
        }
    }

    fn difference(&self, member: usize) -> Option<f64> {
        Some(self.gaps[member.checked_sub(1)?].to_next)
    }

    fn three_ks(&self, member: usize) -> Option<[f64; 3]> {
        self.ks[..=member].last_chunk().copied()
    }

    fn order(&self, member: usize) -> Option<f64> {
        let ks = self.three_ks(member)?;
        let differences = [self.difference(member - 1)?, self.difference(member)?];
        // Far below the level at which a verdict calls the levels equal, and still above the noise.
        let is_clear = differences[1] > 0.01 * self.rounding;
        is_clear.then(|| observed_order(ks, differences))
    }

    /// Richardson's estimate. One order depends on where a jump falls within its cell, so it is
    /// kept between the order before and that of the piecewise constants.
    fn estimated_error(&self, member: usize) -> Option<f64> {
        let own = self.order(member).filter(|&order| order > 0.0)?;
        let earlier = self.order(member - 1).filter(|order| order.is_finite()).unwrap_or(own);
        let distances = [member - 1, member].map(|j| self.pointwise.distances[j][j - 1]);
        let pointwise = observed_order(self.three_ks(member)?, distances).min(HIGHEST_ORDER);
        let order =
            own.clamp(earlier.min(pointwise) - ORDER_SLACK, earlier.max(pointwise) + ORDER_SLACK);

        let difference = self.difference(member)?;
        let estimate = remaining_error(difference, self.ks[member] / self.ks[member - 1], order);
        let size = self.pointwise.sizes[member - 1].max(self.pointwise.sizes[member]);
        let is_supported = order >= SLOWEST_FALL
            && difference > self.averaging_error(member - 1, member)
            && estimate <= size;
        is_supported.then_some(estimate)
    }

    /// The most that averaging across the fine mesh's cells adds to a difference: their share of
    /// the coarse level's steps.
    fn averaging_error(&self, coarse: usize, fine: usize) -> f64 {
        let mesh = |member: usize| &self.sequence.members[member].run.mesh;
        if mesh(fine).refines(mesh(coarse)) {
            return 0.0;
        }
        0.5 * (self.ks[coarse] / self.ks[fine]).powi(2) * self.pointwise.distances[fine][coarse]
    }

    fn last_fall(&self) -> Option<Fall> {
        let members @ [first, middle, finest] = last_octaves(&self.ks)?;
        let from = self.gaps[first].to_next_octave;
        let to = self.gaps[middle].to_next_octave;
        let least = to - self.averaging_error(middle, finest);
        let noise = self.rounding.max(NOISE_OF_A_SOLVER * self.gaps[finest].variation);
        let ks = members.map(|member| self.ks[member]);
        let fall_at_slowest = (ks[1].powf(-SLOWEST_FALL) - ks[2].powf(-SLOWEST_FALL))
            / (ks[0].powf(-SLOWEST_FALL) - ks[1].powf(-SLOWEST_FALL));
        Some(Fall { ks, from, to, is_too_slow: least > noise.max(from * fall_at_slowest) })
    }
}
