//! The scheme on one row.

use kconv_core::boundary::Boundary;
use kconv_core::field::Shape;
use kconv_core::grid::{GHOST, Grid, Row};
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;
use kconv_core::totals::{Tally, Totals};
use kconv_core::{dispatch, each_axis};

pub struct Kernel<'a, const D: usize> {
    pub grid: &'a Grid,
    pub shape: Shape,
    law: PressureLaw,
    /// c = √(aγ) ρ^((γ−1)/2).
    sound_power: Power,
    sound_factor: f64,
    inverse_gamma: f64,
}

#[derive(Clone, Copy)]
struct Cell<S: Simd, const D: usize> {
    rho: S::f64s,
    u: [S::f64s; D],
    c: S::f64s,
}

/// Twice the numerical flux: the factor ½ is applied once, with δt.
#[derive(Clone, Copy)]
struct Flux<S: Simd, const D: usize> {
    mass: S::f64s,
    momentum: [S::f64s; D],
}

/// The components of one row, for reading.
#[derive(Clone, Copy)]
struct Cells<'a, const D: usize> {
    rho: &'a [f64],
    u: [&'a [f64]; D],
    c: &'a [f64],
}

impl<'a, const D: usize> Cells<'a, D> {
    #[inline(always)]
    fn new(shape: &Shape, row: &'a [f64], cells: usize) -> Self {
        let rho = shape.cells(row, 0, cells);
        let mut u = [rho; D];
        for axis in 0..D {
            u[axis] = shape.cells(row, 1 + axis, cells);
        }
        Self { rho, u, c: shape.cells(row, 1 + D, cells) }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, x: usize) -> Cell<S, D> {
        Cell::load(simd, self.rho, &self.u, self.c, x)
    }
}

impl<S: Simd, const D: usize> Cell<S, D> {
    #[inline(always)]
    fn load(simd: S, rho: &[f64], u: &[impl AsRef<[f64]>; D], c: &[f64], x: usize) -> Self {
        let rho = load(simd, rho, x);
        let mut cell = Self { rho, u: [rho; D], c: load(simd, c, x) };
        for axis in 0..D {
            cell.u[axis] = load(simd, u[axis].as_ref(), x);
        }
        cell
    }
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

    /// F(U_L) + F(U_R) − s(U_R − U_L), with s the larger |u| + c of the two cells.
    #[inline(always)]
    fn flux<S: Simd>(&self, axis: usize, left: &Cell<S, D>, right: &Cell<S, D>) -> Flux<S, D> {
        let speed = (left.u[axis].abs() + left.c).max(right.u[axis].abs() + right.c);
        let from_left = left.rho * (left.u[axis] + speed);
        let from_right = right.rho * (right.u[axis] - speed);
        let mut momentum = left.u;
        for component in 0..D {
            momentum[component] =
                from_left.mul_add(left.u[component], from_right * right.u[component]);
        }
        let gamma_pressures = (right.rho * right.c).mul_add(right.c, left.rho * left.c * left.c);
        momentum[axis] = gamma_pressures.mul_add(self.inverse_gamma, momentum[axis]);
        Flux { mass: from_left + from_right, momentum }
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
        let (shape, cells) = (&self.shape, self.grid.padded);
        let (before, own) = (Cells::new(shape, before, cells), Cells::new(shape, own, cells));
        let mut out = shape.split(out, cells);
        let (mass, momentum) = (out.one(), out.several::<D>());
        for x in vectors::<S>(cells) {
            let flux = self.flux(axis, &before.at(simd, x), &own.at(simd, x));
            store(mass, x, flux.mass);
            for component in 0..D {
                store(momentum[component], x, flux.momentum[component]);
            }
        }
    }

