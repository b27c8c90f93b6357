//! The scheme on one row.

use kconv_core::boundary::Boundary;
use kconv_core::field::Shape;
use kconv_core::grid::{GHOST, Grid, Row};
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;
use kconv_core::totals::{Tally, Totals};
use kconv_core::{dispatch, each_axis};

use crate::flux::{Cell, Conserved, double_flux};
use crate::rows::{Cells, Fluxes, prefetch_first_halves, repeated, second_halves, shifted};

pub struct Kernel<'a, const D: usize> {
    pub grid: &'a Grid,
    pub shape: Shape,
    law: PressureLaw,
    /// c = √(aγ) ρ^((γ−1)/2).
    sound_power: Power,
    sound_factor: f64,
    inverse_gamma: f64,
}

impl<'a, const D: usize> Kernel<'a, D> {
    pub fn new(grid: &'a Grid, shape: Shape, law: PressureLaw) -> Self {
        Self {
            grid,
            shape,
            law,
            sound_power: Power::new(0.5 * (law.gamma - 1.0)),
            sound_factor: (law.a * law.gamma).sqrt(),
            inverse_gamma: 1.0 / law.gamma,
        }
    }

    #[inline(always)]
    fn flux<S: Simd>(&self, axis: usize, left: &Cell<S, D>, right: &Cell<S, D>) -> Conserved<S, D> {
        double_flux(axis, left, right, self.inverse_gamma)
    }

    /// The fluxes into a row from the row before it, where no earlier update has left them.
    #[inline(always)]
    pub fn first_fluxes<S: Simd>(
        &self,
        simd: S,
        axis: usize,
        before: &[f64],
        own: &[f64],
        out: &mut [f64],
    ) {
        let shape = &self.shape;
        let cells = self.grid.padded;
        let before = Cells::new(shape, before, cells);
        let own = Cells::new(shape, own, cells);
        let mut out = Fluxes::new(shape, out, cells);
        for x in vectors::<S>(cells) {
            out.exchange(simd, x, &self.flux(axis, &before.at(simd, x), &own.at(simd, x)));
        }
    }

    /// Uⁿ⁺¹ = Uⁿ − δt Σ (F_high − F_low)/h + δt (0, `force`). Across the row, the low fluxes come from
    /// `low_fluxes`, which takes the high ones in exchange.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &self,
        simd: S,
        (row, own): (Row, &mut [f64]),
        dt: f64,
        next_rows: [&[f64]; 3],
        low_fluxes: &mut [&mut [f64]; 3],
        force: Option<&[f64]>,
    ) {
        let shape = &self.shape;
        let cells = self.grid.padded;
        let spacing = self.grid.spacing::<D>(row, cells);
        let ghost = repeated(simd, shape, own, GHOST - 1);
        let mut previous = self.flux(0, &ghost, &repeated(simd, shape, own, GHOST));
        // One cell longer than the row, for the right neighbour of its last cell.
        let mut own = Cells::writable(shape, own, cells + 1);
        let mut across = [None, None, None];
        each_axis!(axis < D, {
            if axis > 0 {
                let kept = Fluxes::new(shape, std::mem::take(&mut low_fluxes[axis]), cells);
                across[axis] = Some((Cells::new(shape, next_rows[axis], cells), kept));
            }
        });

        for x in vectors::<S>(cells) {
            prefetch_first_halves::<D>(shape, own.rho, x);
            let cell = own.at(simd, x);
            let mut new = cell.conserved();
            each_axis!(axis < D, {
                let (low, high);
                if let Some((next_row, kept)) = &mut across[axis] {
                    high = self.flux(axis, &cell, &next_row.at(simd, x));
                    if axis == 2 {
                        kept.prefetch(shape, x);
                    }
                    low = kept.exchange(simd, x, &high);
                } else {
                    high = self.flux(axis, &cell, &own.at(simd, x + 1));
                    low = shifted(&previous, &high);
                    previous = high;
                }
                new.add_balance(&low, &high, spacing.inverse(simd, x, axis, 0) * (0.5 * dt));
            });
            if let Some(force) = force {
                for i in 0..D {
                    let force = load(simd, shape.cells(force, i, cells), x);
                    new.momentum[i] = force.mul_add(dt, new.momentum[i]);
                }
            }
            own.set(x, &new);
        }
    }

    /// Completes a row whose ρ and u are new: ghost cells, sound speed and totals.
    pub fn totals(&self, row: Row, values: &mut [f64]) -> Totals {
        let grid = self.grid;
        let shape = &self.shape;
        shape.close_row(grid, values, 0..1 + D);
        let mut totals = dispatch!(grid.isa, simd => self.sound_speeds(simd, row, values));
        shape.close_row(grid, values, 1 + D..2 + D);
        grid.each_boundary_face(row, Boundary::is_open, |x, axis, area| {
            let Cells::<_, D> { rho, u, c } = Cells::new(shape, values, grid.padded);
            let p = rho[x] * c[x] * c[x] * self.inverse_gamma;
            let kinetic = 0.5 * rho[x] * u.iter().map(|u| u[x] * u[x]).sum::<f64>();
            totals.energy_flux +=
                area * u[axis][x] * (kinetic + self.law.potential_from(rho[x], p) + p);
        });
        totals
    }

    #[inline(always)]
    fn sound_speeds<S: Simd>(&self, simd: S, row: Row, values: &mut [f64]) -> Totals {
        let cells = self.grid.padded;
        let spacing = self.grid.spacing::<D>(row, cells);
        let own = Cells::<_, D>::writable(&self.shape, values, cells);
        let ahead = second_halves::<D>(&self.shape, own.rho);
        self.sound_power.of_row(self.grid.isa, self.sound_factor, own.rho, own.c, &ahead);
        let mut tally = Tally::<S, D>::new(simd, &self.law);
        for x in vectors::<S>(cells) {
            let cell = own.at(simd, x);
            tally.add(
                spacing.width(simd, x),
                cell.rho,
                cell.u,
                cell.c * cell.c * self.inverse_gamma,
            );
            for axis in 0..D {
                let rate = (cell.u[axis].abs() + cell.c) * spacing.inverse(simd, x, axis, 0);
                tally.peaks[axis].note(rate);
            }
        }
        tally.finish(spacing.area)
    }
}
