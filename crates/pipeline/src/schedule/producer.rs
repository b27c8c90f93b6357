//! Units of work, and what makes them.

use kconv_core::ranks::Ranks;
use kconv_store::level::LevelFiles;

use crate::error::Result;
use crate::observer::Observer;

/// One level of one case, or one sample of that.
pub struct Unit<'a> {
    pub producer: &'a dyn Producer,
    pub files: LevelFiles,
    /// Such as `kappa=0.01, k = 64`.
    pub label: String,
    /// At first sight, which is enough to plan the threads. [`Producer::reuse`] decides.
    pub is_missing: bool,
}

/// Makes one level of a case, or any of that level's samples. The scheduler holds the unit's lock
/// while it calls `reuse` and `make`.
pub trait Producer: Sync {
    /// Of each of its units, on a machine with this many threads.
    fn estimate(&self, threads: usize) -> Result<Estimate>;

    /// How many of `ranks` ranks one unit can keep busy.
    fn useful_ranks(&self, ranks: usize) -> usize;

    /// Whether it starts a process of its own, of which only so many may run at once.
    fn is_program(&self) -> bool;

    /// Units that share one are made once. None if its units are never copied.
    fn fingerprint(&self) -> Option<String>;

    /// Whether the unit is stored by now, perhaps as a copy of its finished `twin`. The root rank alone
    /// calls this.
    fn reuse(&self, unit: &Unit, twin: Option<&Unit>, observer: &dyn Observer) -> Result<bool>;

    /// Computes and stores the unit. All of `ranks` call this together.
    fn make(&self, unit: &Unit, ranks: &dyn Ranks, observer: &dyn Observer) -> Result<()>;
}

#[derive(Clone, Copy)]
pub struct Estimate {
    /// In steps of one cell by the fastest scheme.
    pub work: f64,
    pub useful_threads: usize,
    pub bytes: f64,
}
