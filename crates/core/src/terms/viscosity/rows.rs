//! The viscous terms along some cells of a row.

use super::coefficients::Viscosity;
use super::fluxes::{Flux, divergence};
use super::stencil::{Cells, OWN, Stencil};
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

/// ∂ₜE − u·∂ₜm.
#[inline(always)]
fn heating<S: Simd, const D: usize>(
    simd: S,
    w: &Stencil<D>,
    x: usize,
    rates: &Flux<S, D>,
) -> S::f64s {
    let mut heating = rates.energy;
    each_axis!(i < D, {
        heating -= w.at(simd, x, i, OWN) * rates.momentum[i];
    });
    heating
}

/// Returns the sums over the cells of −∂ₜE, and of the heating: over T for the full system.
#[inline(always)]
pub fn add_rates<S: Simd, const D: usize, const HAS_ENERGY: bool>(
    simd: S,
    viscosity: Viscosity,
    cells: Cells,
    state: &Field<f64>,
    rates: &mut Rates,
) -> ViscousBalance {
    let w = Stencil::<D>::new::<HAS_ENERGY>(cells);
    let next_state = NextRow::new(densities(state, cells), &state.shape);
    let widths = cells.widths();
    let area = cells.grid.face_area(cells.row, cells.first, 0);
    let zero = splat(simd, 0.0);
    let mut gained = zero;
    let mut dissipated = zero;
    for x in vectors::<S>(cells.count) {
        next_state.prefetch(x, 1 + D + usize::from(HAS_ENERGY));
        w.prefetch(x);
        let own = divergence::<S, D, HAS_ENERGY>(simd, viscosity, &w, x);
        let mut heating = heating(simd, &w, x, &own);
        for i in 0..D {
            add(simd, &mut rates.lines[1 + i], x, own.momentum[i]);
        }
        if HAS_ENERGY {
            add(simd, &mut rates.lines[1 + D], x, own.energy);
            heating /= w.at(simd, x, D, OWN);
        }
        let width = load(simd, widths, x);
        let is_cell = width.simd_gt(0.0);
        gained += is_cell.select(own.energy * width, zero);
        dissipated += is_cell.select(heating * width, zero);
    }
    ViscousBalance {
        dissipation: area * dissipated.reduce_sum(),
        energy_flux: -area * gained.reduce_sum(),
        entropy_flux: 0.0,
    }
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
        let own = divergence::<S, D, HAS_ENERGY>(simd, viscosity, &w, x);
        each_axis!(i < D, {
            store(u[i], x, own.momentum[i].mul_add(tau_over_rho, w.at(simd, x, i, OWN)));
        });
        if HAS_ENERGY {
            let heating = heating(simd, &w, x, &own) * (gamma - 1.0);
            store(temperature, x, heating.mul_add(tau_over_rho, w.at(simd, x, D, OWN)));
        }
    }
}

#[inline(always)]
fn add<S: Simd>(simd: S, line: &mut [f64], x: usize, value: S::f64s) {
    store(line, x, load(simd, line, x) + value);
}
