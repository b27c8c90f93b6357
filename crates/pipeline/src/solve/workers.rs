//! Threads that each solve one level at a time.

use crate::error::Result;
use crate::memory;
use crate::processor::with_threads;

/// How many workers fit on this machine's threads, and in its memory if each takes `bytes`.
pub fn most(bytes: f64) -> usize {
    let fitting = memory::available().unwrap_or(f64::INFINITY) / bytes;
    rayon::current_num_threads().min(fitting as usize).max(1)
}

/// Runs `work` on each of `count` workers, which share the threads equally.
pub fn run<T: Send>(count: usize, work: impl Fn() -> Result<T> + Sync) -> Vec<Result<T>> {
    let threads = rayon::current_num_threads() / count;
    // A pool for each worker keeps one level's parallel loops from taking up another level.
    let worker = || with_threads(Some(threads), &work);
    std::thread::scope(|scope| {
        let handles: Vec<_> = (0..count).map(|_| scope.spawn(worker)).collect();
        let outcomes = handles.into_iter().map(|handle| handle.join());
        outcomes.map(|end| end.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}
