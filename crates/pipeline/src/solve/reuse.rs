//! Whether a task's run is stored already, in its own place or elsewhere in the results folder.

use kconv_store::records::RunRecord;
use kconv_store::run_folder::{HISTORY, RECORD, RunFolder, Stored};
use kconv_study::Member;

use super::task::{Context, Task};
use crate::error::Result;
use crate::observer::Observer;
use crate::schedule::Unit;

#[derive(PartialEq)]
pub enum Reuse {
    Yes,
    No,
    Damaged(String),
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
            if let Reuse::Damaged(cause) = reuse {
                task.warn(&format!("{cause}; solving it again"));
            }
            Ok(false)
        })
    }

    /// Where else the folder may have this run.
    pub fn elsewhere(&self) -> Result<Vec<RunFolder>> {
        if self.context.options.force {
            return Ok(Vec::new());
        }
        Ok(self.context.catalogue.elsewhere(
            &self.files,
            self.member.k(),
            &self.member.settings(),
        )?)
    }

    /// By the records alone.
    pub fn is_stored_anywhere(&self) -> Result<bool> {
        let fingerprint = self.fingerprint();
        let is_wanted = |record: &RunRecord| record.fingerprint == fingerprint;
        let is_here = matches!(self.files.run().record()?, Stored::Whole(own) if is_wanted(&own));
        let has_it = |run: &RunFolder| run.finished().is_some_and(|record| is_wanted(&record));
        Ok((is_here && !self.context.options.force) || self.elsewhere()?.iter().any(has_it))
    }

    /// Brings the run here, if the folder has it under another name or has set it aside. The caller
    /// holds this level's lock.
    pub fn recall(&self, twin: Option<RunFolder>) -> Result<bool> {
        let fingerprint = self.fingerprint();
        for source in twin.iter().cloned().chain(self.elsewhere()?) {
            let record = source.finished().filter(|record| record.fingerprint == fingerprint);
            let Some(record) = record else { continue };
            let stands = twin.as_ref() == Some(&source) || self.stands(&record);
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
        self.files.set_checkpoint_aside(None)?;
        self.files.set_aside()?;
        drop(lock);
        for fingerprint in kconv_store::fingerprints(&self.member.settings()) {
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
        Ok(match self.files.run().inspect(&self.fingerprint())? {
            Stored::Damaged(cause) => Reuse::Damaged(cause),
            Stored::Whole(record) if self.stands(&record) => Reuse::Yes,
            Stored::Whole(_) | Stored::Missing | Stored::Stale => Reuse::No,
        })
    }

    /// Of a run with the right fingerprint.
    fn stands(&self, record: &RunRecord) -> bool {
        match self.member {
            // A sample keeps no history, which a level needs.
            Member::Gas(..) => {
                self.files.sample.is_some() || record.checksums.contains_key(HISTORY)
            }
            Member::Outside(level) => {
                let current = level.program().and(self.context.editions.current(self.case));
                current.is_none() || current == record.edition
            }
        }
    }
}
