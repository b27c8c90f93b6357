//! How far each level's mean, variance and measure are from those of the level before.

use std::sync::Arc;

use kconv_core::parallel;
use kconv_store::Result;
use rayon::prelude::*;

use super::bootstrap::{Column, Resamplings, Sum};
use super::moments::OfMember;
use super::tiles::{Overlap, TileSamples, Tiling, span, within};
use crate::results::Estimate;
use crate::sequence::{Member, Moment, Sequence};
use crate::state::Fields;

#[derive(Clone, Copy)]
struct Level<'a> {
    member: &'a Member,
    moment: Moment,
    moments: &'a [Arc<Fields>; 2],
}

/// For each variable, for each of the three statistics, for each member of the chain.
pub fn measure(
    sequence: &Sequence,
    moment: Moment,
    moments: &[OfMember],
) -> Result<Vec<[Vec<Estimate>; 3]>> {
    let resamplings = Resamplings::new(sequence.samples());
    let of_variable = |variable: usize| {
        let level = |member: usize| Level {
            member: &sequence.members[member],
            moment,
            moments: &moments[member].0,
        };
        let fine = (1..sequence.chain().len()).into_par_iter();
        let sums =
            fine.map(|fine| between(sequence, [fine - 1, fine].map(level), variable, &resamplings));
        let sums: Vec<_> = sums.collect::<Result<_>>()?;
        let estimates =
            |kind: usize| sums.iter().map(move |sums| sums[kind].estimate(sequence.samples()));
        Ok([0, 1, 2].map(|kind| [Estimate::NONE].into_iter().chain(estimates(kind)).collect()))
    };
    parallel::map(0..sequence.variables().len(), of_variable).into_iter().collect()
}

fn between(
    sequence: &Sequence,
    pair: [Level; 2],
    variable: usize,
    resamplings: &Resamplings,
) -> Result<[Sum; 3]> {
    let tiling = Tiling::new(pair.map(|own| &own.member.run.mesh), sequence.samples());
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
    pair: [Level; 2],
    variable: usize,
    tile: &[Overlap],
    resamplings: &Resamplings,
) -> Result<[Sum; 3]> {
    let read = |side: usize| {
        TileSamples::read(
            sequence,
            (pair[side].member, pair[side].moment),
            variable,
            span(tile, side),
        )
    };
    let values = [read(0)?, read(1)?];
    let column = |side: usize, cell: usize| {
        resamplings.column(
            values[side].of(cell),
            pair[side].moments.each_ref().map(|own| own.of(variable)[cell]),
        )
    };
    // A coarse cell is sorted once, for all the fine ones that it meets.
    let overlaps = within(tile, pair[1].member);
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
