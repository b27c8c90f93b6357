//! Solving: decides what is missing of a study, and has it solved and stored.

mod commit;
pub mod consent;
mod editions;
mod ensemble;
mod exact;
mod options;
mod outside;
mod preflight;
mod producers;
mod recheck;
pub mod records;
mod renewal;
mod reuse;
mod stepped;
mod task;

use std::path::Path;

use kconv_analysis::measure::warnings;
use kconv_core::ranks::{Alone, Ranks};
use kconv_core::warning;
use kconv_store::catalogue::Catalogue;
use kconv_store::folder::Folder;
use kconv_store::run_folder::Stored;
use kconv_store::{agree, on_root};

pub use options::SolveOptions;

use crate::error::{Error, Result};
use crate::low_mach;
use crate::observer::Observer;
use crate::processor::{instruction_set, with_threads};
use crate::schedule::{self, Resources, Unit};
use crate::study::Study;
use editions::Editions;
use renewal::Renewal;
use task::{Context, Task, one_for_each_case};

/// Solves the levels that `folder` does not hold yet, and stores them there.
///
/// A level that was stopped goes on from its checkpoint. Several processes may share a folder.
pub fn solve(
    study: &Study,
    folder: impl AsRef<Path>,
    options: &SolveOptions,
    observer: &dyn Observer,
) -> Result<()> {
    let folder = folder.as_ref();
    with_threads(options.threads, || solve_on_ranks(study, folder, options, observer, &Alone, 1))
}

/// All ranks call this together, within their own thread pools. `ranks_here` of them share this
/// machine's memory.
pub fn solve_on_ranks(
    Study(study): &Study,
    folder: &Path,
    options: &SolveOptions,
    observer: &dyn Observer,
    world: &dyn Ranks,
    ranks_here: usize,
) -> Result<()> {
    let folder = Folder::new(folder);
    let isa = agree(world, instruction_set())?;
    consent::check_reading(study)?;
    consent::require(study, options.allow_commands)?;
    let jobs = options.jobs.max(1);
    let threads_of_a_job = (rayon::current_num_threads() / jobs).max(1);
    let catalogue = &Catalogue::of(&folder);
    let editions = &Editions::of(study);
    let renewal = &Renewal::of(&folder);
    let context =
        Context { study, options, observer, isa, catalogue, editions, renewal, threads_of_a_job };
    let tasks = task::tasks(context, &folder)?;
    // No sweep can make some of its cases ensembles, and others not.
    let is_ensemble = study.cases[0].ensemble.is_some();
    if let Some([part, parts]) = options.part
        && (!is_ensemble || part >= parts)
    {
        return Err(Error::Input(format!(
            "--part {part}/{parts}: it needs an ensemble, and counts from 0"
        )));
    }
    let resources = Resources {
        ranks: world,
        threads: rayon::current_num_threads(),
        jobs,
        processes: ranks_here,
    };
    if is_ensemble {
        agree(world, preflight::check_samples(&tasks, ranks_here))?;
        on_root(world, || prepare(&folder, &tasks, world))?;
        agree(world, recheck::before(&tasks, world, jobs))?;
        ensemble::solve(&tasks, resources)?;
    } else {
        let are_missing = preflight::check(&tasks, world, ranks_here)?;
        advise(&task::chosen(&tasks, &are_missing));
        on_root(world, || prepare(&folder, &tasks, world))?;
        agree(world, recheck::before(&tasks, world, jobs))?;
        solve_levels(&tasks, &are_missing, resources, observer)?;
    }
    agree(world, recheck::after(&tasks, world))?;
    on_root(world, || records::write(study, &folder))?;
    if options.only.is_some() && !is_ensemble {
        on_root(world, || warn_of_doubts(&tasks, observer))?;
    }
    Ok(())
}

fn prepare(folder: &Folder, tasks: &[Task], world: &dyn Ranks) -> Result<()> {
    let Context { options, observer, renewal, .. } = tasks[0].context;
    folder.prepare()?;
    one_for_each_case(tasks).try_for_each(|task| task.files.folder.prepare())?;
    for task in tasks.iter().filter(|_| options.force) {
        let renew = |sample| task.on_run(sample, observer, |task| task.renew());
        task.own_runs(&Alone).into_iter().try_for_each(renew)?;
    }
    // Another rank may be the first to store a sample.
    if world.size() > 1 { renewal.take_effect() } else { Ok(()) }
}

fn solve_levels(
    tasks: &[Task],
    are_missing: &[bool],
    resources: Resources,
    observer: &dyn Observer,
) -> Result<()> {
    let producers: Vec<_> = tasks.iter().map(producers::of).collect();
    let unit = |number: usize| Unit {
        producer: &*producers[number],
        files: tasks[number].files.clone(),
        label: tasks[number].label.clone(),
        is_missing: are_missing[number],
    };
    let units: Vec<_> = (0..tasks.len()).map(unit).collect();
    schedule::run(&units, resources, observer, &|_| {})
}

/// Once for each case.
fn advise(missing: &[&Task]) {
    for levels in missing.chunk_by(|a, b| a.case.folder == b.case.folder) {
        let Task { case, context, .. } = levels[0];
        let mut of_gas = levels.iter().filter_map(|task| task.of_gas());
        if let Some(advice) = of_gas.find_map(|task| low_mach::advice(&task.gas.flow, task.level)) {
            let name = case.folder.as_ref().map_or(String::new(), |case| format!("{case}: "));
            context.observer.note(&format!("{name}{advice}"));
        }
    }
}

/// For levels that no analysis follows.
fn warn_of_doubts(tasks: &[Task], observer: &dyn Observer) -> Result<()> {
    let mut found = Vec::new();
    for task in tasks.iter().filter_map(Task::of_gas) {
        let Stored::Whole(record) = task.files.run().record()? else { continue };
        let label = task.case.folder.clone().unwrap_or_default();
        let doubts = warnings::of_levels(&[(&task.level.name, &record)]);
        found.extend(doubts.into_iter().map(|warning| (label.clone(), warning)));
    }
    for line in warning::lines(found).iter() {
        observer.warning(line);
    }
    Ok(())
}
