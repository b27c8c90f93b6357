//! Steps a scheme to a final time, and keeps its history.

use crate::failure::{Cause, Failure, MAX_STEPS};
use crate::history::{Step, Summary};
use crate::inspection::Inspection;
use crate::leaving_shock;
use crate::logbook::Logbook;
use crate::scheme::{Scheme, failure_in_state};
use crate::survey::Survey;

/// A remainder below this share of the final time is no step.
const NEGLIGIBLE_REMAINDER: f64 = 1e-12;
/// Steps are growing if they gain this factor within the window below.
const LEAST_GROWTH: f64 = 1.01;
/// Steps have collapsed if they are down to this share of the run's mean step.
const COLLAPSED_SHARE: f64 = 0.1;
/// The pace is judged over this many steps, so that a few short ones do not end a run.
const PACE_WINDOW: usize = 200;
/// The rows of its history that a run needs in order to go on.
pub const RECENT_ROWS: usize = PACE_WINDOW + 1;

pub struct Run<'a> {
    scheme: Box<dyn Scheme + 'a>,
    /// The initial state and each step, without the first `retired` of these.
    history: Vec<Step>,
    retired: usize,
    logbook: Logbook,
    /// The next step's length, kept because some rules take a pass over the mesh to find it.
    proposal: Option<Proposal>,
}

/// The lengths that the next step may have.
#[derive(Clone, Copy)]
pub struct Proposal {
    for_waves: f64,
    for_forces: Option<f64>,
}

impl Proposal {
    pub fn length(self) -> f64 {
        self.for_forces.map_or(self.for_waves, |limit| limit.min(self.for_waves))
    }
}

impl<'a> Run<'a> {
    /// Starts from the initial data in the scheme's state.
    pub fn start(mut scheme: Box<dyn Scheme + 'a>) -> Result<Self, Failure> {
        let totals = scheme.refresh();
        if !totals.is_physical() {
            let advice = "The initial energy overflows, or its rounding error hides the pressure: rescale the initial data or the pressure law.";
            return Err(Failure { advice, ..failure_in_state(&*scheme, 0.0, Cause::Unphysical) });
        }
        let history = vec![Step::new(0.0, &totals)];
        let (slab, state) = (scheme.slab(), scheme.state());
        let survey = Survey::of(slab, state);
        let logbook = Logbook {
            initial_amplitude: survey.amplitude(state.equations.has_entropy()),
            at_start: Inspection::of(slab, state, &survey),
            ..Logbook::default()
        };
        Ok(Self { scheme, history, retired: 0, logbook, proposal: None })
    }

    /// Goes on from the persistent components in the scheme's state, which `history` led to after
    /// `retired` earlier rows.
    pub fn resume(
        mut scheme: Box<dyn Scheme + 'a>,
        history: Vec<Step>,
        retired: usize,
        logbook: Logbook,
    ) -> Self {
        scheme.refresh();
        Self { scheme, history, retired, logbook, proposal: None }
    }

    pub fn scheme(&self) -> &dyn Scheme {
        &*self.scheme
    }

    /// Without the rows that were retired.
    pub fn history(&self) -> &[Step] {
        &self.history
    }

    pub fn steps(&self) -> usize {
        self.retired + self.history.len() - 1
    }

    /// Hands over all but the recent rows of the history.
    pub fn retire(&mut self) -> Vec<Step> {
        let count = self.history.len().saturating_sub(RECENT_ROWS);
        self.retired += count;
        self.history.drain(..count).collect()
    }

    pub fn logbook(&self) -> Logbook {
        self.logbook
    }

    /// Enters the present state in the logbook as the final one.
    pub fn inspect_end(&mut self) {
        self.scheme.refresh();
        let (slab, state) = (self.scheme.slab(), self.scheme.state());
        self.logbook.at_end = Inspection::of(slab, state, &Survey::of(slab, state));
    }

    /// Of a run that has retired no rows.
    pub fn summary(&self) -> Summary {
        self.summary_of(self.history.iter().copied())
    }

    /// `history` is the whole of it.
    pub fn summary_of(&self, history: impl Iterator<Item = Step>) -> Summary {
        let equations = self.scheme.state().equations;
        let mesh = &self.scheme.slab().grid.mesh;
        let viscous_dissipation =
            self.scheme.is_viscous().then_some(self.last().viscous_dissipation);
        Summary { viscous_dissipation, ..Summary::of(history, &self.last(), equations, mesh) }
    }

    fn last(&self) -> Step {
        self.history[self.history.len() - 1]
    }

    pub fn time(&self) -> f64 {
        self.last().time
    }

    pub fn has_reached(&self, time: f64) -> bool {
        time - self.time() <= NEGLIGIBLE_REMAINDER * time
    }

    pub fn proposal(&mut self) -> Proposal {
        let last = self.last();
        *self.proposal.get_or_insert_with(|| Proposal {
            for_waves: self.scheme.propose(&last, &self.logbook),
            for_forces: self.scheme.longest_step_under_forces(last.time),
        })
    }

