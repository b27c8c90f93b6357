//! How a run takes a level's place without destroying the one that was there. The caller holds the level's lock.

use std::fs::File;

use serde_json::Value;

use crate::error::{Result, WithPath};
use crate::level::LevelFiles;
use crate::place::Place;
use crate::records::RunRecord;
use crate::run_folder::{CHECKPOINT, LOG, RECHECK_LOG, RECORD, RunFolder, Stored};
use crate::set_aside::SetAside;
use crate::staged::{Staged, staging_path};
use crate::versions;

impl LevelFiles {
    fn files_of(&self, record: &RunRecord) -> Vec<Place> {
        let data = record.checksums.keys().map(String::as_str);
        [RECORD, LOG].into_iter().chain(data).map(|file| self.place(file)).collect()
    }

    fn remove(&self, files: &[Place]) -> Result<()> {
        if !files.iter().any(Place::exists) {
            return Ok(());
        }
        let remove = || files.iter().try_for_each(|file| file.remove().writing(file.path()));
        self.write_own(&[], remove)?;
        self.place("snapshots").remove_if_empty();
        Ok(())
    }

    /// Makes sure that the finished run here outlasts its files' being overwritten.
    pub fn preserve(&self) -> Result<()> {
        let Stored::Whole(record) = self.run().record()? else { return Ok(()) };
        let set_aside = SetAside::of(&self.folder);
        let is_there = |entry: &RunFolder| entry.finished().is_some_and(|own| own.equals(&record));
        if set_aside.entries(&record.fingerprint).iter().any(is_there) {
            return Ok(());
        }
        set_aside.add(&self.run(), &record.fingerprint, &self.files_of(&record))
    }

    /// Leaves no finished run here.
    pub fn set_aside(&self) -> Result<()> {
        self.preserve()?;
        self.run().finished().map_or(Ok(()), |record| self.remove(&self.files_of(&record)))
    }

    /// Unless it is for these settings. This comes before anything is staged, since a checkpoint's
    /// snapshots lie under the staging names.
    pub fn set_checkpoint_aside(&self, unless: Option<&Value>) -> Result<()> {
        let Some(header) = self.run().checkpoint_header()? else { return Ok(()) };
        if unless.is_some_and(|settings| header.is_for(settings)) {
            return Ok(());
        }
        let progress = header.progress;
        let snapshots = progress.staged.keys().map(|file| staging_path(&self.place(file)));
        let files: Vec<_> = [self.place(CHECKPOINT)].into_iter().chain(snapshots).collect();
        SetAside::of(&self.folder).add(&self.run(), &progress.fingerprint, &files)?;
        self.remove(&files)
    }

    /// What was set aside is linked, as it is about to leave. Another level keeps files of its own.
    fn fetch(&self, source: &RunFolder, file: &Place, to: &Place) -> Result<()> {
        let is_leaving = SetAside::of(&self.folder).holds(source);
        match if is_leaving { file.link_to(to) } else { file.copy_to(to) } {
            // Its owner has just moved it, which the checksums will show.
            Err(_) if file.open().is_err() => Ok(()),
            fetched => fetched.writing(to.path()),
        }
    }

    /// Stages another folder's run for [`Self::commit`]. Returns whether it is whole.
    pub fn stage_copy(&self, source: &RunFolder, record: &RunRecord) -> Result<bool> {
        if !matches!(source.inspect(&record.fingerprint)?, Stored::Whole(_)) {
            return Ok(false);
        }
        self.set_checkpoint_aside(Some(&record.settings))?;
        let log = source.place(LOG).exists().then_some(LOG);
        for file in record.checksums.keys().map(String::as_str).chain(log) {
            self.fetch(source, &source.place(file), &staging_path(&self.place(file)))?;
        }
        Ok(self.verify_staged(&record.checksums).is_ok())
    }

