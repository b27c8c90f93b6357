//! Whether what is stored for a task can stand.

use kconv_core::logbook::Logbook;
use kconv_store::level::LevelFiles;
use kconv_store::run_folder::{RECORD, Stored};

use super::task::{GasTask, Task};
use crate::error::Result;
use crate::observer::Observer;
use crate::pace;
use crate::schedule::Unit;

pub const STEPS_TOO_LONG: &str = "an earlier kconv took steps that were too long for the forces";

#[derive(PartialEq)]
pub enum Reuse {
    Yes,
    No,
    Damaged(String),
    StepsTooLong,
}

impl Task<'_> {
    /// Whether one unit of this level needs no solving. `twin` is the same level in another case.
    pub fn reuse_unit(
        &self,
        unit: &Unit,
        twin: Option<&Unit>,
        observer: &dyn Observer,
    ) -> Result<bool> {
        let is_sample = unit.files.sample.is_some();
        // This saves drawing the sample's case.
        if is_sample && self.member.program().is_none() && !unit.files.place(RECORD).exists() {
            return Ok(false);
        }
        self.on_unit(unit, observer, |task| {
            match task.reuse()? {
                Reuse::Yes => {
                    task.tell("up to date");
                    return Ok(true);
                }
                Reuse::Damaged(cause) => task.warn(&format!("{cause}; solving it again")),
                Reuse::StepsTooLong => task.tell(&format!("{STEPS_TOO_LONG}; solving it again")),
                Reuse::No => {}
            }
            // A level's samples are looked at all at once.
            if !is_sample {
                task.files.require_free(task.case.analysis.snapshots.len())?;
            }
            match twin {
                Some(twin) => task.copy(&twin.files),
                None => task.copy_renamed(),
            }
        })
    }

    /// A program's finest level is the reference, until a finer one is added.
    fn copy_renamed(&self) -> Result<bool> {
        if self.member.program().is_none() || self.context.options.force {
            return Ok(false);
        }
        let name = if self.member.name() == "reference" {
            self.member.k().to_string()
        } else {
            "reference".into()
        };
        let other = LevelFiles { name, ..self.files.clone() };
        let Some(_lock) = other.folder.try_lock(&other.lock_name())? else { return Ok(false) };
        self.copy(&other)
    }

    fn copy(&self, twin: &LevelFiles) -> Result<bool> {
        let Stored::Whole(record) = twin.run().inspect(&self.fingerprint())? else {
            return Ok(false);
        };
        self.files.stage_copy(twin, &record)?;
        self.files.commit(*record)?;
        self.tell("copied from an identical level");
        Ok(true)
    }

    pub fn reuse(&self) -> Result<Reuse> {
        Ok(match self.files.run().inspect(&self.fingerprint())? {
            Stored::Damaged(cause) => Reuse::Damaged(cause),
            Stored::Whole(record) if !self.context.options.force => {
                let mean_step = self.case.final_time / record.summary.steps as f64;
                let outran = |task: GasTask| task.outran_forces(&record.logbook, mean_step);
                if self.of_gas().map_or(Ok(false), outran)? {
                    Reuse::StepsTooLong
                } else {
                    Reuse::Yes
                }
            }
            Stored::Whole(_) | Stored::Missing | Stored::Stale => Reuse::No,
        })
    }
}

impl GasTask<'_> {
    /// Of a level or a checkpoint. The fingerprint cannot tell, since it stays for the runs that were right.
    pub fn outran_forces(&self, logbook: &Logbook, mean_step: f64) -> Result<bool> {
        if self.gas.flow.terms.is_empty() || logbook.steps_limited_by_forces.is_some() {
            return Ok(false);
        }
        pace::outran_forces(&self.gas.flow, self.level, mean_step)
            .map_err(|problem| self.bad_input(problem))
    }
}
