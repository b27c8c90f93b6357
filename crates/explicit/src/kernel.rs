//! A forward Euler step on one row.

use kconv_core::boundary::Boundary;
use kconv_core::field::{Cross, Field, Shape};
use kconv_core::grid::{Grid, Row};
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;
use kconv_core::state::{Form, Layout};
use kconv_core::totals::{Tally, Totals};
use kconv_core::vacuum::lift_to_floor;
use kconv_core::{dispatch, each_axis};

use crate::face::Side;
use crate::flux::Flux;

/// ρ and m, and then the sound speed c, from which p = ρc²/γ.
pub const LAYOUT: Layout = Layout { form: Form::Conserved, remembered: 0, derived: 1 };

pub struct Kernel<'a, const D: usize> {
    pub grid: &'a Grid,
    pub shape: Shape,
    pub law: PressureLaw,
    pub flux: Flux,
}

/// The old state around one row.
struct Stencil<'a, const D: usize> {
    rho: Cross<'a, f64, D>,
    m: [Cross<'a, f64, D>; D],
    c: Cross<'a, f64, D>,
    inverse_gamma: f64,
}

impl<const D: usize> Stencil<'_, D> {
    /// The cell `offset` steps along `axis`, with that axis turned to the front.
    #[inline(always)]
    fn side<S: Simd>(&self, simd: S, x: usize, axis: usize, offset: isize) -> Side<S, D> {
        let rho = self.rho.at(simd, x, axis, offset);
        let c = self.c.at(simd, x, axis, offset);
        let mut u = [rho.recip(); D];
        for i in 0..D {
            u[i] *= self.m[(axis + i) % D].at(simd, x, axis, offset);
        }
        Side { rho, u, p: rho * c * c * self.inverse_gamma, c }
    }
}

impl<const D: usize> Kernel<'_, D> {
    /// Writes one row of the next state, and returns its totals.
    pub fn advance(&self, old: &Field<f64>, dt: f64, row: Row, out: &mut [f64]) -> Totals {
        dispatch!(self.grid.isa, simd => self.balance(simd, old, dt, row, out));
        let totals = self.survey(row, out);
        if totals.rho_min >= f64::MIN_POSITIVE {
            return totals;
        }
        lift_to_floor(self.grid, &self.shape, out, f64::MIN_POSITIVE);
        self.survey(row, out)
    }

    /// Uⁿ⁺¹ = Uⁿ − δt Σ (F_high − F_low)/h.
    #[inline(always)]
    fn balance<S: Simd>(&self, simd: S, old: &Field<f64>, dt: f64, row: Row, out: &mut [f64]) {
        let cells = self.grid.padded;
        let spacing = self.grid.spacing::<D>(row, cells);
        let around = Stencil::<D> {
            rho: old.cross(row, 0, cells),
            m: old.crosses(row, 1, cells),
            c: old.cross(row, 1 + D, cells),
            inverse_gamma: 1.0 / self.law.gamma,
        };
        let mut out = self.shape.split(out, cells);
        let (new_rho, new_m) = (out.one(), out.several::<D>());
        for x in vectors::<S>(cells) {
            let mut rho = around.rho.centre(simd, x);
            let mut m = [rho; D];
            for i in 0..D {
                m[i] = around.m[i].centre(simd, x);
            }
            each_axis!(axis < D, {
                let own = around.side(simd, x, axis, 0);
                let low = self.flux.between(simd, &around.side(simd, x, axis, -1), &own);
                let high = self.flux.between(simd, &own, &around.side(simd, x, axis, 1));
                let ratio = spacing.inverse(simd, x, axis, 0) * dt;
                rho -= (high.mass - low.mass) * ratio;
                for i in 0..D {
                    m[(axis + i) % D] -= (high.momentum[i] - low.momentum[i]) * ratio;
                }
            });
            store(new_rho, x, rho);
            for i in 0..D {
                store(new_m[i], x, m[i]);
            }
        }
    }

    /// Completes a row whose ρ and m are new. The peaks are max (|u| + c)/h along each axis.
    pub fn survey(&self, row: Row, values: &mut [f64]) -> Totals {
        let (grid, shape) = (self.grid, &self.shape);
        shape.close_row(grid, values, 0..1 + D);
        let mut totals = dispatch!(grid.isa, simd => self.sound_speeds(simd, row, values));
        grid.each_boundary_face(row, Boundary::is_open, |x, axis, area| {
            let value = |component| shape.cells(values, component, grid.padded)[x];
            let rho = value(0);
            let kinetic = (1..=D).map(|i| 0.5 * value(i) * (value(i) / rho)).sum::<f64>();
            let enthalpy = self.law.potential(rho) + self.law.pressure(rho);
            totals.energy_flux += area * value(1 + axis) / rho * (kinetic + enthalpy);
        });
        totals
    }

    #[inline(always)]
    fn sound_speeds<S: Simd>(&self, simd: S, row: Row, values: &mut [f64]) -> Totals {
        let (cells, PressureLaw { a, gamma }) = (self.grid.padded, self.law);
        let spacing = self.grid.spacing::<D>(row, cells);
        let mut components = self.shape.split(values, cells);
        let (densities, m, speeds) =
            (components.one(), components.several::<D>(), components.one());
        Power::new(0.5 * (gamma - 1.0)).of_row(simd, (a * gamma).sqrt(), densities, speeds, |_| ());
        let mut tally = Tally::<S, D>::new(simd, &self.law);
        for x in vectors::<S>(cells) {
            let rho = load(simd, densities, x);
            let c = load(simd, speeds, x);
            let mut u = [rho.recip(); D];
            for axis in 0..D {
                u[axis] *= load(simd, m[axis], x);
                tally.peaks[axis].note((u[axis].abs() + c) * spacing.inverse(simd, x, axis, 0));
            }
            tally.add(spacing.width(simd, x), rho, u, c * c * gamma.recip());
        }
        tally.finish(spacing.area)
    }
}
