//! One Runge–Kutta stage: the order in which each thread visits its strips.

use std::ops::Range;

use kconv_core::field::Field;
use kconv_core::grid::Row;
use kconv_core::slab::{Reduction, Slab};
use kconv_core::totals::Totals;

use crate::open_ends::add_outflow;
use crate::strip::{Place, Strip};
use crate::survey::Survey;
use crate::sweep::{March, Sweep};
use crate::system::System;
use crate::update::Update;

pub struct Stage<'a, G, const D: usize> {
    pub sweep: Sweep<'a, G, D>,
    pub update: Update<'a>,
    pub survey: Survey<'a, G, D>,
}

/// One thread's planes of the new state, each with its totals.
struct Chunk<'a> {
    planes: Range<usize>,
    values: &'a mut [f64],
    totals: Vec<Totals>,
    march: March,
    spare: Box<Strip>,
}

impl<G: System, const D: usize> Stage<'_, G, D> {
    /// The totals are those of `out`, but the fluxes in them are those of the stage before.
    pub fn run(&self, slab: &Slab, out: &mut Field<f64>) -> Totals {
        let totals = slab.reduce(slab.each_chunk(slab.pieces(out), |planes, values| {
            let totals = vec![Totals { rho_min: f64::INFINITY, ..Totals::none() }; planes.len()];
            let mut chunk =
                Chunk { planes, values, totals, march: March::new(), spare: Strip::boxed() };
            self.fill(&mut chunk);
            self.close(&mut chunk);
            chunk.totals
        }));
        slab.exchange(out);
        totals
    }

    /// The sweep along z comes first, by itself, so that no sweep needs a plane of buffers.
    fn fill(&self, chunk: &mut Chunk) {
        let (grid, planes) = (self.update.grid, chunk.planes.clone());
        let through_planes = |line| planes.clone().map(move |plane| Row { plane, line });
        if D < 3 {
            return self.march(chunk, through_planes(0), 1, Self::finish);
        }
        for line in 0..grid.lines {
            self.march(chunk, through_planes(line), 2, Self::keep_rate_along_z);
        }
        for plane in planes.clone() {
            self.march(chunk, (0..grid.lines).map(|line| Row { plane, line }), 1, Self::finish);
        }
    }

    /// Takes one strip after another through `rows`, which follow each other along `axis`.
    fn march(
        &self,
        chunk: &mut Chunk,
        rows: impl Iterator<Item = Row> + Clone,
        axis: usize,
        visit: fn(&Self, &mut Chunk, Place),
    ) {
        for first in rows.clone().take(1).flat_map(|row| Place::all_in(self.update.grid, row)) {
            if axis < D {
                self.sweep.approach(&mut chunk.march, first, axis);
            }
            for place in rows.clone().map(|row| Place { row, ..first }) {
                if axis < D {
                    self.sweep.across(&mut chunk.march, place, axis);
                    self.add_outflow(chunk, place, axis);
                }
                visit(self, chunk, place);
            }
        }
    }

    fn keep_rate_along_z(&self, chunk: &mut Chunk, place: Place) {
        let row = self.row_start(chunk, place.row);
        self.update.keep_rate_along_z(&chunk.march, place, &mut chunk.values[row..]);
    }

    fn finish(&self, chunk: &mut Chunk, place: Place) {
        self.sweep.along(&mut chunk.march, place);
        self.add_outflow(chunk, place, 0);
        let row = self.row_start(chunk, place.row);
        let out = &mut chunk.values[row..];
        self.update.apply(&chunk.march, place, &mut chunk.spare, out);
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        *totals = totals.merge(self.survey.of(place, out));
    }

    fn add_outflow(&self, chunk: &mut Chunk, place: Place, axis: usize) {
        let Update { grid, state, .. } = self.update;
        let totals = &mut chunk.totals[place.row.plane - chunk.planes.start];
        add_outflow(
            grid,
            self.sweep.gas.equations(),
            state,
            (place, axis),
            chunk.march.fluxes(axis),
            totals,
        );
    }

    fn row_start(&self, chunk: &Chunk, row: Row) -> usize {
        let shape = &self.survey.shape;
        (row.plane - chunk.planes.start) * shape.plane_len + shape.line_start(row.line)
    }

    fn close(&self, chunk: &mut Chunk) {
        let (grid, shape) = (self.update.grid, &self.survey.shape);
        for plane in chunk.values.chunks_exact_mut(shape.plane_len) {
            for line in 0..grid.lines {
                shape.close_row(grid, &mut plane[shape.line_start(line)..], 0..shape.components);
            }
            shape.close_plane(grid, plane);
        }
    }
}
