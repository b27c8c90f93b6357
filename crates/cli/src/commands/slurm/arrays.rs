//! Sorts a study's tasks into job arrays. All tasks of one array get the same time and memory.

use kconv_pipeline::{Plan, memory};
use kconv_study::{Member, Study};

use super::shell::quoted;
use crate::args::SlurmArguments;

/// An ensemble is cut into no more tasks than this.
const MOST_PARTS: usize = 100;
/// For the MPI library's own buffers.
const MPI_BYTES: f64 = 100e6;
/// A task asks for this many times its share of the longest task's time, if not for all of that…
const TIME_MARGIN: f64 = 4.0;
/// …and for no fewer seconds than this.
const LEAST_TIME: u64 = 600;

pub struct Array {
    /// The flags of each task: one level, or a part of an ensemble's samples.
    pub tasks: Vec<String>,
    /// For each rank.
    pub bytes: f64,
    pub seconds: u64,
    /// A program has no checkpoint, so it gets all the time and is never queued again.
    pub runs_program: bool,
}

struct Task {
    flags: String,
    bytes: f64,
    work: f64,
    runs_program: bool,
}

fn tasks(study: &Study, plan: &Plan, arguments: &SlurmArguments) -> Vec<Task> {
    let ranks = arguments.ranks as usize;
    let threads = usize::from(arguments.threads);
    let of_program = |member: Member| {
        member.program().map_or(0.0, |_| 1e9 * arguments.program_memory / ranks as f64)
    };
    let levels = study
        .cases
        .iter()
        .flat_map(|case| case.members().into_iter().map(move |level| (case, level)));
    if let Some(samples) = study.cases.iter().filter_map(|case| Some(case.ensemble?.samples)).max()
    {
        let runs_program = levels.clone().any(|(_, level)| level.program().is_some());
        let at_once = if runs_program { 1 } else { ranks * threads };
        let parts = samples.div_ceil(at_once).min(MOST_PARTS);
        let largest = levels
            .map(|(case, level)| {
                memory::to_make(case, level, 1, 1) + of_program(level) / threads as f64
            })
            .fold(0.0, f64::max);
        let bytes = threads as f64 * largest;
        return (0..parts)
            .map(|part| Task {
                flags: format!("--part {part}/{parts}"),
                bytes,
                work: 1.0,
                runs_program,
            })
            .collect();
    }
    let tasks = levels.zip(&plan.levels).map(|((case, level), planned)| {
        let name =
            case.folder.as_ref().map_or(String::new(), |name| format!(" --case={}", quoted(name)));
        let cost = match level {
            Member::Gas(gas, level) => {
                planned.steps * kconv_schemes::relative_cost(&gas.flow, level)
            }
            Member::Outside(_) => 0.0,
        };
        let own_ranks = if matches!(level, Member::Gas(..)) { ranks } else { 1 };
        Task {
            flags: format!("--only {}{name}", level.name()),
            bytes: memory::to_make(case, level, own_ranks, threads) + of_program(level),
            // An exact solution takes no steps, and yet some time.
            work: cost.max(100.0) * level.cell_count(),
            runs_program: level.program().is_some(),
        }
    });
    tasks.collect()
}

/// The longest first. Tasks share an array if they are within a factor 4 in time, and 2 in memory.
pub fn arrays(study: &Study, plan: &Plan, arguments: &SlurmArguments) -> Vec<Array> {
    let mut tasks = tasks(study, plan, arguments);
    let most_work = tasks.iter().map(|task| task.work).fold(0.0, f64::max);
    let seconds = |task: &Task| {
        let share = if task.runs_program { 1.0 } else { task.work / most_work };
        let needed = (TIME_MARGIN * share * arguments.time as f64) as u64;
        let limits = std::iter::successors(Some(arguments.time), |limit| Some(limit / 4));
        limits.take_while(|&limit| limit >= needed.max(LEAST_TIME)).last().unwrap_or(arguments.time)
    };
    let class = |task: &Task| {
        std::cmp::Reverse((seconds(task), task.runs_program, task.bytes.log2() as u32))
    };
    tasks.sort_by_key(class);
    let classes = tasks.chunk_by(|a, b| class(a) == class(b));
    let array = |tasks: &[Task]| Array {
        tasks: tasks.iter().map(|task| task.flags.clone()).collect(),
        bytes: tasks.iter().map(|task| task.bytes).fold(0.0, f64::max)
            + if arguments.ranks > 1 { MPI_BYTES } else { 0.0 },
        seconds: seconds(&tasks[0]),
        runs_program: tasks[0].runs_program,
    };
    classes.flat_map(|tasks| tasks.chunks(arguments.max_array_size as usize)).map(array).collect()
}
