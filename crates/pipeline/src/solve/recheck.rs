//! Whether a program is still the one that made the stored levels. No fingerprint sees its libraries and
//! modules, so its coarsest run is made again. Each level records that run's outcome as its edition, and so
//! the levels of two editions are never mixed, in whatever order or pieces they were made.

use std::collections::HashMap;

use kconv_core::ranks::Ranks;
use kconv_store::records::{Edition, RunRecord};
use kconv_store::run_folder::{RECHECK_LOG, RunFolder};
use kconv_study::Member;
use kconv_text::duration_label;

use super::editions;
use super::outside::OutsideTask;
use super::task::Task;
use crate::error::Result;
use crate::program::folder::changed;
use crate::schedule::in_parallel;

/// Before solving: marks the stored runs that the program still gives, and sets the others aside.
pub fn before(tasks: &[Task], world: &dyn Ranks, jobs: usize) -> Result<()> {
    let cases = Check::of_cases(tasks, world);
    in_parallel(cases.len(), jobs, |number| cases[number].before())
}

/// After solving: marks the runs that were stored before their edition was known.
pub fn after(tasks: &[Task], world: &dyn Ranks) -> Result<()> {
    Check::of_cases(tasks, world).iter().try_for_each(Check::after)
}

/// Of one case.
struct Check<'a> {
    /// All the program's levels from the coarsest on, and whether each is to be solved.
    levels: Vec<(Task<'a>, bool)>,
    samples: Vec<Option<usize>>,
}

/// Whether the program still gives the runs of an edition.
type Findings = HashMap<Option<Edition>, bool>;

impl<'a> Check<'a> {
    fn of_cases(tasks: &[Task<'a>], world: &dyn Ranks) -> Vec<Self> {
        let of_case = |chosen: &[Task<'a>]| {
            let first = chosen.iter().find(|task| task.member.program().is_some())?;
            let programs = first.case.members().into_iter().filter(|own| own.program().is_some());
            let level = |member: Member<'a>| {
                let is_chosen = chosen.iter().any(|task| task.member.name() == member.name());
                (first.sibling(member), is_chosen)
            };
            let samples = first.own_runs(world);
            let has_work =
                !samples.is_empty() && (first.case.ensemble.is_some() || world.is_root());
            has_work.then(|| Self { levels: programs.map(level).collect(), samples })
        };
        tasks.chunk_by(|a, b| a.case.folder == b.case.folder).filter_map(of_case).collect()
    }

    /// `work` gets each run, and whether it is to be solved.
    fn each_run(&self, mut work: impl FnMut(&Task, bool) -> Result<()>) -> Result<()> {
        for (level, is_chosen) in &self.levels {
            for &sample in &self.samples {
                level.on_run(sample, level.context.observer, |task| work(task, *is_chosen))?;
            }
        }
        Ok(())
    }

    /// Holds the coarsest run's lock all the while, so that processes check one after another.
    fn with_coarsest(&self, work: impl FnOnce(&Task, bool) -> Result<()>) -> Result<()> {
        let (level, is_chosen) = &self.levels[0];
        let sample = level.case.ensemble.map(|_| 0);
        level.on_run(sample, level.context.observer, |task| {
            let _lock = task.lock()?;
            work(task, *is_chosen && self.samples[0] == sample)
        })
    }

    fn before(&self) -> Result<()> {
        let mut is_any_stored = false;
        self.each_run(|task, is_chosen| {
            is_any_stored = is_any_stored || !task.stored_runs(is_chosen)?.is_empty();
            Ok(())
        })?;
        let (level, is_chosen) = &self.levels[0];
        let is_checked = level.context.editions.are_checked(level.case);
        let will_run_anyway = *is_chosen && self.samples[0].unwrap_or(0) == 0;
        if !is_any_stored && (will_run_anyway || !is_checked) {
            return Ok(());
        }
        self.with_coarsest(|coarsest, is_chosen| {
            let mut findings = Findings::new();
            coarsest.settle(is_chosen, is_checked, &mut findings)?;
            self.settle_all(&mut findings)
        })
    }

    fn settle_all(&self, findings: &mut Findings) -> Result<()> {
        self.each_run(|task, is_chosen| {
            if task.stored_runs(is_chosen)?.first().is_none_or(|first| task.is_settled(first)) {
                return Ok(());
            }
            // Whoever holds it is making it anew.
            let lock = task.files.folder.try_lock(&task.files.lock_name())?;
            lock.map_or(Ok(()), |_lock| task.settle(is_chosen, false, findings))
        })
    }

