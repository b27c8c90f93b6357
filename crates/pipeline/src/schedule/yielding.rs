//! A failure stops only the units that come after it. So those that are kept, and the error, do not
//! depend on which thread was faster.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::observer::Observer;

/// Stops the unit of this number, without a word, once an earlier one has failed.
pub struct Yielding<'a> {
    pub observer: &'a dyn Observer,
    pub number: usize,
    pub first_failure: &'a AtomicUsize,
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
