//! Solving: decides what is missing of a study, and has it solved and stored.

mod ensemble;
mod exact;
mod level;
mod options;
mod preflight;
mod queue;
mod records;
mod side_by_side;
mod task;
mod workers;

use std::path::Path;

use kconv_analysis::measure::warnings;
use kconv_core::ranks::{Alone, Ranks};
use kconv_core::warning;
use kconv_store::folder::Folder;
use kconv_store::level::Stored;
use kconv_store::{agree, on_root};
use kconv_study::SamplingCheck;

pub use options::SolveOptions;

use crate::error::{Error, Result};
use crate::low_mach;
use crate::observer::Observer;
use crate::processor::{instruction_set, with_threads};
use crate::study::Study;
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
    let (folder, isa) = (Folder::new(folder), agree(world, instruction_set())?);
    let tasks = task::tasks(Context { study, options, observer, isa }, &folder)?;
    // No sweep can make some of its cases ensembles, and others not.
    let is_ensemble = study.cases[0].ensemble.is_some();
    let missing = match options.part {
        Some([part, parts]) if !is_ensemble || part >= parts => {
            return Err(Error::Input(format!(
                "--part {part}/{parts}: it needs an ensemble, and counts from 0"
            )));
        }
        _ if is_ensemble => {
            agree(world, preflight::check_samples(&tasks, ranks_here)).map(|()| Vec::new())?
        }
        _ => preflight::check(&tasks, world, ranks_here)?,
    };
    advise(&missing);
    on_root(world, || {
        folder.prepare()?;
        one_for_each_case(&tasks).try_for_each(|task| task.files.folder.prepare())
    })?;
    match is_ensemble {
        true => ensemble::solve_all(&tasks, world, ranks_here)?,
        false if world.size() > 1 => queue::solve_all(&tasks, &[], world)?,
        false => {
            queue::solve_all(&tasks, &side_by_side::solve(&tasks, &missing, ranks_here)?, world)?
        }
    }
    let mut sampling = SamplingCheck::default();
    on_root(world, || records::write(study, &tasks, &folder, &mut sampling))?;
    if options.only.is_some() && !is_ensemble {
        on_root(world, || warn_of_doubts(&tasks, &mut sampling, observer))?;
    }
    Ok(())
}

/// Once for each case.
fn advise(missing: &[&Task]) {
    for levels in missing.chunk_by(|a, b| a.case.folder == b.case.folder) {
        let Task { case, context, .. } = levels[0];
        if let Some(advice) =
            levels.iter().find_map(|task| low_mach::advice(&case.flow, task.level))
        {
            let name = case.folder.as_ref().map_or(String::new(), |case| format!("{case}: "));
            context.observer.note(&format!("{name}{advice}"));
        }
    }
}

/// For levels that no analysis follows.
fn warn_of_doubts(
    tasks: &[Task],
    sampling: &mut SamplingCheck,
    observer: &dyn Observer,
) -> Result<()> {
    let mut found = Vec::new();
    for task in tasks {
        let Stored::Whole(record) = task.files.record()? else { continue };
        let label = task.case.folder.clone().unwrap_or_default();
        let mut doubts = warnings::of_levels(&[(&task.level.name, &record)]);
        doubts.extend(sampling.warning_of(task.case, |level| level.name == task.level.name));
        found.extend(doubts.into_iter().map(|warning| (label.clone(), warning)));
    }
    warning::lines(found).iter().for_each(|line| observer.warning(line));
    Ok(())
}
