//! The new state, from the converged fluxes, by the paper's (1.35a) and (1.35b):
//!
//! ρⁿ⁺¹ = ρⁿ − δt div F and (ρu)ⁿ⁺¹ = (ρu)ⁿ − δt div(F uⁿ) − δt ∇pⁿ⁺¹.
//!
//! Newton's solution ρ* differs from ρⁿ⁺¹ by the last residual. That difference is rough, and a
//! stiff step would magnify it, so the next first guess starts from ρ*. For this the state keeps
//! the *offset* ρ* − ρⁿ⁺¹ and the *trend*, the rate of change of ρ*.

use bytemuck::{Pod, Zeroable};
use kconv_core::field::{Field, Shape};
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::{Largest, Reduction};
use kconv_core::state::State;
use kconv_core::terms::Terms;
use kconv_core::totals::{Peak, Totals, ViscousBalance};
use kconv_core::{dispatch, each_axis};

use crate::diagnostics::{self, INFLOW, THINNING};
use crate::faces::{Neighbourhood, StepInputs};
use crate::lookahead::Lookahead;
use crate::outflow;
use crate::stopping::Defect;

/// What the update finds out.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Updated {
    /// Of the new state.
    pub totals: Totals,
    /// Of Newton's solution.
    pub defect: Defect,
}

impl Reduction for Updated {
    const ORDERED: bool = Totals::ORDERED;

    fn merge(self, next: Self) -> Self {
        Self { totals: self.totals.merge(next.totals), defect: self.defect.merge(next.defect) }
    }
}

/// Writes one row of the new state.
pub fn advance<const D: usize>(
    inputs: &StepInputs<D>,
    (state, terms): (&State, &Terms),
    iterate: &Field<f64>,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) -> Updated {
    let grid = inputs.grid;
    let law = &inputs.law;
    let loads = match inputs.local {
        None => {
            dispatch!(grid.isa, simd => balance_laws::<_, D, false>(simd, inputs, iterate, shape, row, out))
        }
        Some(_) => {
            dispatch!(grid.isa, simd => balance_laws::<_, D, true>(simd, inputs, iterate, shape, row, out))
        }
    };
    let mut viscous = ViscousBalance::default();
    if inputs.local.is_some() {
        let mut components = shape.split(out, grid.padded);
        let rho = components.one();
        let u = components.several::<D>();
        let mut push =
            |x: usize, component: usize, force: f64| u[component][x] += inputs.dt * force / rho[x];
        outflow::each_force::<D>(grid, state, iterate, row, &mut push);
        viscous = each_body_force::<D>(grid, state, terms, row, push);
    }
    let mut totals = diagnostics::totals::<D>(grid, shape, law, row, out);
    totals.viscous = viscous;
    totals.peaks[INFLOW] = loads.inflow;
    totals.peaks[THINNING] = loads.thinning.unwrap_or(Largest(1.0 / (inputs.eta * totals.rho_min)));
    Updated { totals, defect: loads.defect }
}

/// Calls `add(x, component, force)` with the terms' share of ∂ₜ(ρu) at time n, in one row.
fn each_body_force<const D: usize>(
    grid: &Grid,
    state: &State,
    terms: &Terms,
    row: Row,
    mut add: impl FnMut(usize, usize, f64),
) -> ViscousBalance {
    if terms.is_empty() {
        return ViscousBalance::default();
    }
    terms.rates_in_row(grid, &state.field, row, |rates| {
        for component in 0..D {
            for (x, &force) in rates.cells.clone().zip(rates.of(1 + component)) {
                add(x, component, force);
            }
        }
    })
}

/// A row's [`INFLOW`], its [`THINNING`] if η varies, and the defect of Newton's solution.
struct Loads {
    inflow: Largest,
    thinning: Option<Largest>,
    defect: Defect,
}

/// A vector of cells at the end of the step.
struct Advanced<S: Simd, const D: usize> {
    rho: S::f64s,
    momentum: [S::f64s; D],
    /// The density that has flowed in.
    inflow: S::f64s,
}

#[inline(always)]
fn advanced<S: Simd, const D: usize, const LOCAL: bool>(
    simd: S,
    around: &Neighbourhood<D, LOCAL>,
    x: usize,
    dt: f64,
) -> Advanced<S, D> {
    let old_rho = load(simd, around.old_rho, x);
    let mut rho = around.after_explicit_fluxes(simd, x, old_rho, dt);
    let mut inflow = splat(simd, 0.0);
    let mut momentum = [inflow; D];
    each_axis!(i < D, {
        momentum[i] = old_rho * around.u[i].centre(simd, x);
    });
    each_axis!(axis < D, {
        let [low, high] = around.faces(simd, x, axis);
        let ratio = around.spacing.inverse(simd, x, axis, 0) * dt;
        rho = (low.mass_flux() - high.mass_flux()).mul_add(ratio, rho);
        inflow = (low.rightward - high.leftward).mul_add(ratio, inflow);
        each_axis!(i < D, {
            let u = &around.u[i];
            let low_flux = low.carrying(u.at(simd, x, axis, -1), u.centre(simd, x));
            let high_flux = high.carrying(u.centre(simd, x), u.at(simd, x, axis, 1));
            momentum[i] = (low_flux - high_flux).mul_add(ratio, momentum[i]);
        });
        momentum[axis] = around.double_gradient(simd, x, axis).mul_add(-0.5 * dt, momentum[axis]);
    });
    Advanced { rho, momentum, inflow }
}

#[inline(always)]
fn balance_laws<S: Simd, const D: usize, const LOCAL: bool>(
    simd: S,
    inputs: &StepInputs<D>,
    iterate: &Field<f64>,
    shape: &Shape,
    row: Row,
    out: &mut [f64],
) -> Loads {
    let cells = inputs.grid.padded;
    let around = Neighbourhood::<D, LOCAL>::new(inputs, iterate, row, cells);
    let lookahead = Lookahead::new(&iterate.shape, &inputs.state.shape, shape);
    let old_offset = inputs.state.cells(row, 1 + D, cells);
    let mut out = shape.split(out, cells);
    let new_rho = out.one();
    let new_u = out.several::<D>();
    let [offset, trend] = out.several();
    let [mut inflows, mut thinnings, mut residuals, mut changes] = [Peak::new(simd); 4];
    let dt = inputs.dt;
    let zero = splat(simd, 0.0);

    for x in vectors::<S>(cells) {
        lookahead.update(&around, old_offset, new_rho, x);
        let Advanced { rho, momentum, inflow } = advanced(simd, &around, x, dt);
        let volume = rho.recip();
        store(new_rho, x, rho);
        each_axis!(i < D, {
            store(new_u[i], x, momentum[i] * volume);
        });

        let solution = around.rho.centre(simd, x);
        let residual = solution - rho;
        let change = solution - load(simd, around.old_rho, x);
        store(offset, x, residual);
        store(trend, x, (change - load(simd, old_offset, x)) * dt.recip());

        let is_inside = around.spacing.inside(simd, x).simd_gt(0.0);
        inflows.note(is_inside.select(inflow * volume, zero));
        residuals.note(is_inside.select((residual * volume).abs(), zero));
        changes.note(is_inside.select((change * volume).abs(), zero));
        if let Some(eta) = around.local_eta(simd, x) {
            thinnings.note(is_inside.select(volume / eta, zero));
        }
    }
    Loads {
        inflow: inflows.largest(),
        thinning: LOCAL.then_some(thinnings.largest()),
        defect: Defect { residual: residuals.largest(), change: changes.largest() },
    }
}
