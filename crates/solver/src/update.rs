//! The new state, from the converged fluxes:
//!
//! ρⁿ⁺¹ = ρⁿ − δt div F and (ρu)ⁿ⁺¹ = (ρu)ⁿ − δt div(F uⁿ) − δt ∇pⁿ⁺¹.
//!
//! Newton's solution ρ* differs from ρⁿ⁺¹ by the last residual. That difference is rough, and a
//! stiff step would magnify it, so the next first guess starts from ρ*. For this the state keeps
//! the *offset* ρ* − ρⁿ⁺¹ and the *trend*, the rate of change of ρ*.

use kconv_core::boundary::Boundary;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::{Grid, Row};
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;
use kconv_core::slab::Largest;
use kconv_core::totals::{Tally, Totals, squared_norm};
use kconv_core::{dispatch, each_axis};

use crate::faces::{DENSITY, Neighbourhood, PRESSURE, StepInputs};
use crate::outflow;

/// The peaks in the totals: max (|u| + c)/h with h the cell's smallest width,
pub const ACOUSTIC_RATE: usize = 0;
/// max Σ |u_axis|/h_axis,
pub const ADVECTIVE_RATE: usize = 1;
/// max ρ,
pub const LARGEST_DENSITY: usize = 2;
/// max δt Σ|σ|(−F⁻)/(|K|ρⁿ⁺¹), which the second stability condition keeps below ½,
pub const INFLOW: usize = 3;
/// and max 1/(ηρⁿ⁺¹), which the first keeps below 1.
pub const THINNING: usize = 4;

/// Cells whose p/ρ is computed together, on the stack.
const STRIP: usize = 128;

/// Writes one row of the new state.
pub fn advance<const D: usize>(
    inputs: &StepInputs<D>,
    iterate: &Field<f64>,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) -> Totals {
    let (grid, law) = (inputs.grid, &inputs.law);
    let [inflow, thinning] = match inputs.local {
        None => {
            dispatch!(grid.isa, simd => balance_laws::<_, D, false>(simd, inputs, iterate, shape, row, out))
        }
        Some(_) => {
            dispatch!(grid.isa, simd => balance_laws::<_, D, true>(simd, inputs, iterate, shape, row, out))
        }
    };
    if inputs.local.is_some() {
        let mut components = shape.split(out, grid.padded);
        let (rho, u) = (components.one(), components.several::<D>());
        outflow::each_force::<D>(grid, law, [inputs.state, iterate], row, |x, component, force| {
            u[component][x] += inputs.dt * force / rho[x];
        });
    }
    let mut totals = survey::<D>(grid, shape, law, row, out);
    totals.peaks[INFLOW] = Largest(inflow);
    totals.peaks[THINNING] = Largest(if inputs.local.is_some() {
        thinning
    } else {
        1.0 / (inputs.eta * totals.rho_min)
    });
    let is_zero_gradient = |side| side == Boundary::ZeroGradient;
    grid.each_boundary_face(row, is_zero_gradient, |x, axis, area| {
        let [rho, p] = [DENSITY, PRESSURE].map(|component| iterate.cells(row, component, x + 1)[x]);
        let u = |axis: usize| inputs.state.cells(row, 1 + axis, x + 1)[x];
        let kinetic = 0.5 * rho * (0..D).map(|axis| u(axis) * u(axis)).sum::<f64>();
        totals.energy_flux += area * u(axis) * (kinetic + law.potential_from(rho, p) + p);
    });
    totals
}

