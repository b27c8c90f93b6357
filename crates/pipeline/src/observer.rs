//! How a caller follows long work, and stops it.

use crate::error::{Error, Result};

/// Hears of progress, and can stop the work. Any thread may call it, and `()` ignores everything.
///
/// A *task* is one level, named as in `k = 64`, `reference` or `kappa=0.01, k = 64`. All samples of an
/// ensemble are one task. Several tasks may be under way at once.
#[allow(unused_variables)]
pub trait Observer: Sync {
    /// The solving of a task begins.
    fn started(&self, task: &str) {}

    /// A task has covered this share of its time. Called before the first step and after each.
    fn advanced(&self, task: &str, share: f64) {}

    /// A line of news, such as that a task is solved or was up to date.
    fn note(&self, news: &str) {}

    /// A doubt that arose on the way. Those about the numbers come with the results.
    fn warning(&self, warning: &str) {}

    /// Asked after each step, and between the stages of other work. On `true` a level under way
    /// gets a checkpoint, and the call returns [`Error::Stopped`].
    fn should_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}

pub fn go_on(observer: &dyn Observer) -> Result<()> {
    if observer.should_stop() { Err(Error::Stopped) } else { Ok(()) }
}
