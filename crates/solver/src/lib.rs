//! The semi-implicit, entropy-stable scheme of Arun and Krishnamurthy.
//!
//! Internal to kconv. `SemiImplicit::attempt` shows one step. Numbers and names in quotes are those of
//! the paper: see `docs/reference/bibliography.md`.
#![doc(hidden)]

mod diagnostics;
mod eta;
mod faces;
mod iterate;
mod jacobian;
mod linear;
mod local_terms;
mod lookahead;
mod mass_balance;
mod newton;
mod outflow;
mod stopping;
#[cfg(test)]
mod tests;
mod time_step;
mod update;

use kconv_core::boundary::Boundary;
use kconv_core::equations::{Equations, Form};
use kconv_core::failure::{Cause, Failure, VISCOUS_STEPS};
use kconv_core::field::Field;
use kconv_core::for_dimension;
use kconv_core::history::Step;
use kconv_core::logbook::Logbook;
use kconv_core::pressure::PressureLaw;
use kconv_core::scheme::{Scheme, failure_in_state};
use kconv_core::slab::Slab;
use kconv_core::state::{Layout, State};
use kconv_core::terms::{Input, Span, Stepping, Terms};
use kconv_core::totals::Totals;
use kconv_core::vacuum::lift_to_floor;
use kconv_settings::method::{EtaRule, SemiImplicitSettings, TimeStep};

use eta::Eta;
use faces::StepInputs;
use local_terms::LocalTerms;
use newton::Newton;
use stopping::Stopping;
use time_step::SufficientBound;
use update::Updated;

/// Enough to shorten a step by the factor [`VACUUM`].
const MAX_RETAKES: u64 = 100;
/// No density falls below this share of the largest. A cell may at most double its mass in a step,
/// so this bounds the number of short steps that refill a vacuum.
const VACUUM: f64 = 1e-20;
/// Of the longest step that is stable for the terms alone. The inflow condition takes up to a half.
const STIFF_SHARE: f64 = 0.45;

pub fn scheme<'a>(
    slab: Slab<'a>,
    law: PressureLaw,
    settings: SemiImplicitSettings,
    terms: Terms,
) -> Box<dyn Scheme + 'a> {
    for_dimension!(SemiImplicit::new(slab, law, settings, terms))
}

/// Memory for each stored cell, with what only the fallback methods allocate.
pub fn bytes_per_cell(dims: usize, settings: &SemiImplicitSettings) -> usize {
    let bound = if settings.time_step == TimeStep::Sufficient { 2 * dims + 1 } else { 0 };
    let may_be_stiff = match settings.time_step {
        TimeStep::Adaptive { cfl } => cfl > 1.0 || settings.eta == EtaRule::Global,
        TimeStep::Fixed { .. } | TimeStep::Sufficient => true,
    };
    (2 * (3 + dims) + local_terms::COMPONENTS + bound) * size_of::<f64>()
        + newton::bytes_per_cell(dims, may_be_stiff)
}

/// ρ, u, and two components for Newton's first guess: see [`update`].
const LAYOUT: Layout = Layout { form: Form::Primitive, remembered: 2, derived: 0 };

struct SemiImplicit<'a, const D: usize> {
    slab: Slab<'a>,
    law: PressureLaw,
    settings: SemiImplicitSettings,
    terms: Terms,
    state: State,
    /// Where a step is built, so that it can be retaken.
    next: Field<f64>,
    /// Of `state`.
    totals: Totals,
    newton: Newton<'a, D>,
    /// Of `state`, if its step needs them.
    local: Option<LocalTerms>,
    sufficient: Option<SufficientBound<D>>,
    /// The longest step that the explicit terms allow, as of the last proposal.
    stiffness_limit: f64,
}

impl<'a, const D: usize> SemiImplicit<'a, D> {
    fn new(slab: Slab<'a>, law: PressureLaw, settings: SemiImplicitSettings, terms: Terms) -> Self {
        let equations = Equations::Barotropic(law);
        Self {
            terms,
            state: State::new(&slab.grid, equations, LAYOUT),
            next: Field::state(&slab.grid, equations, LAYOUT.remembered),
            totals: Totals::none(),
            newton: Newton::new(&slab),
            local: None,
            sufficient: None,
            stiffness_limit: f64::INFINITY,
            slab,
            law,
            settings,
        }
    }

    fn is_adaptive(&self) -> bool {
        matches!(self.settings.time_step, TimeStep::Adaptive { .. })
    }

    fn eta(&self) -> Eta {
        Eta::new(&self.settings, self.totals.rho_min)
    }

    fn rho_max(&self) -> f64 {
        self.totals.peaks[diagnostics::LARGEST_DENSITY].0
    }

