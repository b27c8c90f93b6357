//! What a caller says about solving.

use std::time::Duration;

/// How [`solve`](crate::solve) works. Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Default: all cores.
    pub threads: Option<usize>,
    /// Solves this one level: its k, or `reference`.
    pub only: Option<String>,
    /// Solves this one case of a sweep, named as its folder is.
    pub case: Option<String>,
    /// `[i, n]` solves those samples of an ensemble whose numbers leave the remainder i, divided by n.
    pub part: Option<[usize; 2]>,
    /// Solves again, whatever is stored.
    pub force: bool,
    /// The time between checkpoints of a level. Default: a minute.
    pub checkpoint_every: Duration,
    /// Lets a study's `solver` start its program. Without this, such a study is refused.
    pub allow_commands: bool,
    /// How many runs of that program go at once. Default 1.
    pub jobs: usize,
}

impl Default for SolveOptions {
    fn default() -> Self {
        let checkpoint_every = Duration::from_secs(60);
        Self {
            threads: None,
            only: None,
            case: None,
            part: None,
            force: false,
            checkpoint_every,
            allow_commands: false,
            jobs: 1,
        }
    }
}