    /// Whether the last step completed its group: see [`Scheme::steps_left_in_group`].
    pub fn has_completed_group(&self) -> bool {
        let left = |logbook: &Logbook| self.scheme.steps_left_in_group(logbook);
        left(&self.logbook) == left(&Logbook::default())
    }

    fn steps_left_in_group(&self) -> f64 {
        self.scheme.steps_left_in_group(&self.logbook) as f64
    }

    /// Whether the next step, with the rest of its group, may reach `time`.
    pub fn is_about_to_reach(&mut self, time: f64) -> bool {
        let span = self.steps_left_in_group() * self.proposal().length();
        time - self.time() - span <= NEGLIGIBLE_REMAINDER * time
    }

    /// Takes one step, cut short if its group would pass `end`.
    pub fn step_towards(&mut self, end: f64) -> Result<(), Failure> {
        let last = self.last();
        let proposal = self.proposal();
        let dt = proposal.length().min((end - last.time) / self.steps_left_in_group());
        if let Some(cause) = self.obstacle(dt, end) {
            return Err(failure_in_state(self.scheme(), last.time, cause));
        }
        self.proposal = None;
        self.logbook.steps_limited_by_forces += u64::from(proposal.for_forces == Some(dt));
        let mut step = self.scheme.step(last.time, dt, &mut self.logbook)?;
        step.time = last.time + step.dt;
        if end - step.time <= NEGLIGIBLE_REMAINDER * end {
            step.time = end;
        }
        step.energy_outflow += last.energy_outflow;
        step.entropy_outflow += last.entropy_outflow;
        step.viscous_dissipation += last.viscous_dissipation;
        self.history.push(step);
        if !self.logbook.has_shock_left
            && self.steps().is_multiple_of(leaving_shock::STEPS_BETWEEN_LOOKS)
        {
            self.logbook.has_shock_left =
                leaving_shock::is_seen(self.scheme.slab(), self.scheme.state());
        }
        Ok(())
    }

    /// Why the run cannot reach `end`, if its next step is `dt` long.
    fn obstacle(&self, dt: f64, end: f64) -> Option<Cause> {
        let Step { time, rho_min, .. } = self.last();
        // A step too short to move the clock is taken: a few dozen of them may refill a vacuum.
        if dt == 0.0 {
            return Some(Cause::Collapsed { dt, rho_min });
        }
        let earlier = self.history.len().checked_sub(RECENT_ROWS)?;
        let recent = (time - self.history[earlier].time) / PACE_WINDOW as f64;
        let taken = self.steps() as f64;
        let steps = taken + (end - time) / recent;
        if steps <= MAX_STEPS || self.are_steps_growing() {
            None
        } else if recent <= COLLAPSED_SHARE * time / taken {
            Some(Cause::Collapsed { dt: recent, rho_min })
        } else {
            Some(Cause::TooManySteps { steps, dt: recent })
        }
    }

    /// As they do while a source heats cold gas, or sets it in motion.
    pub fn are_steps_growing(&self) -> bool {
        let earlier = self.history.len().saturating_sub(PACE_WINDOW).max(1);
        self.history.get(earlier).is_some_and(|step| self.last().dt > LEAST_GROWTH * step.dt)
    }

    pub fn advance_to(&mut self, end: f64) -> Result<(), Failure> {
        while !self.has_reached(end) {
            self.step_towards(end)?;
        }
        Ok(())
    }

    /// Shows `look` the state at `time`, and returns to the present. The detour lands on `time`
    /// exactly, and yet leaves no trace in the steps that follow.
    pub fn visit<T>(
        &mut self,
        time: f64,
        look: impl FnOnce(&dyn Scheme) -> T,
    ) -> Result<T, Failure> {
        if self.has_reached(time) {
            return Ok(look(self.scheme()));
        }
        let grid = &self.scheme.slab().grid;
        let cells = grid.mesh.cells(0);
        let components = self.scheme.state().persistent_components();
        let places: Vec<_> =
            grid.rows().flat_map(|row| (0..components).map(move |c| (row, c))).collect();
        let mut saved = Vec::with_capacity(places.len() * cells);
        for &(row, component) in &places {
            saved.extend_from_slice(self.scheme.state().persistent_row(row, component));
        }
        let steps = self.history.len();
        let logbook = self.logbook;
        let proposal = self.proposal;

        self.advance_to(time)?;
        let seen = look(self.scheme());

        for (&(row, component), values) in places.iter().zip(saved.chunks_exact(cells)) {
            self.scheme.state_mut().persistent_row_mut(row, component).copy_from_slice(values);
        }
        self.scheme.refresh();
        self.history.truncate(steps);
        self.logbook = logbook;
        self.proposal = proposal;
        Ok(seen)
    }
}
