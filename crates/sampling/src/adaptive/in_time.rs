//! The mean of a source over one step.

use kconv_core::mesh::Mesh;
use kconv_formula::{Program, Timeline};

use crate::quadrature::gauss;

/// For each dimension: the error that is aimed at, and the fewest and the most points in a piece.
const TOLERANCE: [f64; 3] = [1e-15, 1e-6, 1e-6];
const POINTS: [[usize; 2]; 3] = [[3, 12], [2, 4], [2, 4]];
/// That a moving feature may cross within a piece.
const CELLS: f64 = 2.0;

/// Times, each with its weight.
pub fn rule_in_time(
    program: &Program,
    mesh: &Mesh,
    step @ [from, to]: [f64; 2],
    final_time: f64,
) -> Vec<[f64; 2]> {
    let mut rule = Vec::new();
    Timeline::new(program, mesh, final_time, CELLS).pieces(step, from, |piece| {
        // With n points the error is about (roughness/5)²ⁿ.
        let needed = |roughness: f64| {
            (0.5 * TOLERANCE[mesh.dims() - 1].log(0.2 * roughness)).ceil() as usize
        };
        let [fewest, most] = POINTS[mesh.dims() - 1];
        let count = piece.roughness.map_or(1, |roughness| needed(roughness).clamp(fewest, most));
        let share = (piece.to - piece.from) / (to - from);
        rule.extend(
            gauss(count)
                .iter()
                .map(|node| [node.within([piece.from, piece.to]), share * node.weight]),
        );
        f64::INFINITY
    });
    rule
}
