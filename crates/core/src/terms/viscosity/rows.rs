//! The viscous terms along some cells of a row.

use super::coefficients::Viscosity;
use super::fluxes::{Flux, divergence, flux};
use super::in_cell;
use super::stencil::{Cells, OWN, Stencil};
use crate::boundary::Boundary;
use crate::each_axis;
use crate::field::{Field, NextRow};
use crate::grid::GHOST;
use crate::simd::*;
use crate::terms::interface::Rates;
use crate::totals::ViscousBalance;

#[inline(always)]
fn densities<'a>(state: &'a Field<f64>, cells: Cells) -> &'a [f64] {
    &state.cells(cells.row, 0, cells.first + cells.count)[cells.first..][..cells.count]
}

/// For the full system. Returns the sums over the cells of −∂ₜE, and of the heating ∂ₜE − u·∂ₜm over T.
#[inline(always)]
pub fn add_rates<S: Simd, const D: usize>(
    simd: S,
    viscosity: Viscosity,
    cells: Cells,
    state: &Field<f64>,
    rates: &mut Rates,
) -> ViscousBalance {
    let w = Stencil::<D>::new::<true>(cells);
    let next_state = NextRow::new(densities(state, cells), &state.shape);
    let widths = cells.widths();
    let area = cells.grid.face_area(cells.row, cells.first, 0);
    let zero = splat(simd, 0.0);
    let mut gained = zero;
    let mut dissipated = zero;
    for x in vectors::<S>(cells.count) {
        next_state.prefetch(x, 2 + D);
        w.prefetch(x);
        let Flux { momentum, energy } = divergence(simd, viscosity, &w, x);
        let mut heating = energy;
        each_axis!(i < D, {
            add(simd, &mut rates.lines[1 + i], x, momentum[i]);
            heating -= w.at(simd, x, i, OWN) * momentum[i];
        });
        add(simd, &mut rates.lines[1 + D], x, energy);
        let width = load(simd, widths, x);
        let is_cell = width.simd_gt(0.0);
        gained += is_cell.select(energy * width, zero);
        dissipated += is_cell.select(heating / w.at(simd, x, D, OWN) * width, zero);
    }
    ViscousBalance {
        dissipation: area * dissipated.reduce_sum(),
        energy_flux: -area * gained.reduce_sum(),
        entropy_flux: 0.0,
    }
}

/// For the barotropic system: writes div τ into the lines of `out`. What the cells lose to it, and does not
/// leave through the boundary, is dissipated.
#[inline(always)]
pub fn force<S: Simd, const D: usize>(
    simd: S,
    viscosity: Viscosity,
    cells: Cells,
    out: [&mut [f64]; 3],
) -> ViscousBalance {
    let w = Stencil::<D>::new::<false>(cells);
    let widths = cells.widths();
    let zero = splat(simd, 0.0);
    let mut gained = zero;
    for x in vectors::<S>(cells.count) {
        w.prefetch(x);
        let force = in_cell::force(simd, viscosity, &w, x);
        let mut power = zero;
        each_axis!(i < D, {
            store(&mut out[i][..cells.count], x, force[i]);
            power = w.at(simd, x, i, OWN).mul_add(force[i], power);
        });
        let width = load(simd, widths, x);
        gained += width.simd_gt(0.0).select(power * width, zero);
    }
    let gained = cells.grid.face_area(cells.row, cells.first, 0) * gained.reduce_sum();
    let work = work_on_boundary(simd, viscosity, cells, &w);
    ViscousBalance { dissipation: work - gained, energy_flux: -work, entropy_flux: 0.0 }
}

/// The integral of τu·n over the cells' faces on the boundary.
#[inline(always)]
fn work_on_boundary<S: Simd, const D: usize>(
    simd: S,
    viscosity: Viscosity,
    Cells { grid, row, first, count, .. }: Cells,
    w: &Stencil<D>,
) -> f64 {
    let mut work = 0.0;
    each_axis!(axis < D, {
        for side in 0..2 {
            let boundary = grid.sides[axis][side];
            if !boundary.is_open() && boundary != Boundary::NoSlip {
                continue;
            }
            let at_end = grid.cells_at_end(row, axis, side);
            let mut cell = at_end.start.max(first);
            while cell < at_end.end.min(first + count) {
                let start = cell - cell % S::f64s::LEN;
                let of_faces = flux::<S, D, false>(simd, viscosity, w, start - first, axis, side);
                let end = at_end.end.min(start + S::f64s::LEN);
                for cell in cell..end {
                    let outward_area = [-1.0, 1.0][side] * grid.face_area(row, cell, axis);
                    work += outward_area * of_faces.energy[cell - start];
                }
                cell = end;
            }
        }
    });
    work
}

/// Writes a whole row of u + τ ∂ₜu and T + τ ∂ₜT, with ∂ₜu = ∂ₜm/ρ and ∂ₜT = (γ − 1) × the heating/ρ.
#[inline(always)]
pub fn predict<S: Simd, const D: usize, const HAS_ENERGY: bool>(
    simd: S,
    (viscosity, gamma): (Viscosity, f64),
    cells: Cells,
    state: &Field<f64>,
    tau: f64,
    out: &mut [f64],
) {
    let w = Stencil::<D>::new::<HAS_ENERGY>(cells);
    let rho = densities(state, cells);
    let next_state = NextRow::new(rho, &state.shape);
    let next_out = NextRow::new(&out[GHOST..], cells.planes.shape);
    let mut out = cells.planes.shape.split(out, cells.count);
    let u = out.several::<D>();
    let temperature = if HAS_ENERGY { out.one() } else { &mut [] };
    for x in vectors::<S>(cells.count) {
        next_state.prefetch(x, 1);
        next_out.prefetch(x, D + usize::from(HAS_ENERGY));
        w.prefetch(x);
        let tau_over_rho = splat(simd, tau) / load(simd, rho, x);
        let force = in_cell::force(simd, viscosity, &w, x);
        each_axis!(i < D, {
            store(u[i], x, force[i].mul_add(tau_over_rho, w.at(simd, x, i, OWN)));
        });
        if HAS_ENERGY {
            let heating = in_cell::heating(simd, viscosity, &w, x) * (gamma - 1.0);
            store(temperature, x, heating.mul_add(tau_over_rho, w.at(simd, x, D, OWN)));
        }
    }
}

#[inline(always)]
fn add<S: Simd>(simd: S, line: &mut [f64], x: usize, value: S::f64s) {
    store(line, x, load(simd, line, x) + value);
}
