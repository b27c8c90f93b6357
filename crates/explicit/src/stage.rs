//! One Runge–Kutta stage: what it does in a strip, and the order in which each thread visits its strips.

use std::ops::Range;

use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Row};
use kconv_core::simd::Address;
use kconv_core::slab::{Reduction, Slab};
use kconv_core::terms::Rates;
use kconv_core::totals::Totals;

use crate::buffers::{Buffers, Pool, SweepBuffers};
use crate::diagnostics::Diagnostics;
use crate::open_ends::{self, add_outflow};
use crate::strip::Place;
use crate::sweep::Sweep;
use crate::uniform::{self, StripsOf, UniformState};
use crate::update::{Update, line_mut};

pub struct Stage<'a, G, const D: usize> {
    pub sweep: Sweep<'a, G, D>,
    pub update: Update<'a>,
    pub diagnostics: Diagnostics<'a, G, D>,
    /// How many cells along an axis the rates look.
    pub reach: usize,
    /// The strips of Uⁿ, of the kept stage and of the stage before.
    pub uniform: [&'a [UniformState]; 3],
}

/// One thread's planes of the new state, each with its totals.
struct Chunk<'a> {
    planes: Range<usize>,
    values: &'a mut [f64],
    uniform: &'a mut [UniformState],
    totals: Vec<Totals>,
    buffers: &'a mut SweepBuffers,
    rates: &'a mut Rates,
    /// The last uniform strip's x and state, and its totals.
    last_uniform: Option<((usize, UniformState), Totals)>,
}

