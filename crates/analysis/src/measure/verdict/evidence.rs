//! All that a verdict on one variable rests on.

use crate::measure::power_law::Curve;
use crate::measure::reference::{Kind, Reference};
use crate::results::{Averaged, VariableErrors};

pub struct Evidence<'a> {
    pub name: &'a str,
    /// Of the levels.
    pub ks: &'a [f64],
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

    /// The meshes on which the scheme was run, which may include the reference's.
    pub fn chain(&self) -> Vec<f64> {
        let Reference { kind, k, width_ratio, .. } = self.reference;
        let is_next_level = kind == Kind::SameScheme && width_ratio < 1.0;
        self.ks.iter().copied().chain(is_next_level.then_some(k)).collect()
    }

    /// ‖U_i − U_j‖ in L¹, for i < j in the chain.
    pub fn distance(&self, i: usize, j: usize) -> f64 {
        self.errors.distances.get(j).unwrap_or(&self.errors.errors[0])[i]
    }
}
