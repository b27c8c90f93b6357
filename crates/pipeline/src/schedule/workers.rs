//! Threads that each make one unit at a time.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::Result;
use crate::memory;
use crate::processor::with_threads;

/// How many workers fit in this machine's memory, if each takes `bytes`.
pub fn fitting(bytes: f64) -> usize {
    (memory::available().unwrap_or(f64::INFINITY) / bytes) as usize
}

/// Runs `work` on each of `count` workers, which share `threads` equally.
pub fn run(count: usize, threads: usize, work: impl Fn() + Sync) -> Result<()> {
    // A pool for each worker keeps one unit's parallel loops from taking up another unit.
    let worker = || {
        with_threads(Some(threads / count), || {
            work();
            Ok(())
        })
    };
    std::thread::scope(|scope| {
        let handles: Vec<_> = (0..count).map(|_| scope.spawn(worker)).collect();
        let mut ends = handles.into_iter().map(|handle| handle.join());
        ends.try_for_each(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Does `work` for each number below `count`, `jobs` at a time. None starts after a failure.
pub fn in_parallel(
    count: usize,
    jobs: usize,
    work: impl Fn(usize) -> Result<()> + Sync,
) -> Result<()> {
    let jobs = jobs.min(count);
    if jobs <= 1 {
        return (0..count).try_for_each(work);
    }
    let next = AtomicUsize::new(0);
    let failure = OnceLock::new();
    run(jobs, jobs, || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for number in numbers.take_while(|&number| number < count && failure.get().is_none()) {
            if let Err(error) = work(number) {
                failure.get_or_init(|| error);
            }
        }
    })?;
    failure.into_inner().map_or(Ok(()), Err)
}
