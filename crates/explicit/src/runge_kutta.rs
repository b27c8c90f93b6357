//! A step of a Runge–Kutta method, stage by stage.

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::field::Field;
use kconv_core::terms::Input;
use kconv_core::totals::{Totals, ViscousBalance};
use kconv_settings::method::Method;

use crate::integrator::{self, Coefficients, KEPT_STAGE};
use crate::stage::Stage;
use crate::update::Update;
use crate::workspace::{Register, Success, Workspace};

/// Builds the step in the first register. None if a cell does not stay admissible.
pub fn attempt<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    time: f64,
    dt: f64,
) -> Result<Option<Success>, Failure> {
    let mut step = Success { totals: Totals::none(), rescued_cells: 0 };
    let stages = integrator::coefficients(work.scheme.method.integrator);
    // Of energy and entropy, over δt. It goes through the stages as the state does.
    let mut outflows = vec![[0.0; 2]];
    let mut balances = vec![ViscousBalance::default()];
    for (number, &Coefficients { w, beta, k, c }) in stages.iter().enumerate() {
        next_register(&mut work.registers, number);
        prepare(work, number, time + c * dt)?;
        let Some(stage) = work.with_rescue(|work, troubled| stage(work, number, dt, troubled))
        else {
            return Ok(None);
        };
        let own = [stage.totals.energy_flux, stage.totals.entropy_flux];
        let kept = outflows.get(KEPT_STAGE).unwrap_or(&[0.0; 2]);
        let outflow @ [energy_flux, entropy_flux] =
            [0, 1].map(|i| w * (outflows[number][i] + beta * own[i]) + k * kept[i]);
        outflows.push(outflow);
        let kept = balances.get(KEPT_STAGE).copied().unwrap_or_default();
        let viscous = (balances[number] + stage.totals.viscous * beta) * w + kept * k;
        balances.push(viscous);
        step.rescued_cells += stage.rescued_cells;
        step.totals = Totals { energy_flux, entropy_flux, viscous, ..stage.totals };
    }
    Ok(Some(step))
}

/// Builds U + δt L(U) at t = 0 in the first register, admissible or not.
pub fn euler_step<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    dt: f64,
) -> Result<Totals, Failure> {
    let Coefficients { w, beta, .. } = integrator::coefficients(work.scheme.method.integrator)[0];
    prepare(work, 0, 0.0)?;
    Ok(stage(work, 0, dt / (w * beta), None))
}

/// Derives what the stage with this number reads from its state.
fn prepare<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    number: usize,
    time: f64,
) -> Result<(), Failure> {
    if number > 0 {
        work.state.exterior.move_to(&work.scheme.slab, time)?;
        work.fill_open_ends(Some(1));
    }
    let state = if number == 0 { &work.state.field } else { &work.registers[1].field };
    let scheme = &mut work.scheme;
    if let Some(correction) = &mut scheme.correction {
        correction.update(&scheme.slab, &scheme.pool, state);
    }
    if let Some(steady) = &mut scheme.steady {
        steady.prepare(state);
    }
    scheme.terms.prepare(&scheme.slab, Input::conserved(state, time).within(work.step))
}

/// Frees the first register, once `done` stages are built. The last of them moves to the second, and the
/// kept one to the third if there is one.
fn next_register(registers: &mut [Register], done: usize) {
    if registers.len() > 1 {
        registers.swap(0, 1);
    }
    if registers.len() > 2 && done == KEPT_STAGE + 1 {
        registers.swap(0, 2);
    }
}

fn stage<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    number: usize,
    dt: f64,
    troubled: Option<&Field<f64>>,
) -> Totals {
    let scheme = &work.scheme;
    let stages = integrator::coefficients(scheme.method.integrator);
    let start = &work.state.field;
    let (out, earlier) = work.registers.split_at_mut(1);
    let (state, uniform) =
        if number == 0 { (start, &work.uniform) } else { (&earlier[0].field, &earlier[0].uniform) };
    let Coefficients { w, beta, k, .. } = stages[number];
    let kept = (k != 0.0).then(|| &earlier[1]);
    let stage = Stage {
        sweep: scheme.sweep(state, troubled),
        update: Update {
            grid: &scheme.slab.grid,
            start,
            state,
            weight: w,
            dt: beta * dt,
            terms: &scheme.terms,
            steady_rate: scheme.steady.as_ref().and_then(|steady| steady.rate.as_ref()),
            kept: kept.map(|kept| (k, &kept.field)),
        },
        diagnostics: scheme.diagnostics(start, number + 1 == stages.len()),
        reach: Method::Explicit(scheme.method).traits().reach.max(scheme.terms.reach()),
        uniform: [&work.uniform, kept.map_or(&work.uniform, |kept| &kept.uniform), uniform],
    };
    stage.run(&scheme.slab, &scheme.pool, &mut out[0].field, &mut out[0].uniform)
}
