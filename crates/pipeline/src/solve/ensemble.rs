//! Solves the samples of an ensemble, each on one thread of one rank.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use kconv_core::ranks::{Alone, Ranks};
use kconv_core::text::{bytes_label, counted, duration_label};
use kconv_store::level::{RECORD, ensemble_fingerprint};
use kconv_store::{agree, on_root};
use kconv_study::{Case, Study};
use rayon::prelude::*;

use super::task::{Context, Reuse, Task};
use super::workers;
use crate::error::{Error, Result};
use crate::initial_check::InitialCheck;
use crate::observer::{Observer, go_on};
use crate::{cost, memory};

/// One sample on one level.
#[derive(Clone, Copy)]
struct Unit<'t, 'a> {
    task: &'t Task<'a>,
    sample: usize,
}

/// A sample's task reports only its doubts, since one bar covers them all.
struct Muted<'a> {
    observer: &'a dyn Observer,
    has_failed: &'a AtomicBool,
}

impl Observer for Muted<'_> {
    fn warning(&self, warning: &str) {
        if !self.has_failed.load(Ordering::Relaxed) {
            self.observer.warning(warning);
        }
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop() || self.has_failed.load(Ordering::Relaxed)
    }
}

/// `tasks` are the levels of the cases that are ensembles.
pub fn solve_all(tasks: &[Task], world: &dyn Ranks, ranks_here: usize) -> Result<()> {
    let Some(Task { context, .. }) = tasks.first() else { return Ok(()) };
    let [part, parts] = context.options.part.unwrap_or([0, 1]);
    let is_own =
        |sample: &usize| sample % parts == part && sample / parts % world.size() == world.rank();
    let mut units = Vec::new();
    for levels in tasks.chunk_by(|a, b| a.case.folder == b.case.folder) {
        let samples: Vec<usize> = (0..samples_of(levels[0].case)).filter(is_own).collect();
        let missing: Vec<_> = samples.par_iter().map(|&sample| missing(levels, sample)).collect();
        units.extend(
            agree(world, missing.into_iter().collect::<Result<Vec<_>>>())?.into_iter().flatten(),
        );
    }
    let bytes: f64 =
        units.iter().map(|unit| cost::bytes_of_a_sample(unit.task.case, unit.task.level)).sum();
    let (bytes, count) = (
        world.gather(&[bytes]).iter().sum::<f64>(),
        world.gather(&[units.len()]).iter().sum::<usize>(),
    );
    on_root(world, || {
        if let Some(free) = tasks[0]
            .files
            .folder
            .free_bytes()
            .filter(|free| bytes > *free && !context.options.force)
        {
            let [bytes, free] = [bytes, free].map(bytes_label);
            return Err(Error::Input(format!(
                "the samples need {bytes} on the disk, and {free} is free. Take fewer samples or coarser meshes, or another folder with --out"
            )));
        }
        tasks.iter().try_for_each(|task| Ok(task.files.claim_samples(samples_of(task.case))?))
    })?;
    if count == 0 {
        context.observer.note("ensemble: up to date");
        return Ok(());
    }
    let samples: Vec<_> = units
        .chunk_by(|a, b| (a.sample, &a.task.case.folder) == (b.sample, &b.task.case.folder))
        .collect();
    let flaw = samples.par_iter().find_map_first(|units| units[0].try_initial_data().err());
    agree(world, flaw.map_or(Ok(()), Err))?;
    let (start, runs) = (std::time::Instant::now(), counted(count as u64, "run"));
    context.observer.started(&format!("ensemble of {runs}"));
    // The largest first, so that no thread is left with one of them at the end.
    units.sort_by(|a, b| b.weight().total_cmp(&a.weight()));
    agree(world, work_through(&units, *context, ranks_here))?;
    context.observer.note(&format!(
        "ensemble: solved, {runs} in {}",
        duration_label(start.elapsed().as_secs_f64())
    ));
    Ok(())
}

fn samples_of(case: &Case) -> usize {
    case.ensemble.map_or(0, |ensemble| ensemble.samples)
}

