//! The unchecked, allocation-free parts that kconv's analysis runs on strips of cells. Not stable.

mod heads;
mod measures;
mod norm;
mod transport;

pub use heads::{Heads, Statistics, average, variance};
pub use measures::Measures;
pub use norm::NormSum;
pub use transport::Transport;

/// Compiles the loops inlined into `work` for each instruction set, and runs the fastest. They
/// fix the order of their sums, so the choice changes no bit.
#[inline(always)]
fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => work())
}
