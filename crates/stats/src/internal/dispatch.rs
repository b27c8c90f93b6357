//! The choice of instruction set at run time.

/// Compiles the loops inlined into `work` for each instruction set, and runs the fastest. They
/// fix the order of their sums, so the choice changes no bit.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => work())
}