/// The fingerprint of each level, over all samples.
pub fn fingerprints(study: &Study, case: &Case) -> Result<Vec<String>> {
    let of_sample = |sample: usize| {
        let own = study.sample(case, sample)?;
        Ok(own.levels.iter().map(|level| own.fingerprint(level)).collect())
    };
    let all: Vec<Result<Vec<String>>> =
        (0..samples_of(case)).into_par_iter().map(of_sample).collect();
    let all: Vec<_> = all.into_iter().collect::<Result<_>>()?;
    Ok((0..case.levels.len())
        .map(|level| ensemble_fingerprint(all.iter().map(|own| &own[level])))
        .collect())
}

/// The levels that one sample lacks.
fn missing<'t, 'a>(levels: &'t [Task<'a>], sample: usize) -> Result<Vec<Unit<'t, 'a>>> {
    let context = levels[0].context;
    go_on(context.observer)?;
    if !levels.iter().any(|level| level.files.of_sample(sample).path(RECORD).exists()) {
        return Ok(levels.iter().map(|task| Unit { task, sample }).collect());
    }
    let (case, mut units) = (context.study.sample(levels[0].case, sample)?, Vec::new());
    for level in levels {
        if !level.of_sample(context, &case, sample).is_reusable()? {
            units.push(Unit { task: level, sample });
        }
    }
    Ok(units)
}

impl Unit<'_, '_> {
    /// In proportion to its cells and steps.
    fn weight(&self) -> f64 {
        self.task.level.cell_count() * self.task.level.k as f64
    }

    /// On the coarsest mesh, before anything is solved.
    fn try_initial_data(&self) -> Result<()> {
        let context = self.task.context;
        go_on(context.observer)?;
        let case = context.study.sample(self.task.case, self.sample)?;
        let checked = InitialCheck::default().level(&case, &case.levels[0], &Alone);
        checked
            .map_err(|problem| self.task.of_sample(context, &case, self.sample).bad_input(problem))
    }

    /// False if another process holds it, and `waits` is not set.
    fn solve(&self, context: Context, waits: bool) -> Result<bool> {
        let case = context.study.sample(self.task.case, self.sample)?;
        let task = self.task.of_sample(context, &case, self.sample);
        let (folder, name) = (&task.files.folder, task.files.lock_name());
        let Some(_lock) =
            (if waits { Some(folder.lock(&name)?) } else { folder.try_lock(&name)? })
        else {
            return Ok(false);
        };
        if task.reuse()? != Reuse::Yes {
            task.solve(&Alone)?;
        }
        Ok(true)
    }
}

/// Stops at the first failure.
fn work_through(units: &[Unit], context: Context, ranks_here: usize) -> Result<()> {
    let bytes = units
        .iter()
        .map(|unit| memory::to_solve(unit.task.case, unit.task.level, 1, 1))
        .fold(1.0, f64::max);
    let count = workers::most(ranks_here as f64 * bytes).min(units.len()).max(1);

    let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let (total, done) = (units.iter().map(Unit::weight).sum::<f64>(), Mutex::new(0.0));
    let muted = Muted { observer: context.observer, has_failed: &has_failed };
    let solve = |unit: &Unit, waits: bool| {
        go_on(&muted)?;
        let is_solved = unit.solve(Context { observer: &muted, ..context }, waits)?;
        if let (true, Ok(mut done)) = (is_solved, done.lock()) {
            *done += unit.weight();
            context.observer.advanced("ensemble", *done / total);
        }
        Ok(is_solved)
    };
    let work = || {
        let mut put_off = Vec::new();
        while let Some(unit) = units.get(next.fetch_add(1, Ordering::Relaxed)) {
            put_off.extend((!solve(unit, false)?).then_some(unit));
        }
        put_off.into_iter().try_for_each(|unit| solve(unit, true).map(drop))
    };
    context.observer.advanced("ensemble", 0.0);
    let outcomes = workers::run(count, || {
        work().inspect_err(|error| {
            has_failed.fetch_or(*error != Error::Stopped, Ordering::Relaxed);
        })
    });
    let errors = outcomes.into_iter().filter_map(Result::err);
    errors.min_by_key(|error| *error == Error::Stopped).map_or(Ok(()), Err)
}
