//! A step of a Runge–Kutta method, stage by stage.

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::field::Field;
use kconv_core::totals::Totals;
use kconv_settings::method::Method;

use crate::integrator::{self, Coefficients};
use crate::stage::Stage;
use crate::update::Update;
use crate::workspace::{Success, Workspace};

/// Builds the step in the first register. None if a cell does not stay admissible.
pub fn attempt<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    time: f64,
    dt: f64,
) -> Result<Option<Success>, Failure> {
    let mut step = Success { totals: Totals::none(), rescued_cells: 0 };
    let stages = integrator::coefficients(work.scheme.method.integrator);
    for (number, &Coefficients { w, c }) in stages.iter().enumerate() {
        work.scheme.terms.move_to(&work.scheme.slab, time + c * dt)?;
        work.registers.reverse();
        let Some(stage) = work.with_rescue(|work, troubled| stage(work, number, dt, troubled))
        else {
            return Ok(None);
        };
        step.rescued_cells += stage.rescued_cells;
        // The outflow goes through the stages as the state does.
        step.totals = Totals {
            energy_flux: w * (step.totals.energy_flux + stage.totals.energy_flux),
            entropy_flux: w * (step.totals.entropy_flux + stage.totals.entropy_flux),
            ..stage.totals
        };
    }
    Ok(Some(step))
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
    let stage = Stage {
        sweep: scheme.sweep(state, troubled),
        update: Update {
            grid: &scheme.slab.grid,
            start,
            state,
            weight: stages[number].w,
            dt,
            terms: &scheme.terms,
        },
        diagnostics: scheme.diagnostics(start, number + 1 == stages.len()),
        reach: Method::Explicit(scheme.method).traits().reach.max(scheme.terms.reach()),
        uniform: [&work.uniform, uniform],
    };
    stage.run(&scheme.slab, &scheme.pool, &mut out[0].field, &mut out[0].uniform)
}
