//! One sweep of the split scheme: the order in which each thread visits its strips, and their update.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::equations::{System, Values};
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Reduction, Slab};
use kconv_core::totals::Totals;

use crate::diagnostics::Diagnostics;
use crate::open_ends::add_outflow;
use crate::positivity::is_surely_admissible;
use crate::strip::{Place, Prefetch, Window, lines, whole_vectors};
use crate::sweep::{Sweep, SweepBuffers};
use crate::update::{line, line_mut};

pub struct SplitSweep<'a, G, const D: usize> {
    pub sweep: Sweep<'a, G, D>,
    pub diagnostics: Diagnostics<'a, G, D>,
    pub axis: usize,
    pub dt: f64,
}

/// One thread's planes of the new state, each with its totals.
struct Chunk<'a> {
    planes: Range<usize>,
    values: &'a mut [f64],
    totals: Vec<Totals>,
    buffers: SweepBuffers,
}

impl<G: System, const D: usize> SplitSweep<'_, G, D> {
    /// The totals are those of `out`, with the outflow of this sweep.
    pub fn run(&self, slab: &Slab, out: &mut Field<f64>) -> Totals {
        let totals = slab.reduce(slab.each_chunk(slab.pieces(out), |planes, values| {
            let totals = vec![Totals { rho_min: f64::INFINITY, ..Totals::none() }; planes.len()];
            let mut chunk = Chunk { planes, values, totals, buffers: SweepBuffers::new() };
            self.fill(&mut chunk);
            self.diagnostics.shape.close_planes(self.sweep.grid, chunk.values);
            chunk.totals
        }));
        slab.exchange(out);
        totals
    }

    fn fill(&self, chunk: &mut Chunk) {
        let grid = self.sweep.grid;
        let planes = chunk.planes.clone();
        if self.axis == 0 {
            for row in planes.flat_map(|plane| grid.rows_of(plane)) {
                self.along_x(chunk, row);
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

    fn along_x(&self, chunk: &mut Chunk, row: Row) {
        let state = self.sweep.state;
        for place in Place::all_in(self.sweep.grid, row) {
            let next_out = self.row_start(chunk, row) + state.shape.row_len + GHOST + place.x;
            let strips = [
                Address::of(state.values(), place.index(state, 1, 1)),
                Address::of(chunk.values, next_out),
            ];
            let ahead = Prefetch { strips, component_len: state.shape.component_len };
            self.sweep.along_x(&mut chunk.buffers, place, ahead);
            self.finish(chunk, place);
        }
    }

    /// Takes one strip after another through `rows`, which follow each other along the axis.
    fn through_rows(&self, chunk: &mut Chunk, rows: impl Iterator<Item = Row> + Clone) {
        let Some(first_row) = rows.clone().next() else { return };
        for first in Place::all_in(self.sweep.grid, first_row) {
            self.sweep.start_before(&mut chunk.buffers, first, self.axis);
            for place in rows.clone().map(|row| Place { row, ..first }) {
                self.sweep.move_to(&mut chunk.buffers, place, self.axis);
                self.finish(chunk, place);
            }
        }
    }

    fn row_start(&self, chunk: &Chunk, row: Row) -> usize {
        let shape = &self.diagnostics.shape;
        (row.plane - chunk.planes.start) * shape.plane_len + shape.line_start(row.line)
    }

    /// Of a strip whose fluxes are in the buffers.
    fn finish(&self, chunk: &mut Chunk, place: Place) {
        let Sweep { grid, gas, state, .. } = self.sweep;
        let row = self.row_start(chunk, place.row);
        let out = &mut chunk.values[row..];
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        let fluxes = chunk.buffers.fluxes(self.axis);
        add_outflow(grid, gas.equations(), state, (place, self.axis), fluxes, totals);

        let is_admissible = dispatch!(grid.isa, simd => self.update(simd, place, fluxes, out));
        if self.diagnostics.needs_totals || !is_admissible {
            let of_strip = self.diagnostics.of(place, out);
            *totals = totals.merge(self.diagnostics.scaled(place.row, of_strip));
        }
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
        let along_x = &grid.widths_along_x()[1][place.x..][..count];
        let cell = grid.cell(place.row, place.x)[self.axis];
        let across = splat(simd, grid.inverse_widths_from(self.axis, cell as isize)[0]);

        let mut are_admissible = splat(simd, 0.0).simd_eq(0.0);
        for x in vectors::<S>(count) {
            let ratio = if self.axis == 0 { load(simd, along_x, x) } else { across } * self.dt;
            let mut new: Values<S> = [ratio; _];
            for v in 0..G::variables(D) {
                let inflow = load(simd, low[v], x) - load(simd, high[v], x);
                new[v] = inflow.mul_add(ratio, load(simd, old[v], x));
                store(line_mut(&state.shape, out, place, v, count), x, new[v]);
            }
            are_admissible &= is_surely_admissible::<S, G, D>(&new);
        }
        are_admissible.all_true()
    }
}
