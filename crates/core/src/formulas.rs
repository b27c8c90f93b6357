//! A study's formulas, as the schemes see them.

use std::fmt::Debug;

use crate::mesh::Mesh;

/// Each slice has a value for every point, or one for all.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub count: usize,
    pub place: [&'a [f64]; 3],
    pub time: f64,
    /// ρ, u, v, w and p.
    pub state: [&'a [f64]; 5],
}

impl<'a> Points<'a> {
    /// For formulas that do not use the state.
    pub fn at(place: [&'a [f64]; 3], time: f64) -> Self {
        Self { count: place[0].len(), place, time, state: [&[f64::NAN]; 5] }
    }
}

pub trait Formulas: Debug + Send + Sync {
    /// For fingerprints.
    fn digest(&self) -> String;

    fn is_steady(&self) -> bool;

    /// From the first of the two times, in a run that ends at the second: see [`crate::terms::TermOnGrid::longest_step`].
    fn longest_step(&self, mesh: &Mesh, times: [f64; 2], share: f64) -> f64;

    /// For each formula, its value at every point.
    fn at(&self, points: Points) -> Vec<Vec<f64>>;

    fn at_places(&self, places: &[Vec<f64>; 3], time: f64) -> Vec<Vec<f64>> {
        self.at(Points::at(places.each_ref().map(Vec::as_slice), time))
    }
}