    /// For the log of a program that is about to run. The stored level keeps its own.
    pub fn create_log(&self, name: &str) -> Result<File> {
        if name == LOG {
            self.preserve()?;
        }
        self.remove(&[staging_path(&self.place(LOG)), self.place(RECHECK_LOG)])?;
        let place = self.place(name);
        self.write_own(&[name], || place.create().writing(place.path()))
    }

    /// Makes the log of a check that of the staged run.
    pub fn stage_recheck_log(&self) -> Result<()> {
        let log = self.place(RECHECK_LOG);
        log.rename_to(&staging_path(&self.place(LOG))).writing(log.path())
    }

    /// Drops a staged run, with the log of its check.
    pub fn discard(&self, record: &RunRecord) -> Result<()> {
        let staged = record.checksums.keys().map(|file| staging_path(&self.place(file)));
        self.remove(&staged.chain([self.place(RECHECK_LOG)]).collect::<Vec<_>>())?;
        self.run().0.remove_if_empty();
        Ok(())
    }

    /// For a record of the files that are here.
    pub fn rewrite_record(&self, record: &RunRecord) -> Result<()> {
        Staged::holding(&self.place(RECORD), &versions::to_json(record))?.commit()
    }

    /// Brings the checkpoint that got furthest here, of this level's own and those in `others`.
    pub fn take_furthest_checkpoint(&self, settings: &Value, others: Vec<RunFolder>) -> Result<()> {
        let own = self.run().unfinished().map_or(0, |header| header.history_rows);
        let further = |source: RunFolder| {
            let header = source.unfinished()?;
            let is_wanted = header.is_for(settings) && header.history_rows > own;
            (is_wanted && source.has_sealed_checkpoint()).then_some((source, header))
        };
        let furthest =
            others.into_iter().filter_map(further).max_by_key(|(_, header)| header.history_rows);
        let Some((source, header)) = furthest else { return Ok(()) };
        let staged = |file: &str| staging_path(&self.place(file));
        for file in header.progress.staged.keys() {
            self.fetch(&source, &staging_path(&source.place(file)), &staged(file))?;
        }
        self.fetch(&source, &source.place(CHECKPOINT), &staged(CHECKPOINT))?;
        if !staged(CHECKPOINT).exists() {
            return Ok(());
        }
        self.write_own(&[CHECKPOINT], || Staged::kept(&self.place(CHECKPOINT)).commit())?;
        SetAside::of(&self.folder).forget(&header.progress.fingerprint, |entry| *entry == source)
    }

    /// Puts the staged files that `record` lists in place, with a staged log and the record. Nothing is
    /// replaced until everything is written, and the record comes last.
    pub fn commit(&self, record: RunRecord) -> Result<()> {
        let last = Staged::holding(&self.place(RECORD), &versions::to_json(&record))?;
        let earlier = self.run().finished();
        if earlier.as_ref().is_some_and(|earlier| !earlier.equals(&record)) {
            self.preserve()?;
        }
        let log =
            (record.is_of_a_program() && staging_path(&self.place(LOG)).exists()).then_some(LOG);
        let mut names: Vec<&str> = record.checksums.keys().map(String::as_str).chain(log).collect();
        let files: Vec<_> = names.iter().map(|file| Staged::kept(&self.place(file))).collect();
        names.push(RECORD);
        self.write_own(&names, || files.into_iter().chain([last]).try_for_each(Staged::commit))?;

        let mut stale = vec![self.place(CHECKPOINT)];
        if let Some(earlier) = earlier {
            let data = earlier.checksums.keys().filter(|file| !names.contains(&file.as_str()));
            let log = (earlier.is_of_a_program() && !record.is_of_a_program()).then_some(LOG);
            stale.extend(data.map(String::as_str).chain(log).map(|file| self.place(file)));
        }
        self.remove(&stale)?;
        // A copy of this run adds nothing now, and nor does a part of it.
        SetAside::of(&self.folder).forget(&record.fingerprint, |entry| {
            entry.finished().map_or_else(|| entry.unfinished().is_some(), |own| own.equals(&record))
        })
    }
}
