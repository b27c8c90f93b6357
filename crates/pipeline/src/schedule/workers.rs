//! Threads that each make one unit at a time.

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
