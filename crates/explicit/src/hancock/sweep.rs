//! One sweep of the split scheme: what it does in a strip, and the order in which each thread visits its strips.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::equations::{MAX_VARIABLES, System, Values};
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Reduction, Slab};
use kconv_core::totals::Totals;

use super::symmetric;
use crate::buffers::{Pool, SweepBuffers};
use crate::diagnostics::{Diagnostics, has_inadmissible_cell};
use crate::open_ends::add_outflow;
use crate::positivity::is_surely_admissible;
use crate::strip::{Place, Ratios, WIDEST, Window, lines, whole_vectors};
use crate::sweep::Sweep;
use crate::update::line;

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
    /// The sweep in one strip. Its reconstruction includes the predictor's half step.
    fn advance(&self, chunk: &mut Chunk, place: Place) {
        let Self { ref sweep, axis, .. } = *self;
        let Sweep { grid, gas, state, .. } = *sweep;
        let soon_used = [sweep.soon_loaded(place, axis), self.next_out(chunk, place, axis.max(1))];
        sweep.load(chunk.buffers, place, axis);
        sweep.reconstruct(chunk.buffers, place, axis);
        sweep.fluxes(chunk.buffers, place, axis, soon_used);

        let row = self.row_start(chunk, place.row);
        let out = &mut chunk.values[row..];
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        let fluxes = chunk.buffers.fluxes(axis);
        if grid.sides[axis].iter().any(|side| side.is_open()) {
            add_outflow(grid, gas.equations(), state, (place, axis), fluxes, totals);
        }

        let is_admissible = dispatch!(grid.isa, simd => self.update(simd, place, fluxes, out));
        // A rescue must see this order's own cells.
        if !self.others.is_empty()
            && (is_admissible || !has_inadmissible_cell(&self.diagnostics.of(place, out)))
        {
            dispatch!(grid.isa, simd => symmetric::take_mean(simd, &self.others, place, out));
        }
        if self.diagnostics.needs_totals || !is_admissible {
            let of_strip = self.diagnostics.of(place, out);
            *totals = totals.merge(self.diagnostics.scaled(place.row, of_strip));
        }
        if place.x + place.cells == grid.mesh.cells(0) {
            state.shape.close_row(grid, out, 0..G::variables(D));
        }
    }

    /// The totals are those of `out`, with the outflow of this sweep.
    pub fn run(&self, slab: &Slab, pool: &Pool, out: &mut Field<f64>) -> Totals {
        let totals = slab.reduce(slab.each_chunk(slab.pieces(out), |planes, values| {
            pool.lend(|buffers| {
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
            for row in planes.flat_map(|plane| grid.rows_of(plane)) {
                for place in Place::all_of_width(grid, row, WIDEST) {
                    self.advance(chunk, place);
                }
            }
        } else if self.axis == D - 1 {
            for line in 0..grid.lines {
                self.through_rows(chunk, planes.clone().map(|plane| Row { plane, line }));
            }
        } else {
            for plane in planes {
                self.through_rows(chunk, (0..grid.lines).map(|line| Row { plane, line }));
            }
        }
    }

    /// Takes one strip after another through `rows`, which follow each other along the axis.
    fn through_rows(&self, chunk: &mut Chunk, rows: impl Iterator<Item = Row> + Clone) {
        let Some(first_row) = rows.clone().next() else { return };
        for first in Place::all_of_width(self.sweep.grid, first_row, WIDEST) {
            self.sweep.start_before(chunk.buffers, first, self.axis);
            for place in rows.clone().map(|row| Place { row, ..first }) {
                self.advance(chunk, place);
            }
        }
    }

    fn row_start(&self, chunk: &Chunk, row: Row) -> usize {
        let shape = &self.diagnostics.shape;
        (row.plane - chunk.planes.start) * shape.plane_len + shape.line_start(row.line)
    }

    /// Where the strip after `place` along `axis` will be written.
    fn next_out(&self, chunk: &Chunk, place: Place, axis: usize) -> Address {
        let own = self.row_start(chunk, place.row) + GHOST + place.x;
        Address::of(chunk.values, own + self.diagnostics.shape.stride(axis))
    }

    /// Uᵢ − δt/h (Fᵢ₊½ − Fᵢ₋½). Returns whether the cells are surely admissible.
    #[inline(always)]
    fn update<S: Simd>(
        &self,
        simd: S,
        place: Place,
        [low, high]: [Window; 2],
        out: &mut [f64],
    ) -> bool {
        let Sweep { grid, state, .. } = self.sweep;
        let count = whole_vectors::<S>(place.cells);
        let old = lines!(G::variables(D), v => line(state, place, v, count));
        let low = lines!(G::variables(D), v => low.line(v, count));
        let high = lines!(G::variables(D), v => high.line(v, count));
        let mut lines_out: [&mut [f64]; MAX_VARIABLES] = Default::default();
        let mut components = state.shape.split(out, place.x + count);
        for v in 0..G::variables(D) {
            lines_out[v] = &mut components.one()[place.x..][..count];
        }
        let first_cell = grid.cell(place.row, place.x)[self.axis];
        let ratios = Ratios::new(grid, self.dt, self.axis, first_cell as isize);

        let mut are_admissible = splat(simd, 0.0).simd_eq(0.0);
        for x in vectors::<S>(count) {
            let ratio = ratios.at(simd, x);
            let mut new: Values<S> = [ratio; _];
            for v in 0..G::variables(D) {
                let inflow = load(simd, low[v], x) - load(simd, high[v], x);
                new[v] = inflow.mul_add(ratio, load(simd, old[v], x));
                store(lines_out[v], x, new[v]);
            }
            are_admissible &= is_surely_admissible::<S, G, D>(&new);
        }
        are_admissible.all_true()
    }
}
