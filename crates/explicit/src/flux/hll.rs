//! The flux of Harten, Lax and van Leer: one mean state between the slowest and the fastest wave.

use kconv_core::simd::*;

use crate::face::{Conserved, Side};

/// F = (s⁺(F_L − s⁻U_L) − s⁻(F_R − s⁺U_R)) / (s⁺ − s⁻), with s⁻ ≤ 0 ≤ s⁺.
#[inline(always)]
pub fn flux<S: Simd, const D: usize>(_: S, left: &Side<S, D>, right: &Side<S, D>) -> Conserved<S, D> {
    let slow = (left.u[0] - left.c).min(right.u[0] - right.c).min(0.0);
    let fast = (left.u[0] + left.c).max(right.u[0] + right.c).max(0.0);
    // In a vacuum at rest both speeds vanish.
    let inverse_span = (fast - slow).max(f64::MIN_POSITIVE).recip();
    left.flux_relative_to(slow) * (fast * inverse_span)
        + right.flux_relative_to(fast) * (-slow * inverse_span)
}
