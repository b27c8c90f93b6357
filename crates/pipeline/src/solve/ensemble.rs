//! The units of an ensemble: which samples a rank must solve, and one bar of progress for all.

use std::sync::Mutex;
use std::time::Instant;

use kconv_core::ranks::{Alone, Ranks};
use kconv_store::level::ensemble_fingerprint;
use kconv_store::{agree, on_root};
use kconv_study::{Case, Member, Study};
use kconv_text::{bytes_label, counted, duration_label};
use rayon::prelude::*;

use super::producers;
use super::reuse::Reuse;
use super::task::{Context, Task};
use crate::cost;
use crate::error::{Error, Result};
use crate::initial_check::InitialCheck;
use crate::observer::{Observer, go_on};
use crate::schedule::{self, Resources, Unit};

/// One sample on one level.
#[derive(Clone, Copy)]
struct Missing {
    /// Among the tasks.
    level: usize,
    sample: usize,
}

/// `tasks` are the levels of the cases. Each rank solves whole samples by itself.
pub fn solve(tasks: &[Task], resources: Resources) -> Result<()> {
    let world = resources.ranks;
    let observer = tasks[0].context.observer;
    let missing = agree(world, own_missing(tasks, world))?;
    check_disk(tasks, &missing, world)?;
    let count: usize = world.gather(&[missing.len()]).iter().sum();
    if count == 0 {
        observer.note("ensemble: up to date");
        return Ok(());
    }
    agree(world, check_initial_data(tasks, &missing))?;

    let start = Instant::now();
    let runs = counted(count as u64, "run");
    observer.started(&format!("ensemble of {runs}"));
    agree(world, solve_missing(tasks, &missing, Resources { ranks: &Alone, ..resources }))?;
    let duration = duration_label(start.elapsed().as_secs_f64());
    observer.note(&format!("ensemble: solved, {runs} in {duration}"));
    Ok(())
}

fn samples_of(case: &Case) -> usize {
    case.ensemble.map_or(0, |ensemble| ensemble.samples)
}

/// The fingerprint of each level, over all samples.
pub fn fingerprints(study: &Study, case: &Case) -> Result<Vec<String>> {
    let of_sample = |sample: usize| {
        let own = study.sample(case, sample)?;
        Ok(own.members().into_iter().map(Member::fingerprint).collect())
    };
    let all: Vec<Result<Vec<String>>> =
        (0..samples_of(case)).into_par_iter().map(of_sample).collect();
    let all: Vec<_> = all.into_iter().collect::<Result<_>>()?;
    Ok((0..case.members().len())
        .map(|level| ensemble_fingerprint(all.iter().map(|own| &own[level])))
        .collect())
}

/// Case by case, and sample by sample.
fn own_missing(tasks: &[Task], world: &dyn Ranks) -> Result<Vec<Missing>> {
    let numbers: Vec<usize> = (0..tasks.len()).collect();
    let mut missing = Vec::new();
    for levels in numbers.chunk_by(|&a, &b| tasks[a].case.folder == tasks[b].case.folder) {
        let samples: Vec<usize> = tasks[levels[0]].own_runs(world).into_iter().flatten().collect();
        // Drawing each sample to look for it would delay the refusal of a huge ensemble by minutes.
        if tasks[0].context.catalogue.is_empty() {
            let all = |&sample| levels.iter().map(move |&level| Missing { level, sample });
            missing.extend(samples.iter().flat_map(all));
            continue;
        }
        let of_each: Vec<_> =
            samples.par_iter().map(|&sample| missing_of_sample(tasks, levels, sample)).collect();
        for of_sample in of_each {
            missing.extend(of_sample?);
        }
    }
    Ok(missing)
}

