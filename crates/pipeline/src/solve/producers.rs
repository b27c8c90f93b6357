//! The producers of a study's levels: a scheme, and an exact solution.

use std::sync::OnceLock;

use kconv_core::ranks::Ranks;
use kconv_core::slab::useful_ranks;
use kconv_settings::method::Method;

use super::task::Task;
use crate::error::Result;
use crate::observer::Observer;
use crate::schedule::{Estimate, Producer, Unit};
use crate::{memory, pace, schemes};

pub fn of<'a>(task: &'a Task<'a>) -> Box<dyn Producer + 'a> {
    match task.level.method {
        Method::SemiImplicit(_) | Method::Explicit(_) => {
            Box::new(Scheme { task, steps: OnceLock::new() })
        }
        Method::ExactRiemann(_) | Method::Formula => Box::new(ExactSolution { task }),
    }
}

struct Scheme<'a> {
    task: &'a Task<'a>,
    /// Found once for all the level's samples.
    steps: OnceLock<Result<f64>>,
}

impl Producer for Scheme<'_> {
    fn estimate(&self, threads: usize) -> Result<Estimate> {
        let Task { case, level, .. } = self.task;
        let rough_steps =
            || pace::rough_steps(&case.flow, level).map_err(|problem| self.task.bad_input(problem));
        let steps = self.steps.get_or_init(rough_steps).clone()?;
        Ok(Estimate {
            work: steps * level.cell_count() * schemes::relative_cost(&case.flow, level),
            useful_threads: schemes::useful_threads(level),
            bytes: memory::to_solve(case, level, 1, threads),
        })
    }

    fn useful_ranks(&self, ranks: usize) -> usize {
        useful_ranks(memory::planes(self.task.level), ranks)
    }

    fn fingerprint(&self) -> Option<String> {
        self.task.shared_fingerprint()
    }

    fn reuse(&self, unit: &Unit, twin: Option<&Unit>, observer: &dyn Observer) -> Result<bool> {
        self.task.reuse_unit(unit, twin, observer)
    }

    fn make(&self, unit: &Unit, ranks: &dyn Ranks, observer: &dyn Observer) -> Result<()> {
        self.task.on_unit(unit, observer, |task| task.step_and_store(ranks))
    }
}

struct ExactSolution<'a> {
    task: &'a Task<'a>,
}

impl Producer for ExactSolution<'_> {
    fn estimate(&self, threads: usize) -> Result<Estimate> {
        let Task { case, level, .. } = self.task;
        Ok(Estimate {
            work: level.cell_count(),
            useful_threads: schemes::useful_threads(level),
            bytes: memory::to_solve(case, level, 1, threads),
        })
    }

    fn useful_ranks(&self, ranks: usize) -> usize {
        useful_ranks(memory::planes(self.task.level), ranks)
    }

    fn fingerprint(&self) -> Option<String> {
        self.task.shared_fingerprint()
    }

    fn reuse(&self, unit: &Unit, twin: Option<&Unit>, observer: &dyn Observer) -> Result<bool> {
        self.task.reuse_unit(unit, twin, observer)
    }

    fn make(&self, unit: &Unit, ranks: &dyn Ranks, observer: &dyn Observer) -> Result<()> {
        self.task.on_unit(unit, observer, |task| task.store_exact_solution(ranks))
    }
}
