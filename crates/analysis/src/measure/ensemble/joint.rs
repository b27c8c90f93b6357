//! W₁ between two levels' samples in all variables together, by exact transport in each cell.

use kconv_core::parallel;
use kconv_stats::internal::Assignment;
use kconv_store::Result;

use super::tiles::{Overlap, TileSamples, Tiling, span, within};
use crate::gas::{JointCoordinate, joint_coordinates};
use crate::sequence::{Member, Moment, Sequence};

/// Its L¹ norm, for each member of the chain and the one before.
pub fn measure(sequence: &Sequence, moment: Moment) -> Result<Vec<f64>> {
    let between = |pair: &[Member; 2]| {
        let values_of_a_cell = sequence.samples() * sequence.variables().len();
        let tiling = Tiling::new(pair.each_ref().map(|own| &own.run.mesh), values_of_a_cell);
        let of_tile = |number| of_tile(sequence, pair, moment, &tiling.tile(number));
        let total: Result<f64> = parallel::map(0..tiling.count(), of_tile).into_iter().sum();
        Ok(total? / sequence.divisor(sequence.domain().volume()))
    };
    [Ok(f64::NAN)].into_iter().chain(sequence.chain().array_windows().map(between)).collect()
}

fn of_tile(
    sequence: &Sequence,
    pair: &[Member; 2],
    moment: Moment,
    tile: &[Overlap],
) -> Result<f64> {
    let variables = sequence.variables().len();
    let read = |side: usize| -> Result<Vec<TileSamples>> {
        let of_variable =
            |own| TileSamples::read(sequence, (&pair[side], moment), own, span(tile, side));
        (0..variables).map(of_variable).collect()
    };
    let values = [read(0)?, read(1)?];
    let coordinates = joint_coordinates(sequence.record.gas.as_ref(), variables);
    let points = |side: usize, cell: usize| -> Vec<Vec<f64>> {
        let samples = 0..sequence.samples();
        let along = |own: &JointCoordinate| {
            samples
                .clone()
                .map(|sample| own.of(|variable| values[side][variable].of(cell)[sample]))
                .collect()
        };
        coordinates.iter().map(along).collect()
    };
    let mut assignment = Assignment::default();
    let of_overlap = |Overlap { cells, size }| {
        size * assignment.distance(&points(0, cells[0]), &points(1, cells[1]))
    };
    Ok(within(tile, &pair[1]).into_iter().map(of_overlap).sum())
}