    /// Takes `state`, which has these totals, as the start of the next step.
    fn prepare(&mut self, totals: Totals) {
        self.totals = totals;
        let floor = (VACUUM * self.rho_max()).max(f64::MIN_POSITIVE);
        if totals.rho_min < floor {
            let grid = &self.slab.grid;
            let shape = self.state.field.shape;
            let law = &self.law;
            self.totals = self.slab.update(&mut self.state.field, |row, values| {
                lift_to_floor(grid, &shape, values, floor);
                diagnostics::totals::<D>(grid, &shape, law, row, values)
            });
        }
        let eta = self.eta();
        let has_outflow = self.slab.grid.sides.iter().flatten().copied().any(Boundary::is_open);
        if eta.is_uniform(self.rho_max()) && !has_outflow && self.terms.is_empty() {
            self.local = None;
        } else {
            let local = self.local.get_or_insert_with(|| LocalTerms::new(&self.slab.grid));
            local.prepare::<D>(&self.slab, &self.state, eta);
        }
    }

    /// The explicit faces take the `given` gas at time n.
    fn move_exterior_to(&mut self, time: f64) -> Result<(), Failure> {
        if self.state.exterior.move_to(&self.slab, time)? {
            self.prepare(self.totals);
        }
        Ok(())
    }

    /// Infinite without explicit faces.
    fn outflow_limit(&self) -> f64 {
        self.local.as_ref().map_or(f64::INFINITY, |local| local.outflow.longest_step())
    }

    fn density_spread(&self) -> f64 {
        1.0 - self.totals.rho_min / self.rho_max()
    }

    /// A step counts as changing ρ at least as much as a sound wave would that has the state's
    /// spread of densities and the domain's length.
    fn stopping(&self, dt: f64) -> Stopping {
        let extents = (0..D).map(|axis| self.slab.grid.mesh.extent(axis));
        let length = extents.map(|[low, high]| high - low).fold(0.0, f64::max);
        let crossed = (dt * self.law.sound_speed(self.rho_max()) / length).min(1.0);
        Stopping {
            tolerance: self.settings.tolerance,
            least_change: crossed * self.density_spread(),
        }
    }

    /// Builds one step of the scheme (1.35) in `next`, and returns its record and totals.
    fn attempt(&mut self, dt: f64) -> Result<(Step, Totals), Cause> {
        let slab = &self.slab;
        let stopping = self.stopping(dt);
        let is_adaptive = self.is_adaptive();
        let inputs = StepInputs::<D> {
            grid: &slab.grid,
            law: self.law,
            state: &self.state.field,
            dt,
            eta: self.eta().largest(),
            local: self.local.as_ref(),
        };
        // Once ρⁿ⁺¹ is known, the momentum balance (1.35b) is explicit.
        let shape = self.next.shape;
        let mut update = |inputs: &StepInputs<D>, iterate: &Field<f64>| {
            slab.update(&mut self.next, |row, out| {
                update::advance(inputs, (&self.state, &self.terms), iterate, &shape, row, out)
            })
        };
        // The mass balance (1.35a) gives it, and has a positive solution by Theorem 1.11.
        let Updated { totals, .. } = match self.newton.solve(slab, &inputs, stopping, &mut update) {
            // The adaptive rule has a cheaper remedy: a shorter step.
            Err(_) if !is_adaptive => {
                self.newton.solve_by_continuation(slab, &inputs, stopping, &mut update)?
            }
            outcome => outcome?,
        };
        if !totals.is_physical() {
            return Err(Cause::Unphysical);
        }
        let energy_flux = inputs.local.map_or(0.0, |local| local.outflow.energy_flux);
        // The two conditions of Theorem 1.14, the "local in-time entropy inequality".
        let step = Step {
            eta: inputs.eta,
            eta_margin: 1.0 / totals.peaks[diagnostics::THINNING].0 - 1.0,
            inflow_margin: 1.0 - 2.0 * totals.peaks[diagnostics::INFLOW].0,
            ..Step::new(dt, &Totals { energy_flux, ..totals })
        };
        Ok((step, totals))
    }

    /// Makes the step in `next` the present state.
    fn accept(&mut self, dt: f64, totals: Totals, logbook: &mut Logbook) {
        let courant = dt * self.totals.peaks[diagnostics::ACOUSTIC_RATE].0;
        logbook.courant_max = logbook.courant_max.max(courant);
        logbook.contrast_max = logbook.contrast_max.max(self.rho_max() / self.totals.rho_min);
        logbook.steps_limited_by_outflow += u64::from(dt == self.outflow_limit());
        logbook.steps_limited_by_stiffness += u64::from(dt == self.stiffness_limit);
        logbook.cautious_steps = logbook.cautious_steps.saturating_sub(1);
        logbook.residual = self.newton.residual;

        std::mem::swap(&mut self.state.field, &mut self.next);
        self.prepare(totals);
        logbook.density_spread = self.density_spread();
    }

    fn failure(&mut self, time: f64, cause: Cause) -> Failure {
        match cause {
            Cause::NotConverged { .. } => {
                let place = self.newton.worst_cell(&self.slab);
                Failure { time, place, advice: self.advice(&cause), cause }
            }
            Cause::Unphysical => {
                std::mem::swap(&mut self.state.field, &mut self.next);
                failure_in_state(self, time, cause)
            }
            Cause::Collapsed { .. }
            | Cause::TooManySteps { .. }
            | Cause::Source
            | Cause::Exterior
            | Cause::Walls => failure_in_state(self, time, cause),
        }
    }
}

