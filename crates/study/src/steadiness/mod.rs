//! Whether formulas give a steady solution: where they are smooth, across their jumps, and on the boundary.
//! They are probed on a lattice, so a feature between its points can be missed.

mod candidate;
mod imbalance;
mod jumps;
mod sides;
mod smooth;

use kconv_core::grid::Grid;

use candidate::Point;

pub use candidate::{Candidate, Forces};
use imbalance::Imbalance;

/// A smaller share may be the error of the probing.
const LEAST_IMBALANCE: f64 = 1e-9;

/// `grid` has the probes of the boundary. None if the state is steady.
pub fn largest_imbalance(candidate: &Candidate, grid: &Grid, probes: usize) -> Option<Imbalance> {
    let points = lattice(candidate, probes);
    let found = [
        smooth::largest(candidate, &points),
        jumps::largest(candidate, &points, probes),
        sides::largest(candidate, grid),
    ];
    imbalance::largest(found.into_iter().flatten())
        .filter(|imbalance| imbalance.share > LEAST_IMBALANCE)
}

/// With x fastest. It is shifted, to avoid the round coordinates at which formulas have their kinks.
fn lattice(candidate: &Candidate, probes: usize) -> Vec<Point> {
    const SHIFTS: [f64; 3] = [0.5281, 0.4771, 0.5413];
    let domain = candidate.flow.domain();
    let point = |number: usize| {
        let mut point = [0.0; 3];
        for (axis, [low, high]) in domain.iter().enumerate() {
            let index = number / probes.pow(axis as u32) % probes;
            point[axis] = low + (high - low) * (index as f64 + SHIFTS[axis]) / probes as f64;
        }
        point
    };
    (0..probes.pow(domain.len() as u32)).map(point).collect()
}