impl<G: System, const D: usize> Stage<'_, G, D> {
    /// The stage in one strip: the fluxes along `axes`, and then the update.
    fn advance(&self, chunk: &mut Chunk, place: Place, axes: Range<usize>) {
        let Self { sweep, update, .. } = self;
        let row = self.row_start(chunk, place.row);
        for axis in axes.clone().rev() {
            let soon_used = self.soon_used(chunk, place, axis);
            sweep.load(chunk.buffers, place, axis);
            sweep.reconstruct(chunk.buffers, place, axis);
            sweep.fluxes(chunk.buffers, place, axis, soon_used);
            self.add_outflow(chunk, place, axis);
        }
        let out = &mut chunk.values[row..];
        if axes.contains(&2) {
            return update.keep_rate_along_z(chunk.buffers, place, out);
        }
        let viscous = update.apply(chunk.buffers, place, chunk.rates, out);
        let totals = Totals { viscous, ..self.diagnostics.of(place, out) };
        chunk.uniform[self.strip_number(chunk, place)] =
            uniform::of(&self.diagnostics.shape, &chunk.values[row..], place);
        self.add_totals(chunk, place, totals);
    }

    /// The totals are those of `out`, but the fluxes in them are those of the stage before.
    pub fn run(
        &self,
        slab: &Slab,
        pool: &Pool,
        out: &mut Field<f64>,
        mut uniform: &mut [UniformState],
    ) -> Totals {
        let strips = uniform::strips_in_a_plane(&slab.grid);
        let mut pieces = Vec::new();
        for (planes, values) in slab.chunks.iter().zip(slab.pieces(out)) {
            let (own, rest) = uniform.split_at_mut(planes.len() * strips);
            pieces.push((values, own));
            uniform = rest;
        }
        let totals = slab.reduce(slab.each_chunk(pieces, |planes, (values, uniform)| {
            pool.lend(Buffers::new, |buffers| {
                let mut chunk = Chunk {
                    totals: vec![Totals::of_no_cell(); planes.len()],
                    planes,
                    values,
                    uniform,
                    buffers: &mut buffers.sweep,
                    rates: &mut buffers.rates,
                    last_uniform: None,
                };
                self.fill(&mut chunk);
                self.diagnostics.shape.close_planes(self.update.grid, chunk.values);
                chunk.totals
            })
        }));
        slab.exchange(out);
        totals
    }

    /// The sweep along z comes first, by itself, so that no sweep needs a plane of buffers.
    fn fill(&self, chunk: &mut Chunk) {
        let grid = self.update.grid;
        let planes = chunk.planes.clone();
        let through_planes = |line| planes.clone().map(move |plane| Row { plane, line });
        if D < 3 {
            return self.sweep_rows(chunk, through_planes(0), 1);
        }
        for line in 0..grid.lines {
            self.sweep_rows(chunk, through_planes(line), 2);
        }
        for plane in planes.clone() {
            self.sweep_rows(chunk, (0..grid.lines).map(|line| Row { plane, line }), 1);
        }
    }

    /// Takes one strip after another through `rows`, which follow each other along `axis`.
    fn sweep_rows(&self, chunk: &mut Chunk, rows: impl Iterator<Item = Row> + Clone, axis: usize) {
        let Some(first_row) = rows.clone().next() else { return };
        for first in Place::all_in(self.update.grid, first_row) {
            let mut has_strip_before = false;
            for place in rows.clone().map(|row| Place { row, ..first }) {
                if let uniform @ Some(_) = self.stays_uniform(place) {
                    has_strip_before = false;
                    if axis != 2 {
                        self.keep_uniform(chunk, place, uniform);
                    }
                    continue;
                }
                if axis < D && !std::mem::replace(&mut has_strip_before, true) {
                    self.sweep.start_before(chunk.buffers, place, axis);
                }
                self.advance(chunk, place, if axis == 2 { 2..3 } else { 0..D.min(2) });
            }
        }
    }

    /// The strip's state, if the stage leaves it as it is.
    fn stays_uniform(&self, place: Place) -> UniformState {
        let Update { grid, state, terms, .. } = self.update;
        let [at_start, kept, uniform] = self.uniform;
        let number = uniform::number(grid, place);
        let start = at_start[number]?;
        if kept[number] != Some(start) || !terms.is_empty() || open_ends::touches(grid, place) {
            return None;
        }
        if self.sweep.steady.is_some() {
            return None;
        }
        let around = StripsOf { field: state, uniform }.uniform_around(grid, place, self.reach)?;
        let is_uncorrected =
            self.sweep.correction.is_none_or(|correction| correction.vanishes_beside(place));
        (around == start && is_uncorrected).then_some(start)
    }

    fn soon_used(&self, chunk: &Chunk, place: Place, axis: usize) -> [Address; 2] {
        if axis > 0 {
            return [self.sweep.soon_loaded(place, axis); 2];
        }
        let start = self.update.start;
        let next_row = self.row_start(chunk, place.row) + self.diagnostics.shape.row_len;
        let next_out = Address::of(chunk.values, next_row + GHOST + place.x);
        [next_out, Address::of(start.values(), place.index(start, 1, 1))]
    }

    fn keep_uniform(&self, chunk: &mut Chunk, place: Place, uniform: UniformState) {
        let row = self.row_start(chunk, place.row);
        let number = self.strip_number(chunk, place);
        let shape = &self.diagnostics.shape;
        let out = &mut chunk.values[row..];
        if std::mem::replace(&mut chunk.uniform[number], uniform) != uniform {
            for (variable, &value) in uniform.iter().flatten().enumerate().take(shape.components) {
                line_mut(shape, out, place, variable, place.cells).fill(value);
            }
        }
        let known = chunk.last_uniform.filter(|(strip, _)| *strip == (place.x, uniform));
        let totals = known.map_or_else(|| self.diagnostics.of(place, out), |(_, totals)| totals);
        chunk.last_uniform = Some(((place.x, uniform), totals));
        self.add_totals(chunk, place, totals);
    }

    fn add_totals(&self, chunk: &mut Chunk, place: Place, of_strip: Totals) {
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        *totals = totals.merge(self.diagnostics.scaled(place.row, of_strip));
    }

    fn strip_number(&self, chunk: &Chunk, place: Place) -> usize {
        let grid = self.update.grid;
        uniform::number(grid, place) - chunk.planes.start * uniform::strips_in_a_plane(grid)
    }

    fn add_outflow(&self, chunk: &mut Chunk, place: Place, axis: usize) {
        let Update { grid, state, .. } = self.update;
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        add_outflow(
            grid,
            self.sweep.gas.equations(),
            state,
            (place, axis),
            chunk.buffers.fluxes(axis),
            totals,
        );
    }

    fn row_start(&self, chunk: &Chunk, row: Row) -> usize {
        let shape = &self.diagnostics.shape;
        (row.plane - chunk.planes.start) * shape.plane_len + shape.line_start(row.line)
    }
}
