//! How many steps a level will take, by its scheme's own rule on a coarser mesh.

use kconv_settings::method::Method;
use kconv_study::{Flow, Level, Problem};

use crate::trial::Trial;

/// In 1, 2 and 3 dimensions.
const TRIAL_CELLS: [f64; 3] = [1024.0, 48.0 * 48.0, 12.0 * 12.0 * 12.0];
/// Forces change the speeds, so a forced run is followed for up to this many steps, and up to the
/// second number while they still grow.
const FORCED_TRIAL_STEPS: usize = 400;
const LONGEST_TRIAL: usize = 10_000;

impl Trial {
    fn of(flow: &Flow, level: &Level) -> Result<Option<Self>, Problem> {
        Self::start(flow, level, TRIAL_CELLS[flow.dims() - 1])
    }

    fn may_go_on(&self) -> bool {
        let most = if self.run.are_steps_growing() { LONGEST_TRIAL } else { FORCED_TRIAL_STEPS };
        self.run.steps() < most
    }

    /// Of the level, if the trial's steps stay `dt` long from here on.
    fn steps(&self, dt: f64, end: f64) -> f64 {
        let own = self.run.steps() as f64 + (end - self.run.time()) / dt;
        (own * self.coarsening * (1.0 - 1e-12)).ceil().max(1.0)
    }
}

/// Whether the first step says little about the later ones.
fn is_driven(flow: &Flow) -> bool {
    // Every field is named, so that a new one must be considered here. `Trial::steps` assumes that
    // none shortens the step faster than in proportion to h.
    let Flow {
        terms,
        exterior,
        walls,
        equilibrium: _,
        axes: _,
        sides: _,
        equations: _,
        initial: _,
        final_time: _,
        solution: _,
    } = flow;
    exterior.is_some() || walls.is_some() || !terms.is_empty()
}

/// Zero for an exact solution.
pub fn steps(flow: &Flow, level: &Level) -> Result<f64, Problem> {
    let Some(mut trial) = Trial::of(flow, level)? else { return Ok(0.0) };
    let end = flow.final_time;
    while is_driven(flow) && trial.may_go_on() && !trial.run.is_about_to_reach(end) {
        if trial.run.step_towards(end).is_err() {
            break;
        }
    }
    let dt = trial.run.proposal().length();
    Ok(trial.steps(dt, end))
}

/// By the initial waves alone, which takes no time beside solving even a small level.
pub fn rough_steps(flow: &Flow, level: &Level) -> Result<f64, Problem> {
    let unforced = Flow { terms: Vec::new(), equilibrium: None, ..flow.clone() };
    let Some(mut trial) = Trial::of(&unforced, level)? else {
        return Ok(0.0);
    };
    let dt = trial.run.proposal().length();
    Ok(trial.steps(dt, flow.final_time))
}

/// If the viscosity is what limits the first step most: by which factor it shortens it.
pub fn slowing_by_viscosity(flow: &Flow, level: &Level) -> Result<Option<f64>, Problem> {
    if level.viscosity.is_none() {
        return Ok(None);
    }
    let first_step =
        |level: &Level| Ok(Trial::of(flow, level)?.map(|mut trial| trial.run.proposal().length()));
    let inviscid = first_step(&Level { viscosity: None, ..level.clone() })?;
    let (Some(inviscid), Some(viscous)) = (inviscid, first_step(level)?) else { return Ok(None) };
    // A Runge–Kutta method adds the rates of the waves and of the viscosity, and the others take the larger.
    let adds_rates = matches!(level.method, Method::Explicit(own) if !own.integrator.is_split());
    let factor = inviscid / viscous;
    Ok((factor > if adds_rates { 2.0 } else { 1.0 }).then_some(factor))
}
