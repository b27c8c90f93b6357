//! `kconv run`: decides what is missing, has it solved, and starts the analysis.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use kconv_core::ranks::Ranks;
use kconv_core::slab::useful_ranks;
use kconv_core::text::{bytes_label, product_label};
use kconv_store::folder::{Folder, Lock};
use kconv_store::level::{LevelFiles, Stored};
use kconv_store::records::{CaseRecord, Gas, LevelEntry, StudyRecord, SweepCase, SweepRecord};
use kconv_store::{Error, Result, agree};
use kconv_study::{Case, Study, suggestion};

use super::analyze::analyze_results;
use super::check::InitialCheck;
use crate::args::RunArguments;
use crate::console::{Reporter, say, warn};
use crate::launch::{Launch, instruction_set};
use crate::signals::Signals;
use crate::solve::{Settings, Task};
use crate::{Ending, memory, studies};

pub fn run(arguments: &RunArguments, launch: Launch, signals: &Signals) -> Result<Ending> {
    let folder = Folder::new(
        arguments.out.clone().unwrap_or_else(|| studies::default_folder(&arguments.study.study)),
    );
    let solved = launch.with_ranks(|world| {
        let (study, isa) = agree(
            world,
            (|| {
                launch.start_threads(arguments.threads.threads)?;
                Ok((
                    studies::open(&arguments.study.study, &arguments.study.set)?,
                    instruction_set()?,
                ))
            })(),
        )?;
        let tasks = tasks(&study, &folder, arguments, world.is_root())?;
        check_before_solving(&tasks, arguments.force, world, launch)?;
        on_root(world, || prepare(&folder, &tasks))?;

        let checkpoint_every = Duration::from_secs_f64(arguments.checkpoint_every);
        let settings = Settings { isa, checkpoint_every, is_forced: arguments.force, signals };
        if signals.deferred(|| solve_all(&tasks, world, &settings))? == Ending::Interrupted {
            return Ok(None);
        }
        let record = study_record(&study);
        on_root(world, || write_records(&folder, &record, &tasks))?;
        if arguments.only.is_some() {
            on_root(world, || tasks.iter().try_for_each(warn_of_doubts))?;
        }
        Ok(Some(record))
    })?;
    let Some(record) = solved else { return Ok(Ending::Interrupted) };
    if launch.is_first() && arguments.only.is_none() {
        analyze_results(&folder, &record, &folder, &|_| Ok(()), true)?;
        if !arguments.quiet {
            say(&format!("Tables, plots and report.html are in {}", folder.path.display()));
        }
    }
    Ok(Ending::Done)
}

/// For a level that no analysis follows.
fn warn_of_doubts(task: &Task) -> Result<()> {
    if let Stored::Whole(record) = task.files.record()? {
        let case = task.case.folder.as_ref().map_or(String::new(), |case| format!("{case}, "));
        for warning in kconv_analysis::measure::warnings::of_levels(&[(&task.level.name, &record)])
        {
            warn(&format!("{case}{warning}"));
        }
    }
    Ok(())
}

/// Runs `work` on the root, and fails on all ranks if it fails.
fn on_root<T: Default>(world: &dyn Ranks, work: impl FnOnce() -> Result<T>) -> Result<T> {
    agree(world, if world.is_root() { work() } else { Ok(T::default()) })
}

fn tasks<'a>(
    study: &'a Study,
    folder: &Folder,
    arguments: &RunArguments,
    speaks: bool,
) -> Result<Vec<Task<'a>>> {
    let is_chosen = |case: &&Case| arguments.case.is_none() || case.folder == arguments.case;
    let mut tasks = Vec::new();
    for case in study.cases.iter().filter(is_chosen) {
        for level in case.levels.iter().filter(|level| {
            arguments.only.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(&level.name))
        }) {
            let name = if level.name == "reference" {
                "reference".into()
            } else {
                format!("k = {}", level.k)
            };
            let label = case.folder.as_ref().map_or(name.clone(), |case| format!("{case}, {name}"));
            let files = LevelFiles::new(&folder.case(case.folder.as_deref()), &level.name);
            tasks.push(Task {
                study,
                case,
                level,
                files,
                reporter: Reporter { label, speaks, is_quiet: arguments.quiet },
            });
        }
    }
    match (study.cases.iter().find(is_chosen), &arguments.only) {
        (None, _) => {
            let (typed, names) = (
                arguments.case.as_deref().unwrap_or_default(),
                study.cases.iter().filter_map(|case| case.folder.as_deref()),
            );
            let hint = if study.swept.is_empty() {
                "it has no sweep".into()
            } else {
                suggestion(typed, &names.collect::<Vec<_>>())
            };
            Err(Error::Input(format!("--case {typed}: the study has no such case; {hint}")))
        }
        (Some(case), Some(only)) if tasks.is_empty() => {
            let names: Vec<&str> = case.levels.iter().map(|level| level.name.as_str()).collect();
            Err(Error::Input(format!(
                "--only {only}: the study has no such level; it has {}",
                names.join(", ")
            )))
        }
        _ => Ok(tasks),
    }
}