/// Returns the row's [`INFLOW`], and with `LOCAL` its [`THINNING`].
#[inline(always)]
fn balance_laws<S: Simd, const D: usize, const LOCAL: bool>(
    simd: S,
    inputs: &StepInputs<D>,
    iterate: &Field<f64>,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) -> [f64; 2] {
    let (cells, dt) = (inputs.grid.padded, inputs.dt);
    let around = Neighbourhood::<D, LOCAL>::new(inputs, iterate, row, cells);
    let (old_rho, old_offset) =
        (inputs.state.cells(row, 0, cells), inputs.state.cells(row, 1 + D, cells));
    let mut out = shape.split(out, cells);
    let (new_rho, new_u, [offset, trend]) = (out.one(), out.several::<D>(), out.several());
    let zero = splat(simd, 0.0);
    let (mut largest_inflow, mut largest_thinning) = (zero, zero);

    for x in vectors::<S>(cells) {
        around.prefetch_next(x);
        prefetch(old_rho, shape.row_len + x);
        prefetch(old_offset, shape.row_len + x);
        for line in 0..3 + D {
            prefetch(new_rho, shape.row_len + x * (3 + D) + 8 * line);
        }
        let old = load(simd, old_rho, x);
        let mut rho = around.after_explicit_fluxes(simd, x, old, dt);
        let (mut momentum, mut inflow) = ([zero; D], zero);
        each_axis!(component < D, {
            momentum[component] = old * around.u[component].centre(simd, x);
        });
        each_axis!(axis < D, {
            let [low, high] = around.faces(simd, x, axis);
            let ratio = around.spacing.inverse(simd, x, axis, 0) * dt;
            rho = (low.mass_flux() - high.mass_flux()).mul_add(ratio, rho);
            inflow = (low.rightward - high.leftward).mul_add(ratio, inflow);
            each_axis!(component < D, {
                let u = &around.u[component];
                let own = u.centre(simd, x);
                let low_flux = low.rightward.mul_add(u.at(simd, x, axis, -1), low.leftward * own);
                let high_flux = high.rightward.mul_add(own, high.leftward * u.at(simd, x, axis, 1));
                momentum[component] = (low_flux - high_flux).mul_add(ratio, momentum[component]);
            });
            momentum[axis] =
                around.double_gradient(simd, x, axis).mul_add(-0.5 * dt, momentum[axis]);
        });
        let (volume, solution) = (rho.recip(), around.rho.centre(simd, x));
        store(new_rho, x, rho);
        each_axis!(component < D, {
            store(new_u[component], x, momentum[component] * volume);
        });
        store(offset, x, solution - rho);
        store(trend, x, (solution - old - load(simd, old_offset, x)) * dt.recip());
        let is_inside = around.spacing.inside(simd, x).simd_gt(0.0);
        largest_inflow = largest_inflow.max(is_inside.select(inflow * volume, zero));
        if let Some(eta) = around.local_eta(simd, x) {
            largest_thinning = largest_thinning.max(is_inside.select(volume / eta, zero));
        }
    }
    [largest_inflow.reduce_max(), largest_thinning.reduce_max()]
}

/// The totals of one row of a state.
pub fn survey<const D: usize>(
    grid: &Grid,
    shape: &Shape,
    law: &PressureLaw,
    row: Row,
    values: &mut [f64],
) -> Totals {
    shape.close_row(grid, values, 0..1 + D);
    dispatch!(grid.isa, simd => tally::<_, D>(simd, grid, shape, law, row, values))
}

#[inline(always)]
fn tally<S: Simd, const D: usize>(
    simd: S,
    grid: &Grid,
    shape: &Shape,
    law: &PressureLaw,
    row: Row,
    values: &mut [f64],
) -> Totals {
    let cells = grid.padded;
    let spacing = grid.spacing::<D>(row, cells);
    let mut values = shape.split(values, cells);
    let (densities, velocities) = (values.one(), values.several::<D>());
    let mut tally = Tally::<S, D>::new(simd, law);
    let (zero, mut powers) = (splat(simd, 0.0), [0.0; STRIP]);
    for x in vectors::<S>(cells) {
        if x % STRIP == 0 {
            Power::new(law.gamma - 1.0).of_row(simd, law.a, &densities[x..], &mut powers, |_| ());
        }
        let (mut u, mut advective, mut finest) = ([zero; D], zero, zero);
        for axis in 0..D {
            u[axis] = load(simd, velocities[axis], x);
            advective = u[axis].abs().mul_add(spacing.inverse(simd, x, axis, 0), advective);
            finest = finest.max(spacing.inverse(simd, x, axis, 0));
        }
        let rho = load(simd, densities, x);
        let p_over_rho = load(simd, &powers, x % STRIP);
        tally.add(spacing.width(simd, x), rho, u, p_over_rho);
        let speed = squared_norm::<S, D>(u).sqrt() + (p_over_rho * law.gamma).sqrt();
        tally.peaks[ACOUSTIC_RATE] = tally.peaks[ACOUSTIC_RATE].max(speed * finest);
        tally.peaks[ADVECTIVE_RATE] = tally.peaks[ADVECTIVE_RATE].max(advective);
        tally.peaks[LARGEST_DENSITY] = tally.peaks[LARGEST_DENSITY].max(rho);
    }
    tally.finish(spacing.area)
}
