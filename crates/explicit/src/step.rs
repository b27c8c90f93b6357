//! One attempt at a step, by the method's integrator.

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::terms::Span;
use kconv_settings::method::Integrator;

use crate::workspace::{Clock, Success, Workspace};
use crate::{hancock, runge_kutta};

/// Builds the step in the first register. None if a cell does not stay admissible.
pub fn attempt<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    time: f64,
    dt: f64,
    sweeps_backwards: bool,
) -> Result<Option<Success>, Failure> {
    let has_one_stage = work.scheme.method.integrator == Integrator::ForwardEuler;
    work.step = matches!(work.clock, Clock::Running).then_some(Span {
        from: time,
        to: time + dt,
        has_one_stage,
    });
    prepare(work, time)?;
    let outcome = if work.scheme.method.integrator.is_split() {
        hancock::attempt(work, time, dt, sweeps_backwards)?
    } else {
        runge_kutta::attempt(work, time, dt)?
    };
    Ok(outcome.filter(|step| step.totals.is_physical()))
}

/// Fills the ghost cells at the open ends of Uⁿ, and finds its shocks.
pub fn prepare<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    time: f64,
) -> Result<(), Failure> {
    work.state.exterior.move_to(&work.scheme.slab, work.clock.at(time))?;
    work.fill_open_ends(None);
    let scheme = &mut work.scheme;
    if let Some(shocks) = &mut scheme.shocks {
        shocks.find::<G, D>(&scheme.slab, scheme.gas, &work.state.field);
    }
    Ok(())
}
