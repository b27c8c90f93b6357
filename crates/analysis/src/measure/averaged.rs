//! Orders and error estimates, from the distances in the levels' own terms.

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
/// Two ratios of meshes that differ by this share are not alike.
const UNEVEN_STEPS: f64 = 0.05;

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
            errors: [0, 1, 2]
                .map(|norm| levels.iter().map(|own| own.to_reference.norms[norm]).collect()),
            distances: levels.iter().map(|own| own.to_reference).collect(),
            differences: column(Self::difference),
            orders: column(Self::order),
            estimated_errors: column(Self::estimated_error),
            are_in_doubt: (0..self.ks.len()).map(|member| self.is_in_doubt(member, 0)).collect(),
            last_orders: [0, 1, 2].map(|norm| {
                let last = self.ks.len() - 1;
                (self.order_in(last, norm).unwrap_or(f64::NAN), self.is_in_doubt(last, norm))
            }),
            variations: self.gaps.iter().map(|own| own.variation).collect(),
            last_fall: self.last_fall(),
        }
    }

    fn difference(&self, member: usize) -> Option<f64> {
        Some(self.gaps[member.checked_sub(1)?].to_next.norms[0])
    }

    fn three_ks(&self, member: usize) -> Option<[f64; 3]> {
        self.ks[..=member].last_chunk().copied()
    }

    fn order(&self, member: usize) -> Option<f64> {
        self.order_in(member, 0)
    }

    fn order_in(&self, member: usize, norm: usize) -> Option<f64> {
        let ks = self.three_ks(member)?;
        // Far below the level at which a verdict calls the levels equal, and still above the noise.
        let is_clear = self.difference(member)? > 0.01 * self.rounding;
        is_clear.then(|| {
            observed_order(ks, [2, 1].map(|back| self.gaps[member - back].to_next.norms[norm]))
        })
    }

    fn is_in_doubt(&self, member: usize, norm: usize) -> bool {
        let Some(ks @ [k0, k1, k2]) = self.three_ks(member) else { return false };
        let [first, second] = [2, 1].map(|back| self.gaps[member - back].to_next);
        // The errors of two finite element functions have their own wiggles, which cancel only in like steps.
        let is_uneven = (k2 * k0 / (k1 * k1)).ln().abs() > UNEVEN_STEPS;
        let order = |sign: f64| {
            observed_order(
                ks,
                [(first, sign), (second, -sign)]
                    .map(|(own, sign)| own.norms[norm] + sign * own.doubts[norm]),
            )
        };
        let is_sure = first.doubts[norm] + second.doubts[norm] == 0.0
            || order(1.0) - order(-1.0) <= 2.0 * ORDER_SLACK;
        !is_sure || (is_uneven && self.sequence.members[member].holds_a_function())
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
            && difference > self.gaps[member - 1].to_next.doubts[0]
            && estimate <= size;
        is_supported.then_some(estimate)
    }

    fn last_fall(&self) -> Option<Fall> {
        let members @ [first, middle, finest] = last_octaves(&self.ks)?;
        let from = self.gaps[first].to_next_octave.norms[0];
        let to = self.gaps[middle].to_next_octave.norms[0];
        let least = to - self.gaps[middle].to_next_octave.doubts[0];
        let noise = self.rounding.max(NOISE_OF_A_SOLVER * self.gaps[finest].variation);
        let ks = members.map(|member| self.ks[member]);
        let fall_at_slowest = (ks[1].powf(-SLOWEST_FALL) - ks[2].powf(-SLOWEST_FALL))
            / (ks[0].powf(-SLOWEST_FALL) - ks[1].powf(-SLOWEST_FALL));
        Some(Fall { ks, from, to, is_too_slow: least > noise.max(from * fall_at_slowest) })
    }
}
