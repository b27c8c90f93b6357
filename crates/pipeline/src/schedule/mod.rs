//! The scheduler. It decides in which order, and on which threads and ranks, units of work are made,
//! beside any other process that shares their folder. It knows nothing of what they are.

mod producer;
mod sharing;
mod workers;
mod yielding;

use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use kconv_core::ranks::{Alone, Ranks};
use kconv_store::{agree, on_root};

use crate::error::{Error, Result};
use crate::observer::{Observer, go_on};
use yielding::Yielding;

pub use producer::{Estimate, Producer, Unit};
pub use workers::in_parallel;

/// Between two attempts on a unit that another process holds.
pub const PAUSE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub struct Resources<'a> {
    /// Those that work on each unit together. All of them call [`run`].
    pub ranks: &'a dyn Ranks,
    /// Of each rank. With one, every unit is made on the caller's thread.
    pub threads: usize,
    /// How many programs may run at once.
    pub jobs: usize,
    /// How many processes share this machine's memory.
    pub processes: usize,
}

/// Sees to it that all units are stored, and tells `finished` the number of each.
///
/// Programs go first, `jobs` at a time, and then small units, side by side. The others follow in their own order, each on all threads and
/// ranks. Those that another process holds are put off, and found finished later.
pub fn run(
    units: &[Unit],
    resources: Resources,
    observer: &dyn Observer,
    finished: &(dyn Fn(usize) + Sync),
) -> Result<()> {
    let schedule = Schedule::new(units, observer, finished);
    schedule.programs(resources)?;
    schedule.side_by_side(resources)?;
    schedule.in_turn(resources.ranks)?;
    for number in schedule.pending() {
        observer
            .note(&format!("{}: in use by another process; waiting for it", units[number].label));
    }
    while schedule.pending().next().is_some() {
        std::thread::sleep(PAUSE);
        schedule.in_turn(resources.ranks)?;
    }
    Ok(())
}

struct Schedule<'a> {
    units: &'a [Unit<'a>],
    /// For each unit, the first one before it with the same fingerprint.
    twins: Vec<Option<usize>>,
    /// Empty while a unit is pending.
    outcomes: Vec<OnceLock<Result<()>>>,
    first_failure: AtomicUsize,
    observer: &'a dyn Observer,
    finished: &'a (dyn Fn(usize) + Sync),
}

impl<'a> Schedule<'a> {
    fn new(
        units: &'a [Unit<'a>],
        observer: &'a dyn Observer,
        finished: &'a (dyn Fn(usize) + Sync),
    ) -> Self {
        let mut firsts = HashMap::new();
        let twin = |(number, unit): (usize, &Unit)| {
            let first = *firsts.entry(unit.producer.fingerprint()?).or_insert(number);
            (first < number).then_some(first)
        };
        Self {
            units,
            twins: units.iter().enumerate().map(twin).collect(),
            outcomes: vec![OnceLock::new(); units.len()],
            first_failure: AtomicUsize::new(usize::MAX),
            observer,
            finished,
        }
    }

    fn pending(&self) -> impl Iterator<Item = usize> {
        (0..self.units.len()).filter(|&number| self.outcomes[number].get().is_none())
    }

    /// From the first on, so that a program that fails does so on a coarse mesh.
    fn programs(&self, Resources { ranks, jobs, .. }: Resources) -> Result<()> {
        let is_own = |&number: &usize| {
            self.units[number].producer.is_program() && self.twins[number].is_none()
        };
        let numbers: Vec<usize> = self.pending().filter(is_own).collect();
        if ranks.size() > 1 || numbers.is_empty() {
            return Ok(());
        }
        let count = jobs.min(numbers.len());
        self.on_workers(&numbers, count, count)
    }

    fn on_workers(&self, numbers: &[usize], count: usize, threads: usize) -> Result<()> {
        let next = AtomicUsize::new(0);
        workers::run(count, threads, || {
            while let Some(&number) = numbers.get(next.fetch_add(1, Relaxed)) {
                self.attempt(number, &Alone);
            }
        })?;
        self.first_error()
    }

    fn side_by_side(&self, Resources { ranks, threads, processes, .. }: Resources) -> Result<()> {
        let must_be_made = |&number: &usize| {
            let Unit { is_missing, producer, .. } = self.units[number];
            is_missing && !producer.is_program() && self.twins[number].is_none()
        };
        let missing: Vec<usize> = self.pending().filter(must_be_made).collect();
        if ranks.size() > 1 || threads == 1 || missing.len() < 2 {
            return Ok(());
        }
        let mut by_size = Vec::new();
        for number in missing {
            by_size.push((number, self.units[number].producer.estimate(threads)?));
        }
        // The largest first, so that no worker is left with one of them at the end.
        by_size.sort_by(|(_, a), (_, b)| b.work.total_cmp(&a.work));
        let (numbers, estimates): (Vec<usize>, Vec<Estimate>) = by_size.into_iter().unzip();

        let alone = sharing::count_alone(&estimates, threads);
        let bytes = estimates[alone..].iter().map(|estimate| estimate.bytes).fold(1.0, f64::max);
        let count =
            workers::fitting(processes as f64 * bytes).min(threads).min(numbers.len() - alone);
        if count < 2 {
            return Ok(());
        }
        self.on_workers(&numbers[alone..], count, threads)
    }

    fn in_turn(&self, ranks: &dyn Ranks) -> Result<()> {
        for number in self.pending() {
            self.attempt(number, ranks);
            if let Some(Err(error)) = self.outcomes[number].get() {
                return Err(error.clone());
            }
        }
        Ok(())
    }

    /// A failure comes before the stops that it caused.
    fn first_error(&self) -> Result<()> {
        let errors = self.outcomes.iter().filter_map(|outcome| outcome.get()?.clone().err());
        errors.min_by_key(|error| *error == Error::Stopped).map_or(Ok(()), Err)
    }

    /// Enters the unit's outcome, unless another process holds it.
    fn attempt(&self, number: usize, ranks: &dyn Ranks) {
        let outcome = match self.provide(number, ranks) {
            Ok(Provided::HeldElsewhere) => return,
            Ok(Provided::Stored) => Ok(()),
            Err(error) => Err(error),
        };
        match outcome {
            Ok(()) => (self.finished)(number),
            Err(Error::Stopped) => {}
            Err(_) => _ = self.first_failure.fetch_min(number, Relaxed),
        }
        self.outcomes[number].get_or_init(|| outcome);
    }

    fn provide(&self, number: usize, ranks: &dyn Ranks) -> Result<Provided> {
        let unit @ Unit { producer, files, label, .. } = &self.units[number];
        let observer =
            &Yielding { observer: self.observer, number, first_failure: &self.first_failure };
        agree(ranks, go_on(observer))?;

        let lock = on_root(ranks, || files.folder.try_lock(&files.lock_name()))?;
        if !ranks.decided_by_root(lock.is_some()) {
            return Ok(Provided::HeldElsewhere);
        }
        let is_finished = |&twin: &usize| self.outcomes[twin].get() == Some(&Ok(()));
        let twin = self.twins[number].filter(is_finished).map(|twin| &self.units[twin]);
        let is_reused = on_root(ranks, || producer.reuse(unit, twin, observer))?;
        if !ranks.decided_by_root(is_reused) {
            observer.started(label);
            let made = match ranks.first(producer.useful_ranks(ranks.size())) {
                Some(group) => producer.make(unit, &*group, observer),
                None => Ok(()),
            };
            agree(ranks, made)?;
        }
        Ok(Provided::Stored)
    }
}

enum Provided {
    Stored,
    HeldElsewhere,
}