    /// Uⁿ⁺¹ = Uⁿ − δt Σ (F_high − F_low)/h. Across the row, the low fluxes come from `low_fluxes`,
    /// which takes the high ones in exchange.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &self,
        simd: S,
        row: Row,
        dt: f64,
        own: &mut [f64],
        next_rows: [&[f64]; 3],
        low_fluxes: &mut [&mut [f64]; 3],
    ) {
        let (shape, cells) = (&self.shape, self.grid.padded);
        let spacing = self.grid.spacing::<D>(row, cells);
        let mut previous =
            self.flux(0, &self.repeated(simd, own, GHOST - 1), &self.repeated(simd, own, GHOST));

        // One cell longer than the row, for the right neighbour of its last cell.
        let mut own = shape.split(own, cells + 1);
        let (rho, u, c) = (own.one(), own.several::<D>(), own.one());
        let mut next = [None; D];
        let mut low = [None, None, None];
        each_axis!(axis < D, {
            if axis > 0 {
                next[axis] = Some(Cells::new(shape, next_rows[axis], cells));
                let mut buffer = shape.split(std::mem::take(&mut low_fluxes[axis]), cells);
                low[axis] = Some((buffer.one(), buffer.several::<D>()));
            }
        });

        for x in vectors::<S>(cells) {
            self.prefetch_ahead(rho, x, 0);
            let cell = Cell::load(simd, rho, &u, c, x);
            let (mut mass, mut momentum) = (cell.rho, cell.u);
            for component in 0..D {
                momentum[component] *= cell.rho;
            }
            each_axis!(axis < D, {
                let neighbour = match &next[axis] {
                    Some(next) => next.at(simd, x),
                    None => Cell::load(simd, rho, &u, c, x + 1),
                };
                let high = self.flux(axis, &cell, &neighbour);
                let mut flux = high;
                if let Some((mass, momentum)) = &mut low[axis] {
                    if axis == 2 {
                        for line in 0..2 + D {
                            prefetch(mass, shape.row_len + x * (2 + D) + 8 * line);
                        }
                    }
                    flux.mass = exchange(simd, mass, x, high.mass);
                    for i in 0..D {
                        flux.momentum[i] = exchange(simd, momentum[i], x, high.momentum[i]);
                    }
                } else {
                    flux.mass = one_cell_back::<S>(previous.mass, high.mass);
                    for i in 0..D {
                        flux.momentum[i] =
                            one_cell_back::<S>(previous.momentum[i], high.momentum[i]);
                    }
                    previous = high;
                }
                let ratio = spacing.inverse(simd, x, axis, 0) * (0.5 * dt);
                mass = (flux.mass - high.mass).mul_add(ratio, mass);
                for i in 0..D {
                    momentum[i] = (flux.momentum[i] - high.momentum[i]).mul_add(ratio, momentum[i]);
                }
            });
            store(rho, x, mass);
            let volume = mass.recip();
            for component in 0..D {
                store(u[component], x, momentum[component] * volume);
            }
        }
    }

    /// Asks for a part of the next row's upper neighbour, and in 3D of the row after the next. Calls
    /// for each eighth `x` of the row that starts at `rho`, and both halves, cover them.
    #[inline(always)]
    fn prefetch_ahead(&self, rho: &[f64], x: usize, half: usize) {
        let Shape { plane_len, row_len, .. } = self.shape;
        let lines = (2 + D).div_ceil(2);
        for line in 0..lines {
            let part = half * row_len / 2 + x * lines + 8 * line;
            prefetch(rho, plane_len + row_len + part);
            if D == 3 {
                prefetch(rho, 2 * row_len + part);
            }
        }
    }

    /// One cell of a row, in every lane.
    #[inline(always)]
    fn repeated<S: Simd>(&self, simd: S, row: &[f64], index: usize) -> Cell<S, D> {
        let stride = self.shape.component_len;
        let rho = splat(simd, row[index]);
        let mut cell = Cell { rho, u: [rho; D], c: splat(simd, row[(1 + D) * stride + index]) };
        for axis in 0..D {
            cell.u[axis] = splat(simd, row[(1 + axis) * stride + index]);
        }
        cell
    }

    /// Completes a row whose ρ and u are new: ghost cells, sound speed and totals.
    pub fn survey(&self, row: Row, values: &mut [f64]) -> Totals {
        let (grid, shape) = (self.grid, &self.shape);
        shape.close_row(grid, values, 0..1 + D);
        let mut totals = dispatch!(grid.isa, simd => self.sound_speeds(simd, row, values));
        shape.close_row(grid, values, 1 + D..2 + D);
        grid.each_boundary_face(row, Boundary::is_open, |x, axis, area| {
            let Cells::<D> { rho, u, c } = Cells::new(shape, values, grid.padded);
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
        let mut values = self.shape.split(values, cells);
        let (rho, u, c) = (values.one(), values.several::<D>(), values.one());
        // The powers need no memory, so this is the time to fetch half of what the next row reads.
        let rho = &*rho;
        self.sound_power
            .of_row(simd, self.sound_factor, rho, c, |x| self.prefetch_ahead(rho, x, 1));
        let mut tally = Tally::<S, D>::new(simd, &self.law);
        for x in vectors::<S>(cells) {
            let cell = Cell::load(simd, rho, &u, c, x);
            tally.add(
                spacing.width(simd, x),
                cell.rho,
                cell.u,
                cell.c * cell.c * self.inverse_gamma,
            );
            for axis in 0..D {
                let rate = (cell.u[axis].abs() + cell.c) * spacing.inverse(simd, x, axis, 0);
                tally.peaks[axis] = tally.peaks[axis].max(rate);
            }
        }
        tally.finish(spacing.area)
    }
}

/// Stores `value`, and returns what was there.
#[inline(always)]
fn exchange<S: Simd>(simd: S, row: &mut [f64], x: usize, value: S::f64s) -> S::f64s {
    let old = load(simd, row, x);
    store(row, x, value);
    old
}
