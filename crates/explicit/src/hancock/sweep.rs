//! One sweep of the split scheme: its stages, and the order in which each thread visits its strips.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Reduction, Slab};
use kconv_core::totals::Totals;

use super::symmetric;
use crate::buffers::{Buffers, Pool, SweepBuffers};
use crate::diagnostics::{Diagnostics, has_inadmissible_cell};
use crate::open_ends::{add_outflow, open_sides};
use crate::strip::Place;
use crate::sweep::Sweep;

pub struct SplitSweep<'a, G, const D: usize> {
    pub sweep: Sweep<'a, G, D>,
    pub diagnostics: Diagnostics<'a, G, D>,
    pub axis: usize,
    pub dt: f64,
    /// The results of other orders of the axes, with which it takes the mean.
    pub others: Vec<&'a Field<f64>>,
}

/// One thread's planes of the new state, each with its totals.
struct Chunk<'a> {
    planes: Range<usize>,
    values: &'a mut [f64],
    totals: Vec<Totals>,
    buffers: &'a mut SweepBuffers,
}

impl<G: System, const D: usize> SplitSweep<'_, G, D> {
    /// The sweep in one strip. Along y and z it loads two strips ahead, and so starts with the strips
    /// j = −4, …, −1 before the first `place`. After that j is 0.
    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, chunk: &mut Chunk, place: Place, j: isize) {
        let Self { ref sweep, axis, .. } = *self;
        let Sweep { grid, gas, state, .. } = *sweep;
        self.load(simd, chunk.buffers, place, j + 2);
        if j < -2 {
            return;
        }
        self.predict(chunk.buffers, place, j + 1);
        if j < -1 {
            return;
        }
        let soon_used = [sweep.soon_loaded(place, axis), self.next_out(chunk, place, axis.max(1))];
        self.fluxes(simd, chunk.buffers, (place, j), sweep.ahead(soon_used));
        if j < 0 {
            return;
        }

        let row = self.row_start(chunk, place.row);
        let out = &mut chunk.values[row..];
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        let fluxes = chunk.buffers.fluxes(axis);
        if self.has_open_end() {
            add_outflow(grid, gas.equations(), state, (place, axis), fluxes, totals);
        }

        let is_admissible = self.update(simd, place, fluxes, out);
        // A rescue must see this order's own cells.
        if !self.others.is_empty()
            && (is_admissible || !has_inadmissible_cell(&self.diagnostics.of(place, out)))
        {
            self.take_mean(place, out);
        }
        if self.diagnostics.needs_totals || !is_admissible {
            let of_strip = self.diagnostics.of(place, out);
            *totals = totals.merge(self.diagnostics.scaled(place.row, of_strip));
        }
        if place.x + place.cells == grid.mesh.cells(0) {
            state.shape.close_row(grid, out, 0..G::variables(D));
        }
    }

    fn advance_strip(&self, chunk: &mut Chunk, place: Place, j: isize) {
        dispatch!(self.sweep.grid.isa, simd => self.advance(simd, chunk, place, j))
    }

    #[inline(never)]
    fn take_mean(&self, place: Place, out: &mut [f64]) {
        dispatch!(self.sweep.grid.isa, simd => symmetric::take_mean(simd, &self.others, place, out))
    }

    #[inline(always)]
    pub fn has_open_end(&self) -> bool {
        open_sides(self.sweep.grid, self.axis).next().is_some()
    }

    /// The totals are those of `out`, with the outflow of this sweep.
    pub fn run(&self, slab: &Slab, pool: &Pool, out: &mut Field<f64>) -> Totals {
        let totals = slab.reduce(slab.each_chunk(slab.pieces(out), |planes, values| {
            pool.lend(Buffers::new, |buffers| {
                let totals = vec![Totals::of_no_cell(); planes.len()];
                let mut chunk = Chunk { planes, values, totals, buffers: &mut buffers.sweep };
                self.fill(&mut chunk);
                let shape = &self.diagnostics.shape;
                for plane in chunk.values.chunks_exact_mut(shape.plane_len) {
                    shape.close_plane(self.sweep.grid, plane);
                }
                chunk.totals
            })
        }));
        slab.exchange(out);
        totals
    }

    fn fill(&self, chunk: &mut Chunk) {
        let grid = self.sweep.grid;
        let planes = chunk.planes.clone();
        if self.axis == 0 {
            let rows = planes.flat_map(|plane| grid.rows_of(plane));
            let strips = rows.flat_map(|row| Place::all_in(grid, row));
            for place in strips {
                self.advance_strip(chunk, place, 0);
            }
        } else if self.axis == D - 1 {
            for line in 0..grid.lines {
                let rows = planes.clone().map(|plane| Row { plane, line });
                self.through_rows(chunk, &Vec::from_iter(rows));
            }
        } else {
            for plane in planes {
                self.through_rows(chunk, &Vec::from_iter(grid.rows_of(plane)));
            }
        }
    }

    /// Takes one strip after another through `rows`, which follow each other along the axis.
    fn through_rows(&self, chunk: &mut Chunk, rows: &[Row]) {
        let grid = self.sweep.grid;
        for first in Place::all_in(grid, rows[0]) {
            for j in -4..rows.len() as isize {
                self.advance_strip(
                    chunk,
                    Place { row: rows[j.max(0) as usize], ..first },
                    j.min(0),
                );
            }
        }
    }

    #[inline(always)]
    fn row_start(&self, chunk: &Chunk, row: Row) -> usize {
        let shape = &self.diagnostics.shape;
        (row.plane - chunk.planes.start) * shape.plane_len + shape.line_start(row.line)
    }

    /// Where the strip after `place` along `axis` will be written.
    #[inline(always)]
    fn next_out(&self, chunk: &Chunk, place: Place, axis: usize) -> Address {
        let own = self.row_start(chunk, place.row) + GHOST + place.x;
        Address::of(chunk.values, own + self.diagnostics.shape.stride(axis))
    }
}