impl<const D: usize> Scheme for SemiImplicit<'_, D> {
    fn slab(&self) -> &Slab<'_> {
        &self.slab
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn state_mut(&mut self) -> &mut State {
        &mut self.state
    }

    fn is_viscous(&self) -> bool {
        self.terms.viscous.is_some()
    }

    fn refresh(&mut self) -> Totals {
        let grid = &self.slab.grid;
        let shape = self.state.field.shape;
        let law = &self.law;
        let totals = self.slab.update(&mut self.state.field, |row, values| {
            diagnostics::totals::<D>(grid, &shape, law, row, values)
        });
        self.prepare(totals);
        totals
    }

    fn propose(&mut self, last: &Step, logbook: &Logbook) -> f64 {
        // It is for the step to report an exterior that is not valid.
        _ = self.move_exterior_to(last.time);
        let by_rule = match self.settings.time_step {
            TimeStep::Fixed { dt_over_h } => dt_over_h * self.slab.grid.smallest_width,
            TimeStep::Adaptive { cfl } => time_step::adaptive(
                cfl,
                self.settings.eta_factor,
                &self.totals,
                last,
                logbook.cautious_steps > 0,
            ),
            TimeStep::Sufficient => {
                let eta = self.eta();
                let bound =
                    self.sufficient.get_or_insert_with(|| SufficientBound::new(&self.slab.grid));
                bound.time_step(&self.slab, &self.state.field, &self.law, eta)
            }
        };
        let input = Input::of(&self.state, last.time);
        let stiffness = self.terms.stiffness(&self.slab, input, self.totals.rho_min);
        self.stiffness_limit =
            if stiffness > 0.0 { STIFF_SHARE / stiffness } else { f64::INFINITY };
        by_rule.min(self.outflow_limit()).min(self.stiffness_limit)
    }

    fn longest_step_under_forces(&mut self, time: f64) -> Option<f64> {
        let cfl = match self.settings.time_step {
            TimeStep::Fixed { .. } => return None,
            TimeStep::Adaptive { cfl } => cfl,
            TimeStep::Sufficient => SemiImplicitSettings::DEFAULT_CFL,
        };
        let acoustic_rate = self.totals.peaks[diagnostics::ACOUSTIC_RATE].0;
        let stepping = Stepping { cfl, has_one_stage: true, acoustic_rate };
        self.terms.longest_step(&self.slab, &self.state, time, stepping)
    }

    fn step(&mut self, time: f64, mut dt: f64, logbook: &mut Logbook) -> Result<Step, Failure> {
        let is_adaptive = self.is_adaptive();
        self.move_exterior_to(time)?;
        self.newton.reset_counts();
        for retakes in 0..=MAX_RETAKES {
            // A shorter step has another mean of the source.
            if retakes > 0 && self.terms.has_source() {
                self.prepare(self.totals);
            }
            let step = Span { from: time, to: time + dt, has_one_stage: true };
            self.terms.prepare(&self.slab, Input::of(&self.state, time).within(Some(step)))?;
            if let Some(local) = &mut self.local
                && self.terms.has_source()
            {
                local.add_source(&self.slab, &self.state, &self.terms);
            }
            match self.attempt(dt) {
                Ok((step, _)) if is_adaptive && step.breaks_a_condition() => {
                    dt = time_step::after_broken_condition(&step, self.settings.eta_factor);
                }
                Ok((step, totals)) => {
                    self.accept(dt, totals, logbook);
                    let (newton_iterations, linear_iterations) = self.newton.counts();
                    return Ok(Step { newton_iterations, linear_iterations, retakes, ..step });
                }
                Err(_) if is_adaptive => {
                    dt *= time_step::CUT_ON_FAILURE;
                    logbook.failed_solves += 1;
                    logbook.cautious_steps = time_step::CAUTIOUS_STEPS;
                }
                Err(cause) => return Err(self.failure(time, cause)),
            }
        }
        Err(self.failure(time, Cause::Collapsed { dt, rho_min: self.totals.rho_min }))
    }

    fn advice(&self, cause: &Cause) -> &'static str {
        match (self.settings.time_step, cause) {
            _ if cause.is_of_short_steps() && self.is_viscous() => VISCOUS_STEPS,
            (TimeStep::Fixed { .. }, _) if cause.is_of_short_steps() => {
                "Raise `dt_over_h`, or shorten `final_time`."
            }
            (TimeStep::Adaptive { .. }, Cause::TooManySteps { .. }) => {
                "Shorten `final_time`, take coarser meshes, or raise `cfl` if the flow is slow."
            }
            _ if self.terms.has_source() => {
                "See whether `source` takes away more mass than there is."
            }
            (TimeStep::Fixed { .. }, _) => "Lower `dt_over_h`, or use `time_step: adaptive`.",
            (TimeStep::Sufficient, _) => {
                "The sufficient bound shrinks without limit at strong shocks and near a vacuum: use \
                 `time_step: adaptive`."
            }
            (TimeStep::Adaptive { .. }, _) => {
                "Longer steps break a stability condition or do not converge, as near a vacuum: raise the \
                 smallest initial density or `eta_factor`, or shorten `final_time`."
            }
        }
    }
}
