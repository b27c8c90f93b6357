//! Whether a task's run is stored already, in its own place or elsewhere in the results folder.

use kconv_core::logbook::Logbook;
use kconv_store::records::RunRecord;
use kconv_store::run_folder::{HISTORY, RECORD, RunFolder, Stored};
use kconv_study::Member;

use super::task::{Context, GasTask, Task};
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
        // This saves drawing the sample's case. Only another case could have made it since the start.
        if is_sample && self.context.study.cases.len() == 1 && !unit.files.place(RECORD).exists() {
            return Ok(false);
        }
        self.on_run(unit.files.sample, observer, |task| {
            let reuse = task.reuse()?;
            if reuse == Reuse::Yes {
                if !task.context.editions.seen().stored.contains(&task.label) {
                    task.tell("up to date");
                }
                return Ok(true);
            }
            // A level's samples are looked at all at once.
            if !is_sample {
                task.files.require_free(task.case.analysis.snapshots.len())?;
            }
            if task.recall(twin.map(|twin| twin.files.run()))? {
                return Ok(true);
            }
            match reuse {
                Reuse::Damaged(cause) => task.warn(&format!("{cause}; solving it again")),
                Reuse::StepsTooLong => task.tell(&format!("{STEPS_TOO_LONG}; solving it again")),
                Reuse::Yes | Reuse::No => {}
            }
            Ok(false)
        })
    }

    /// Where else the folder may have this run.
    pub fn elsewhere(&self, fingerprint: &str) -> Result<Vec<RunFolder>> {
        if self.context.options.force {
            return Ok(Vec::new());
        }
        Ok(self.context.catalogue.elsewhere(&self.files, self.member.k(), fingerprint)?)
    }

    /// By the records alone.
    pub fn is_stored_anywhere(&self) -> Result<bool> {
        let fingerprint = self.fingerprint();
        let is_wanted = |record: &RunRecord| record.fingerprint == fingerprint;
        let is_here = matches!(self.files.run().record()?, Stored::Whole(own) if is_wanted(&own));
        let has_it = |run: &RunFolder| run.finished().is_some_and(|record| is_wanted(&record));
        Ok((is_here && !self.context.options.force)
            || self.elsewhere(&fingerprint)?.iter().any(has_it))
    }

    /// Brings the run here, if the folder has it under another name or has set it aside. The caller
    /// holds this level's lock.
    pub fn recall(&self, twin: Option<RunFolder>) -> Result<bool> {
        let fingerprint = self.fingerprint();
        for source in twin.iter().cloned().chain(self.elsewhere(&fingerprint)?) {
            let record = source.finished().filter(|record| record.fingerprint == fingerprint);
            let Some(record) = record else { continue };
            let stands = twin.as_ref() == Some(&source) || self.judge(&record)? == Reuse::Yes;
            if stands && self.take(&source, record)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether that run was whole.
    pub fn take(&self, source: &RunFolder, record: RunRecord) -> Result<bool> {
        let is_whole = self.files.stage_copy(source, &record)?;
        if is_whole {
            self.store(self.marked(record))?;
            self.tell("taken from an identical run");
        }
        Ok(is_whole)
    }

    /// A program's run as the present program's.
    pub fn marked(&self, record: RunRecord) -> RunRecord {
        match self.member {
            Member::Outside(level) if level.program().is_some() => RunRecord {
                fingerprint: self.fingerprint(),
                settings: level.settings.clone(),
                edition: self.context.editions.mark(self.case, true),
                ..record
            },
            _ => record,
        }
    }

    /// For `--force`: leaves nothing of this run to be found.
    pub fn renew(&self) -> Result<()> {
        let Context { options, catalogue, renewal, .. } = self.context;
        let lock = self.lock()?;
        self.files.set_checkpoint_aside(&[])?;
        self.files.set_aside()?;
        drop(lock);
        for fingerprint in self.fingerprints() {
            // A part of a study leaves the other levels alone, even those that equal its own.
            if options.only.is_none() {
                for files in catalogue.namesakes(&self.files, self.member.k(), &fingerprint) {
                    Task { files, ..self.clone() }.set_aside_if(&fingerprint)?;
                }
            }
            renewal.replaces(&fingerprint);
        }
        Ok(())
    }

    fn set_aside_if(&self, fingerprint: &str) -> Result<()> {
        if self.files.run().finished().is_some_and(|record| record.fingerprint == fingerprint) {
            let _lock = self.lock()?;
            self.files.set_aside()?;
        }
        Ok(())
    }

    pub fn reuse(&self) -> Result<Reuse> {
        match self.files.run().inspect(&self.fingerprint())? {
            Stored::Damaged(cause) => Ok(Reuse::Damaged(cause)),
            Stored::Whole(record) => self.judge(&record),
            Stored::Missing | Stored::Stale => Ok(Reuse::No),
        }
    }

    /// Of a run with the right fingerprint.
    fn judge(&self, record: &RunRecord) -> Result<Reuse> {
        let Some(task) = self.of_gas() else {
            let current = self.member.program().and(self.context.editions.current(self.case));
            return Ok(if current.is_none() || current == record.edition {
                Reuse::Yes
            } else {
                Reuse::No
            });
        };
        let mean_step = self.case.final_time / record.summary.steps as f64;
        // A sample keeps no history, which a level needs.
        Ok(if self.files.sample.is_none() && !record.checksums.contains_key(HISTORY) {
            Reuse::No
        } else if task.outran_forces(&record.logbook, mean_step)? {
            Reuse::StepsTooLong
        } else {
            Reuse::Yes
        })
    }

    /// Its own, and any other under which its checkpoint or its run may be stored.
    pub fn fingerprints(&self) -> Vec<String> {
        let other = match self.member {
            Member::Gas(gas, level) => gas
                .earlier_numerics(level)
                .filter(|own| own.has_same_equations)
                .map(|own| own.fingerprint),
            Member::Outside(level) => level.fingerprint_without_surroundings(),
        };
        [self.fingerprint()].into_iter().chain(other).collect()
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
