//! Gathers the residual of the weak form while a level runs. It takes only some of the steps, since a
//! look at the state costs about as much as two of the cheapest steps.

use kconv_core::failure::Failure;
use kconv_core::grid::Grid;
use kconv_core::terms::{Term, Terms, Viscosity};
use kconv_core::time_loop::Run;
use kconv_core::weak_form::{Gathered, Gauge, Tally};
use kconv_study::{GasCase, Level};

use crate::cost::relative_cost;

/// Between two looks, the steps do at most as much work as this many of Rusanov's.
const WORK_BETWEEN_LOOKS: f64 = 48.0;
/// A wave of the highest mode then turns by less than a radian between two looks, if there is one for
/// this many cells along an axis.
const CELLS_FOR_A_STEP: usize = 16;
/// A source may jump or pulse in time. The error that this leaves must shrink with the steps.
const MOST_STEPS_UNDER_A_PULSE: usize = 3;
/// Even a short run has this many intervals, if it has so many steps.
const FEWEST_INTERVALS: f64 = 8.0;

pub struct Gathering {
    gauge: Gauge,
    /// The steps from one look to the next.
    stride: usize,
    end: f64,
}

impl Gathering {
    /// None for a level that gathers nothing.
    pub fn of(case: &GasCase, level: &Level, grid: &Grid) -> Option<Self> {
        let flow = &case.flow;
        let viscosity = level.weak_form?.viscosity;
        let mut terms = flow.terms.clone();
        if viscosity != Viscosity::default() {
            terms.push(Term::Viscosity(viscosity, flow.walls.clone(), flow.exterior.clone()));
        }
        let terms = Terms::new(&terms, grid, level.equations, flow.final_time);
        // Without such a supply, the history has the balance of the entropy.
        let supplies = case.settings(level).supplies();
        let has_supply =
            if level.equations.has_entropy() { supplies.entropy } else { supplies.energy };

        // A smaller residual needs a finer rule.
        let fineness = if level.method.traits().reconstructs() { 8 } else { 1 };
        let cells = level.cells.iter().copied().fold(1, usize::max);
        let mut stride = (cells * flow.dims() / (fineness * CELLS_FOR_A_STEP))
            .min((WORK_BETWEEN_LOOKS / relative_cost(flow, level)).ceil() as usize);
        if flow.has_unsteady_source() {
            stride = stride.min(MOST_STEPS_UNDER_A_PULSE);
        }
        let gauge = Gauge::new(grid, terms, has_supply);
        Some(Self { gauge, stride: stride.max(1), end: flow.final_time })
    }

    /// At the start, and after each step. All ranks call this together.
    pub fn observe(&mut self, tally: &mut Tally, run: &Run) -> Result<(), Failure> {
        let scheme = run.scheme();
        if let [.., before, step] = run.history() {
            tally.add_step(before, step, scheme.state().equations.has_entropy());
        }
        let is_due = |last: f64| {
            let interval = run.time() - last;
            let is_in_turn = run.steps() >= tally.steps_at_last_look.saturating_add(self.stride);
            // Simpson's rule needs intervals of about one length.
            let fits = interval > 1e-9 * run.time() && self.end - run.time() >= 0.5 * interval;
            fits && run.has_completed_group()
                && (is_in_turn || FEWEST_INTERVALS * interval >= self.end)
        };
        if tally.time().is_none_or(is_due) {
            tally.steps_at_last_look = run.steps();
            tally.add(&mut self.gauge, scheme.slab(), scheme.state(), run.time())?;
        }
        Ok(())
    }

    pub fn finish(mut self, tally: Tally, run: &Run) -> Result<Gathered, Failure> {
        let scheme = run.scheme();
        tally.finish(&mut self.gauge, scheme.slab(), scheme.state(), run.time())
    }
}
