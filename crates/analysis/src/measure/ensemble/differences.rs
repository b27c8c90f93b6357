//! How far each level's mean, variance and measure are from those of the level before.

use kconv_core::parallel;
use kconv_store::Result;
use rayon::prelude::*;

use super::bootstrap::{Column, Resamplings, Sum};
use super::tiles::{Overlap, Tiling, span};
use crate::results::Estimate;
use crate::sequence::{Member, Sequence};

/// For each variable, for each of the three statistics, for each member of the chain.
pub fn measure(sequence: &Sequence) -> Result<Vec<[Vec<Estimate>; 3]>> {
    let resamplings = Resamplings::new(sequence.samples());
    let of_variable = |variable: usize| {
        let pairs = sequence.chain().par_windows(2);
        let sums =
            pairs.map(|pair| between(sequence, [&pair[0], &pair[1]], variable, &resamplings));
        let sums: Vec<_> = sums.collect::<Result<_>>()?;
        let estimates =
            |kind: usize| sums.iter().map(move |sums| sums[kind].estimate(sequence.samples()));
        Ok([0, 1, 2].map(|kind| [Estimate::NONE].into_iter().chain(estimates(kind)).collect()))
    };
    parallel::map(0..sequence.variables().len(), of_variable).into_iter().collect()
}

fn between(
    sequence: &Sequence,
    pair: [&Member; 2],
    variable: usize,
    resamplings: &Resamplings,
) -> Result<[Sum; 3]> {
    let tiling = Tiling::new(pair.map(|member| &member.run.mesh), sequence.samples());
    let of_tile =
        |number: usize| of_tile(sequence, pair, variable, &tiling.tile(number), resamplings);
    let mut total = [Sum::ZERO; 3];
    let weight = 1.0 / sequence.divisor(sequence.domain().volume());
    for sums in parallel::map(0..tiling.count(), of_tile).into_iter().collect::<Result<Vec<_>>>()? {
        for (total, part) in total.iter_mut().zip(&sums) {
            total.add(part, weight);
        }
    }
    Ok(total)
}

fn of_tile(
    sequence: &Sequence,
    pair: [&Member; 2],
    variable: usize,
    tile: &[Overlap],
    resamplings: &Resamplings,
) -> Result<[Sum; 3]> {
    let samples = sequence.samples();
    let spans = [0, 1].map(|side| span(tile, side));
    // For each cell, its samples.
    let mut values = spans.each_ref().map(|span| vec![0.0; span.len() * samples]);
    for side in 0..2 {
        let mut line = vec![0.0; spans[side].len()];
        for sample in 0..samples {
            sequence.sample_state(pair[side], sample)?.read(
                variable,
                spans[side].start,
                &mut line,
            )?;
            for (place, value) in values[side][sample..].iter_mut().step_by(samples).zip(&line) {
                *place = *value;
            }
        }
    }
    let column = |side: usize, cell: usize| {
        let moments = [0, 1].map(|moment| {
            pair[side].moments.as_ref().map_or(0.0, |all| all[moment].of(variable)[cell])
        });
        resamplings
            .column(&values[side][(cell - spans[side].start) * samples..][..samples], moments)
    };
    // A coarse cell is sorted once, for all the fine ones that it meets.
    let mut overlaps = tile.to_vec();
    for overlap in &mut overlaps {
        overlap.size *= pair[1].domain().share(overlap.cells[1]);
    }
    overlaps.retain(|overlap| overlap.size > 0.0);
    overlaps.sort_by_key(|overlap| overlap.cells);
    let mut sums = [Sum::ZERO; 3];
    let mut steps = Vec::new();
    for group in overlaps.chunk_by(|a, b| a.cells[0] == b.cells[0]) {
        let coarse: Column = column(0, group[0].cells[0]);
        for Overlap { cells, size } in group {
            resamplings.add_cell([&coarse, &column(1, cells[1])], *size, &mut sums, &mut steps);
        }
    }
    Ok(sums)
}