    fn after(&self) -> Result<()> {
        let Task { case, context, .. } = self.levels[0].0;
        if !context.editions.seen().unmarked.contains(&case.folder) {
            return Ok(());
        }
        self.with_coarsest(|coarsest, is_chosen| {
            let stored = coarsest
                .stored_runs(false)?
                .pop()
                .map(|(_, record)| editions::outcome(case, &record));
            if let Some(outcome) = stored {
                context
                    .editions
                    .seen()
                    .outcomes
                    .entry(editions::key(case, coarsest.member))
                    .or_insert(outcome);
            }
            // That may be the program's own log, which changes nothing.
            let programs = self.levels.iter().filter_map(|(level, _)| level.member.program());
            let mut named = programs.flat_map(|run| &run.named_files);
            if let Some(file) = named.find(|file| file.has_changed()) {
                let again = coarsest.run_again()?;
                coarsest.files.discard(&again)?;
                if context
                    .editions
                    .current(case)
                    .is_none_or(|own| own.outcome != editions::outcome(case, &again))
                {
                    return Err(changed(&file.path));
                }
            }
            let mut findings = Findings::from([(None, true)]);
            coarsest.settle(is_chosen, false, &mut findings)?;
            self.settle_all(&mut findings)
        })
    }
}

impl Task<'_> {
    /// Of any edition: that in its own place first, and then perhaps those elsewhere.
    fn stored_runs(&self, looks_elsewhere: bool) -> Result<Vec<(RunFolder, RunRecord)>> {
        let fingerprints = kconv_store::fingerprints(&self.member.settings());
        let mut places = vec![self.files.run()];
        if looks_elsewhere {
            places.extend(self.elsewhere()?);
        }
        let stored = |place: RunFolder| {
            let record = place.finished().filter(|own| fingerprints.contains(&own.fingerprint))?;
            Some((place, record))
        };
        Ok(places.into_iter().filter_map(stored).collect())
    }

    fn is_settled(&self, (place, record): &(RunFolder, RunRecord)) -> bool {
        *place == self.files.run()
            && record.fingerprint == self.fingerprint()
            && record.edition == self.context.editions.current(self.case)
    }

    /// Stages its files.
    fn run_again(&self) -> Result<RunRecord> {
        let Member::Outside(level) = self.member else { unreachable!("it is a program's") };
        let run = level.program().expect("it is a program's");
        if self.files.sample.is_none() {
            self.files.require_free(self.case.analysis.snapshots.len())?;
        }
        self.files.set_checkpoint_aside(None)?;
        OutsideTask { task: self, level }.run_program(run, RECHECK_LOG)
    }

    /// Leaves a run of the current edition here, or none. It runs the program if it `must`, or if nothing
    /// else tells whether a stored run still holds.
    fn settle(&self, is_chosen: bool, must: bool, findings: &mut Findings) -> Result<()> {
        let editions = self.context.editions;
        let holds = |record: &RunRecord, findings: &Findings| {
            let known = record.edition.as_ref().and_then(|own| editions.is_current(own));
            let trusted = (!editions.are_checked(self.case)).then_some(true);
            trusted.or(known).or(findings.get(&record.edition).copied())
        };
        let stored = self.stored_runs(is_chosen)?;
        let are = |state| stored.iter().any(|(_, record)| holds(record, findings) == state);
        let outcome =
            || editions.seen().outcomes.get(&editions::key(self.case, self.member)).cloned();
        let is_open = must || (are(None) && !are(Some(true)));
        let fresh = (is_open && outcome().is_none()).then(|| self.run_again()).transpose()?;
        if let Some(outcome) = outcome() {
            for (_, RunRecord { edition, .. }) in &stored {
                let mut of_edition = stored.iter().filter(|(_, own)| own.edition == *edition);
                let is_given =
                    of_edition.all(|(_, own)| editions::outcome(self.case, own) == outcome);
                findings.entry(edition.clone()).or_insert(is_given);
            }
        }
        let good = stored.iter().find(|(_, record)| holds(record, findings) == Some(true));
        if let Some(fresh) = fresh {
            self.tell(match good {
                Some(_) => "run again, and the program gives the same numbers",
                None if stored.is_empty() => "run first, to tell this program from a changed one",
                None => "run again, and the program gives other numbers, so its stored levels are stale. \
                         For a random program, set `solver.recheck: false`",
            });
            if good.is_none() && is_chosen {
                let duration = duration_label(fresh.wall_seconds);
                self.files.stage_recheck_log()?;
                self.store(self.marked(fresh))?;
                editions.seen().stored.insert(self.label.clone());
                self.tell(&format!("solved, by the program in {duration}"));
                return Ok(());
            }
            self.files.discard(&fresh)?;
        }
        match good {
            Some(run) if self.is_settled(run) => return Ok(()),
            Some((place, record)) if *place == self.files.run() => {
                return Ok(self.files.rewrite_record(&self.marked(record.clone()))?);
            }
            Some((place, record)) if self.take(place, record.clone())? => return Ok(()),
            _ => {}
        }
        if stored.first().is_some_and(|(place, _)| *place == self.files.run()) {
            self.files.set_aside()?;
        }
        Ok(())
    }
}
