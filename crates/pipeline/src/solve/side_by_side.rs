//! Solves several levels at once, where that keeps the threads busier than one level would.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use kconv_core::ranks::Alone;

use super::task::{Context, Task};
use super::{queue, workers};
use crate::error::{Error, Result};
use crate::observer::{Observer, go_on};
use crate::{memory, pace, schemes};

/// What each further thread adds to the speed of one level.
const THREAD_EFFICIENCY: f64 = 0.7;
/// A level may take this much longer than estimated, while the other workers wait for it.
const MISJUDGEMENT: f64 = 1.3;
/// Among more large levels than this, there are enough to keep all workers busy.
const MOST_ALONE: usize = 64;

#[derive(Clone, Copy)]
struct Job {
    /// Among the missing tasks.
    number: usize,
    work: f64,
    useful_threads: usize,
}

impl Job {
    fn time(&self, threads: usize) -> f64 {
        self.work / (1.0 + THREAD_EFFICIENCY * (threads.min(self.useful_threads) - 1) as f64)
    }
}

/// The time that `jobs` take, if each goes to the worker that is free first.
fn time_together(jobs: &[Job], threads: usize) -> f64 {
    let mut ends = vec![0.0; threads.min(jobs.len())];
    let Some(each) = threads.checked_div(ends.len()) else { return 0.0 };
    for job in jobs {
        let first = ends.iter_mut().min_by(|a: &&mut f64, b| a.total_cmp(b));
        first.into_iter().for_each(|end| *end += job.time(each));
    }
    let doubt = if jobs.len() > 1 { MISJUDGEMENT } else { 1.0 };
    ends.into_iter().fold(doubt * jobs[0].time(each), f64::max)
}

/// Those of the jobs, which are sorted from the largest, that are better not given all threads.
fn shared(jobs: &[Job], threads: usize) -> &[Job] {
    let time = |alone: usize| {
        let in_turn: f64 = jobs[..alone].iter().map(|job| job.time(threads)).sum();
        in_turn + time_together(&jobs[alone..], threads)
    };
    let wide = jobs.iter().take(MOST_ALONE).take_while(|job| job.useful_threads > 1).count();
    let choices = (0..=wide).map(|alone| (time(alone), alone));
    &jobs[choices.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1)..]
}

/// Solves some of the `missing` among the `tasks`, and returns them.
pub fn solve<'t, 'a>(
    tasks: &[Task],
    missing: &[&'t Task<'a>],
    processes_here: usize,
) -> Result<Vec<&'t Task<'a>>> {
    let threads = rayon::current_num_threads();
    if threads == 1 || missing.len() < 2 {
        return Ok(Vec::new());
    }
    // A level that occurs twice in a sweep is solved once, and copied later.
    let mut seen = HashSet::new();
    let first: HashSet<_> = tasks
        .iter()
        .filter(|task| seen.insert(task.fingerprint()))
        .map(|task| &task.label)
        .collect();
    let mut jobs = Vec::new();
    for (number, task) in missing.iter().enumerate().filter(|(_, task)| first.contains(&task.label))
    {
        let steps = pace::rough_steps(&task.case.flow, task.level)
            .map_err(|problem| task.bad_input(problem))?;
        let work =
            steps * task.level.cell_count() * schemes::relative_cost(&task.case.flow, task.level);
        jobs.push(Job { number, work, useful_threads: schemes::useful_threads(task.level) });
    }
    jobs.sort_by(|a, b| b.work.total_cmp(&a.work));
    let jobs = shared(&jobs, threads);
    let bytes = |job: &Job| {
        memory::to_solve(missing[job.number].case, missing[job.number].level, 1, threads)
    };
    match workers::most(processes_here as f64 * jobs.iter().map(bytes).fold(1.0, f64::max))
        .min(jobs.len())
    {
        0 | 1 => Ok(Vec::new()),
        count => work_through(jobs, missing, count),
    }
}

/// A failure stops only the tasks that come after it in the study. So the levels that are kept, and
/// the error, do not depend on which thread was faster.
fn work_through<'t, 'a>(
    jobs: &[Job],
    missing: &[&'t Task<'a>],
    count: usize,
) -> Result<Vec<&'t Task<'a>>> {
    let (next, first_failure) = (AtomicUsize::new(0), AtomicUsize::new(usize::MAX));
    let solve = |&Job { number, .. }: &Job| {
        let (task, first_failure) = (missing[number], &first_failure);
        let observer = &Yielding { observer: task.context.observer, number, first_failure };
        let task = Task { context: Context { observer, ..task.context }, ..task.clone() };
        let outcome = go_on(observer).and_then(|()| queue::provide(&task, None, &Alone));
        if outcome.as_ref().is_err_and(|error| *error != Error::Stopped) {
            first_failure.fetch_min(number, Relaxed);
        }
        (number, outcome)
    };
    let own_jobs = || std::iter::from_fn(|| jobs.get(next.fetch_add(1, Relaxed)));
    let mut outcomes = Vec::new();
    for of_worker in workers::run(count, || Ok(own_jobs().map(solve).collect::<Vec<_>>())) {
        outcomes.extend(of_worker?);
    }
    outcomes.sort_by_key(|(number, outcome)| (*outcome == Err(Error::Stopped), *number));
    let done = outcomes.into_iter().filter(|(_, outcome)| *outcome != Ok(false));
    done.map(|(number, outcome)| outcome.map(|_| missing[number])).collect()
}

/// Stops its task, without a word, once an earlier one has failed.
struct Yielding<'a> {
    observer: &'a dyn Observer,
    number: usize,
    first_failure: &'a AtomicUsize,
}

impl Yielding<'_> {
    fn must_yield(&self) -> bool {
        self.first_failure.load(Relaxed) < self.number
    }
}

impl Observer for Yielding<'_> {
    fn started(&self, task: &str) {
        self.observer.started(task);
    }

    fn advanced(&self, task: &str, share: f64) {
        self.observer.advanced(task, share);
    }

    fn note(&self, news: &str) {
        self.observer.note(news);
    }

    fn warning(&self, warning: &str) {
        if !self.must_yield() {
            self.observer.warning(warning);
        }
    }

    fn should_stop(&self) -> bool {
        self.must_yield() || self.observer.should_stop()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of the levels, each with its work and its useful threads, run side by side.
    fn sharing(threads: usize, levels: &[(f64, usize)]) -> usize {
        let job = |&(work, useful_threads)| Job { number: 0, work, useful_threads };
        shared(&levels.iter().map(job).collect::<Vec<_>>(), threads).len()
    }

    #[test]
    fn a_level_gets_all_threads_only_if_it_would_keep_the_others_waiting() {
        let sequence = [(512.0, 40), (64.0, 10), (8.0, 1), (1.0, 1)];
        assert_eq!(sharing(2, &sequence), 2);
        assert_eq!(sharing(2, &sequence.map(|level| [level; 4]).concat()), 16);
        assert_eq!(sharing(2, &sequence.map(|(work, _)| (work, 1))), 4);
        assert_eq!(sharing(200, &sequence), 4);
        assert_eq!(sharing(2, &[(19.0, 40), (11.0, 10), (1.3, 2), (0.2, 1), (0.02, 1)]), 2);
        assert_eq!(sharing(2, &[]), 0);
    }
}