/// Memory first, since it is quick and the initial data of a huge mesh are not.
fn check_before_solving(
    tasks: &[Task],
    is_forced: bool,
    world: &dyn Ranks,
    launch: Launch,
) -> Result<()> {
    let is_missing = |task: &Task| {
        let is_stored = matches!(task.files.record()?, Stored::Whole(record) if record.fingerprint == task.fingerprint());
        Ok(u8::from(is_forced || !is_stored))
    };
    let missing = world
        .gather(&on_root(world, || tasks.iter().map(is_missing).collect::<Result<Vec<u8>>>())?);
    let missing = || {
        tasks.iter().zip(&missing).filter(|(_, is_missing)| **is_missing != 0).map(|(task, _)| task)
    };

    let available = memory::available().unwrap_or(f64::INFINITY);
    let fits = |task: &Task| {
        let sharing = launch.local_size.min(useful_ranks(memory::planes(task.level), world.size()));
        let needed = sharing as f64
            * memory::to_solve(task.case, task.level, world.size(), rayon::current_num_threads());
        if needed <= available {
            return Ok(());
        }
        Err(Error::Input(format!(
            "{} ({} cells) needs about {} of memory, and {} is available. Use coarser meshes, or more machines with MPI",
            task.reporter.label,
            product_label(task.level.cells.iter().copied()),
            bytes_label(needed),
            bytes_label(available)
        )))
    };
    agree(world, missing().try_for_each(fits))?;
    // A single level's initial data are checked as it starts, which is just as early.
    if missing().count() == 1 {
        return Ok(());
    }
    let mut check = InitialCheck::default();
    agree(
        world,
        missing().try_for_each(|task| {
            check.level(task.case, task.level, world).map_err(|problem| task.bad_input(problem))
        }),
    )
}

fn prepare(folder: &Folder, tasks: &[Task]) -> Result<()> {
    folder.prepare()?;
    let cases = tasks.chunk_by(|a, b| a.case.folder == b.case.folder);
    cases
        .filter(|tasks| tasks[0].case.folder.is_some())
        .try_for_each(|tasks| tasks[0].files.folder.prepare())
}

/// A level that another process is solving is put off, and found finished on the next round.
fn solve_all(tasks: &[Task], world: &dyn Ranks, settings: &Settings) -> Result<Ending> {
    let mut queue: VecDeque<(&Task, bool)> = tasks.iter().map(|task| (task, false)).collect();
    let mut finished: HashMap<String, LevelFiles> = HashMap::new();
    while let Some((task, has_waited)) = queue.pop_front() {
        let lock: Option<Lock> =
            on_root(world, || task.files.folder.try_lock(&task.files.lock_name()))?;
        if !world.decided_by_root(lock.is_some()) {
            if has_waited {
                std::thread::sleep(Duration::from_millis(50));
            } else {
                task.reporter.tell("in use by another process; waiting for it");
            }
            queue.push_back((task, true));
        } else {
            let is_stored = on_root(world, || {
                reuse(task, settings.is_forced, finished.get(&task.fingerprint()))
            })?;
            if !world.decided_by_root(is_stored) {
                task.reporter.tell_unless_terminal("solving");
                let group = world.first(useful_ranks(memory::planes(task.level), world.size()));
                let ending = agree(
                    world,
                    group.map_or(Ok(Ending::Done), |ranks| task.solve(&*ranks, settings)),
                )?;
                if world.any(ending == Ending::Interrupted) {
                    return Ok(Ending::Interrupted);
                }
            }
            finished.insert(task.fingerprint(), task.files.clone());
        }
        if world.any(settings.signals.is_stop_requested()) {
            return Ok(Ending::Interrupted);
        }
    }
    Ok(Ending::Done)
}

/// Whether the level needs no solving. `twin` is the same level in another case of the sweep.
fn reuse(task: &Task, is_forced: bool, twin: Option<&LevelFiles>) -> Result<bool> {
    match task.files.inspect(&task.fingerprint())? {
        Stored::Whole(_) if !is_forced => {
            task.reporter.tell("up to date");
            return Ok(true);
        }
        Stored::Damaged(cause) => task.reporter.warn(&format!("{cause}; solving it again")),
        _ => {}
    }
    task.files.claim(task.case.analysis.snapshots.len())?;
    let Some(twin) = twin else { return Ok(false) };
    let Stored::Whole(record) = twin.inspect(&task.fingerprint())? else { return Ok(false) };
    task.files.stage_copy(twin, &record)?;
    task.files.commit(*record, None)?;
    task.reporter.tell("copied from an identical level");
    Ok(true)
}

fn case_record(case: &Case) -> StudyRecord {
    let entry = |level: &kconv_study::Level| LevelEntry {
        name: level.name.clone(),
        k: level.k,
        fingerprint: case.fingerprint(level),
        origin: level.method.describe(),
    };
    StudyRecord::Case(Box::new(CaseRecord {
        title: case.title.clone(),
        variables: case.equations.analysed_names(case.dims()),
        gas: Gas::of(case.equations, case.dims()),
        final_time: Some(case.final_time),
        levels: case.levels.iter().map(entry).collect(),
        analysis: case.analysis.clone(),
        plots: case.plots.clone(),
        published: case.published.clone(),
        notes: case.notes.clone(),
        resolved: case.resolved.clone(),
    }))
}

fn study_record(study: &Study) -> StudyRecord {
    if study.swept.is_empty() {
        return case_record(&study.cases[0]);
    }
    let case = |case: &Case| SweepCase {
        folder: case.folder.clone().unwrap_or_default(),
        values: case.sweep_values.clone(),
    };
    StudyRecord::Sweep(SweepRecord {
        title: study.title.clone(),
        keys: study.swept.clone(),
        cases: study.cases.iter().map(case).collect(),
    })
}

fn write_records(folder: &Folder, record: &StudyRecord, tasks: &[Task]) -> Result<()> {
    for tasks in tasks
        .chunk_by(|a, b| a.case.folder == b.case.folder)
        .filter(|tasks| tasks[0].case.folder.is_some())
    {
        tasks[0].files.folder.write_study(&case_record(tasks[0].case))?;
    }
    folder.write_study(record)
}
