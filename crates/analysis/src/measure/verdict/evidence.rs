//! All that a verdict on one variable rests on.

use crate::measure::power_law::Curve;
use crate::measure::reference::Reference;
use crate::results::{Averaged, VariableErrors};

pub struct Evidence<'a> {
    pub name: &'a str,
    /// Of the levels.
    pub ks: &'a [f64],
    pub chain: &'a [f64],
    pub errors: &'a VariableErrors,
    pub averaged: &'a Averaged,
    pub reference: Reference,
    pub rounding: f64,
    /// Whether the last three levels are nested, and whether the reference refines the last.
    pub is_nested: bool,
    pub is_nested_in_reference: bool,
}

impl Evidence<'_> {
    pub fn e1(&self) -> Curve<'_> {
        Curve { ks: self.ks, values: &self.errors.errors[0] }
    }

    /// ‖U_i − U_j‖ in L¹, for i < j in the chain.
    pub fn distance(&self, i: usize, j: usize) -> f64 {
        self.errors.distances[j][i]
    }
}
