//! The flux of Harten, Lax and van Leer: one mean state between the slowest and the fastest wave.

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::simd::*;

/// min(uₙ − c) and max(uₙ + c) over the two sides.
#[inline(always)]
pub fn wave_speeds<S: Simd, const D: usize>(left: &Side<S, D>, right: &Side<S, D>) -> [S::f64s; 2] {
    [(left.u[0] - left.c).min(right.u[0] - right.c), (left.u[0] + left.c).max(right.u[0] + right.c)]
}

/// F = (s⁺(F_L − s⁻U_L) − s⁻(F_R − s⁺U_R)) / (s⁺ − s⁻), with s⁻ ≤ 0 ≤ s⁺.
#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    _: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let [slow, fast] = wave_speeds(left, right);
    let [slow, fast] = [slow.min(0.0), fast.max(0.0)];
    // In a vacuum at rest both speeds vanish.
    let inverse_span = (fast - slow).max(f64::MIN_POSITIVE).recip();
    gas.flux_relative_to(left, slow) * (fast * inverse_span)
        + gas.flux_relative_to(right, fast) * (-slow * inverse_span)
}
