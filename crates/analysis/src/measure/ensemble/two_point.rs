//! W₁ between two levels' joint distributions of (q(x), q(y)), as a mean over pairs of points.

use kconv_core::mesh::Mesh;
use kconv_core::parallel;
use kconv_stats::internal::Assignment;
use kconv_store::Result;

use crate::results::{Estimate, TWO_POINT_PAIRS, TWO_POINT_SAMPLES};
use crate::sequence::{Member, Moment, Sequence};

/// For each variable, for each member of the chain.
pub fn measure(sequence: &Sequence) -> Result<Vec<Vec<Estimate>>> {
    let samples = sequence.samples().min(TWO_POINT_SAMPLES);
    let of_variable = |variable: usize| {
        let values = |member| {
            (0..samples).map(|sample| at_the_points(sequence, member, sample, variable)).collect()
        };
        let levels: Vec<Vec<Vec<f64>>> =
            parallel::map(sequence.chain(), values).into_iter().collect::<Result<_>>()?;
        let between = |[coarse, fine]: &[Vec<Vec<f64>>; 2]| {
            let of_pair = |pair: usize| {
                let points = |level: &[Vec<f64>]| {
                    [2 * pair, 2 * pair + 1]
                        .map(|point| level.iter().map(|sample| sample[point]).collect())
                };
                Assignment::default().distance(&points(coarse), &points(fine))
            };
            Estimate::of_mean(&parallel::map(0..TWO_POINT_PAIRS, of_pair))
        };
        Ok([Estimate::NONE].into_iter().chain(levels.array_windows().map(between)).collect())
    };
    (0..sequence.variables().len()).map(of_variable).collect()
}

fn at_the_points(
    sequence: &Sequence,
    member: &Member,
    sample: usize,
    variable: usize,
) -> Result<Vec<f64>> {
    let state = sequence.sample_state(member, sample, Moment::Final)?;
    let mut values = vec![0.0; 2 * TWO_POINT_PAIRS];
    for (point, value) in values.chunks_mut(1).enumerate() {
        state.read(variable, cell_of(state.mesh(), point), value)?;
    }
    Ok(values)
}

/// Pair n has the coordinates n√2, n√3 and n√5, and n√7, n√11 and n√13, modulo 1. These fill Ω × Ω evenly.
fn cell_of(mesh: &Mesh, point: usize) -> usize {
    let primes: [f64; 3] = [[2.0, 3.0, 5.0], [7.0, 11.0, 13.0]][point % 2];
    (0..mesh.dims()).rev().fold(0, |cell, axis| {
        let [low, high] = mesh.extent(axis);
        let share = ((point / 2 + 1) as f64 * primes[axis].sqrt()).fract();
        cell * mesh.cells(axis) + mesh.cell_at(axis, low + share * (high - low))
    })
}
