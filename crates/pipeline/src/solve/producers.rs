//! The producer of a study's levels, whatever makes them.

use std::sync::OnceLock;

use kconv_core::ranks::Ranks;
use kconv_core::slab::useful_ranks;
use kconv_settings::method::Method;
use kconv_store::on_root;
use kconv_study::Member;

use super::outside::OutsideTask;
use super::task::{GasTask, Task};
use crate::error::Result;
use crate::observer::Observer;
use crate::schedule::{Estimate, Producer, Unit};
use crate::{memory, pace};

pub fn of<'a>(task: &'a Task<'a>) -> Box<dyn Producer + 'a> {
    Box::new(OfTask { task, work: OnceLock::new() })
}

struct OfTask<'a> {
    task: &'a Task<'a>,
    /// Found once for all the level's samples.
    work: OnceLock<Result<f64>>,
}

impl OfTask<'_> {
    fn work(&self) -> Result<f64> {
        let steps = match self.task.member {
            Member::Gas(gas, level) if level.method.traits().is_stepped() => {
                let steps = pace::rough_steps(&gas.flow, level)
                    .map_err(|problem| self.task.bad_input(problem))?;
                steps * kconv_schemes::relative_cost(&gas.flow, level)
            }
            Member::Gas(..) | Member::Outside(_) => 1.0,
        };
        Ok(steps * self.task.member.cell_count())
    }
}

impl Producer for OfTask<'_> {
    fn estimate(&self, threads: usize) -> Result<Estimate> {
        let Task { case, member, .. } = *self.task;
        Ok(Estimate {
            work: self.work.get_or_init(|| self.work()).clone()?,
            useful_threads: match member {
                Member::Gas(_, level) => kconv_schemes::useful_threads(level),
                Member::Outside(_) => 1,
            },
            bytes: memory::to_make(case, member, 1, threads),
        })
    }

    fn useful_ranks(&self, ranks: usize) -> usize {
        match self.task.member {
            Member::Gas(_, level) => useful_ranks(memory::planes(&level.cells), ranks),
            Member::Outside(_) => 1,
        }
    }

    fn is_program(&self) -> bool {
        self.task.member.program().is_some()
    }

    fn fingerprint(&self) -> Option<String> {
        self.task.shared_fingerprint()
    }

    fn reuse(&self, unit: &Unit, twin: Option<&Unit>, observer: &dyn Observer) -> Result<bool> {
        self.task.reuse_unit(unit, twin, observer)
    }

    fn make(&self, unit: &Unit, ranks: &dyn Ranks, observer: &dyn Observer) -> Result<()> {
        self.task.on_run(unit.files.sample, observer, |task| {
            on_root(ranks, || task.files.set_checkpoint_aside(Some(&task.member.settings())))?;
            match task.member {
                Member::Outside(level) => OutsideTask { task, level }.make(),
                Member::Gas(gas, level) => {
                    let task = GasTask { task, gas, level };
                    match level.method {
                        Method::SemiImplicit(_) | Method::Explicit(_) => task.step_and_store(ranks),
                        Method::ExactRiemann(_) | Method::Formula => {
                            task.store_exact_solution(ranks)
                        }
                    }
                }
            }
        })
    }
}
