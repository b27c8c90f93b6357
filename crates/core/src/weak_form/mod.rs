//! The residual of the weak form. With ⟨·⟩ for the mean over the domain, and S for the terms, it is
//!
//! R(φ) = ⟨U(T) φ⟩ − ⟨U(0) φ⟩ − ∫ ⟨F(U)·∇φ + S φ⟩ dt.
//!
//! `modes.rs` has the φ, `moments.rs` the means at one time, and `tally.rs` the integral over time.

mod extremes;
mod modes;
mod moments;
mod row_sums;
mod simpson;
mod strip;
mod tally;

pub use extremes::Extremes;
pub use modes::MODES;
pub use moments::Gauge;
pub(crate) use strip::{Strip, WIDTH};
pub use tally::{Gathered, Residual, Tally};

/// JSON has no infinite numbers. A NaN becomes the largest.
fn storable(value: f64) -> f64 {
    if value.is_nan() { f64::MAX } else { value.clamp(f64::MIN, f64::MAX) }
}
