//! All that a verdict on one variable rests on.

use crate::measure::power_law::{Curve, SLOWEST_FALL};
use crate::measure::reference::Reference;
use crate::results::{Averaged, VariableErrors};
use crate::rung::Naming;

pub struct Evidence<'a> {
    pub name: &'a str,
    /// Of the levels.
    pub ks: &'a [f64],
    pub chain: &'a [f64],
    pub naming: Naming<'a>,
    /// The k of each level's mesh over the reference's.
    pub mesh_ratios: &'a [f64],
    pub errors: &'a VariableErrors,
    /// With the steps that an exact reference hides.
    pub e1: &'a [f64],
    pub averaged: &'a Averaged,
    pub reference: Reference,
    pub rounding: f64,
    /// The same without that of the files' digits.
    pub rounding_of_arithmetic: f64,
}

impl Evidence<'_> {
    pub fn e1(&self) -> Curve<'_> {
        Curve { ks: self.ks, values: self.e1 }
    }

    /// Of the last level, as the tables have it.
    pub fn printed_e1(&self) -> f64 {
        self.errors.errors[0][self.ks.len() - 1]
    }

    /// How much of the last level's own error may come from interpolating the reference.
    pub fn doubt_of_error(&self) -> f64 {
        self.averaged.distances[self.ks.len() - 1].doubts[0]
    }

    /// An error up to this counts as rounding.
    pub fn unseen_offset(&self) -> f64 {
        self.rounding.max(10.0 * self.rounding_of_arithmetic)
    }

    pub fn finest(&self) -> f64 {
        self.chain[self.chain.len() - 1]
    }

    /// Of the finest run. A field that is constant in space has only its size to be judged by.
    pub fn variation(&self) -> f64 {
        let finest = self.chain.len() - 1;
        let variation = self.averaged.variations[finest];
        if variation > 0.01 * self.rounding { variation } else { self.errors.sizes[finest] }
    }

    /// Of the last level, if its observed order can be trusted.
    pub fn error_of_averages(&self) -> Option<f64> {
        let last = self.ks.len() - 1;
        let estimate = self.averaged.estimated_errors[last];
        let is_trusted =
            !self.averaged.are_in_doubt[last] && self.averaged.orders[last] >= SLOWEST_FALL;
        (is_trusted && estimate.is_finite()).then_some(estimate)
    }

    /// ‖U_i − U_j‖ in L¹, for i < j in the chain.
    pub fn distance(&self, i: usize, j: usize) -> f64 {
        self.errors.distances[j][i]
    }
}
