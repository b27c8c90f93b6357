//! What passes between a call under way and the thread that waits for it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use kconv_pipeline::Observer;
use pyo3::prelude::*;

#[derive(Default)]
struct News {
    notes: Vec<String>,
    warnings: Vec<String>,
    /// One of the tasks under way, and its share.
    progress: Option<(String, f64)>,
}

#[pyclass(frozen, module = "kconv._native")]
#[derive(Default)]
pub struct Job {
    pub threads: Option<usize>,
    is_stopped: AtomicBool,
    news: Mutex<News>,
}

impl Job {
    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Job {
    #[new]
    fn new(threads: Option<usize>) -> Self {
        Self { threads, ..Self::default() }
    }

    fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.news().notes)
    }

    fn warnings(&self) -> Vec<String> {
        self.news().warnings.clone()
    }

    fn progress(&self) -> Option<(String, f64)> {
        self.news().progress.clone()
    }
}

impl Observer for Job {
    fn advanced(&self, task: &str, share: f64) {
        match &mut self.news().progress {
            Some((last, so_far)) if last == task => *so_far = share,
            Some(_) => {}
            none => *none = Some((task.into(), share)),
        }
    }

    fn note(&self, note: &str) {
        let mut news = self.news();
        news.progress = None;
        news.notes.push(note.into());
    }

    fn warning(&self, warning: &str) {
        self.news().warnings.push(warning.into());
    }

    fn should_stop(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}