/// `levels` are the numbers of one case's tasks.
fn missing_of_sample(tasks: &[Task], levels: &[usize], sample: usize) -> Result<Vec<Missing>> {
    let Task { context, case, .. } = tasks[levels[0]];
    go_on(context.observer)?;
    let case = context.study.sample(case, sample)?;
    let quiet = &WarningsOnly(context.observer);
    let mut missing = Vec::new();
    for &level in levels {
        let task = tasks[level].of_sample(Context { observer: quiet, ..context }, &case, sample);
        if task.reuse()? != Reuse::Yes && !recall(&task)? {
            missing.push(Missing { level, sample });
        }
    }
    Ok(missing)
}

fn recall(task: &Task) -> Result<bool> {
    if !task.is_stored_anywhere()? {
        return Ok(false);
    }
    let lock = task.files.folder.try_lock(&task.files.lock_name())?;
    Ok(lock.is_some() && task.recall(None)?)
}

fn check_disk(tasks: &[Task], missing: &[Missing], world: &dyn Ranks) -> Result<()> {
    let bytes_of =
        |own: &Missing| cost::bytes_of_a_sample(tasks[own.level].case, tasks[own.level].member);
    let own_bytes: f64 = missing.iter().map(bytes_of).sum();
    let bytes: f64 = world.gather(&[own_bytes]).iter().sum();
    on_root(world, || {
        let free = tasks[0].files.folder.free_bytes().unwrap_or(f64::INFINITY);
        if bytes > free && !tasks[0].context.options.force {
            let [bytes, free] = [bytes, free].map(bytes_label);
            return Err(Error::Input(format!(
                "the samples need {bytes} on the disk, and {free} is free. Take fewer samples or coarser meshes, or another folder with --out"
            )));
        }
        tasks
            .iter()
            .try_for_each(|task| Ok(task.files.require_free_samples(samples_of(task.case))?))
    })
}

/// Of each sample on its coarsest mesh, before anything is solved.
fn check_initial_data(tasks: &[Task], missing: &[Missing]) -> Result<()> {
    let check = |&Missing { level, sample }: &Missing| {
        let task @ Task { context, .. } = &tasks[level];
        go_on(context.observer)?;
        let case = context.study.sample(task.case, sample)?;
        let checked = InitialCheck::default().level(case.members()[0], &Alone);
        checked.map_err(|problem| task.of_sample(*context, &case, sample).bad_input(problem))
    };
    let identity = |own: &Missing| (own.sample, &tasks[own.level].case.folder);
    let samples: Vec<_> = missing.chunk_by(|a, b| identity(a) == identity(b)).collect();
    samples.par_iter().find_map_first(|levels| check(&levels[0]).err()).map_or(Ok(()), Err)
}

fn solve_missing(tasks: &[Task], missing: &[Missing], resources: Resources) -> Result<()> {
    let observer = tasks[0].context.observer;
    let producers: Vec<_> = tasks.iter().map(producers::of).collect();
    let unit = |&Missing { level, sample }: &Missing| Unit {
        producer: &*producers[level],
        files: tasks[level].files.of_sample(sample),
        label: tasks[level].label_of_sample(sample),
        is_missing: true,
    };
    let units: Vec<_> = missing.iter().map(unit).collect();

    // In proportion to the cells and the steps.
    let weight = |own: &Missing| {
        let member = tasks[own.level].member;
        member.cell_count() * member.k() as f64
    };
    let total: f64 = missing.iter().map(weight).sum();
    let done = Mutex::new(0.0);
    let advance = |number: usize| {
        if let Ok(mut done) = done.lock() {
            *done += weight(&missing[number]);
            observer.advanced("ensemble", *done / total);
        }
    };
    observer.advanced("ensemble", 0.0);
    schedule::run(&units, resources, &WarningsOnly(observer), &advance)
}

/// A sample reports only its doubts, since one bar covers them all.
struct WarningsOnly<'a>(&'a dyn Observer);

impl Observer for WarningsOnly<'_> {
    fn warning(&self, warning: &str) {
        self.0.warning(warning);
    }

    fn should_stop(&self) -> bool {
        self.0.should_stop()
    }
}
