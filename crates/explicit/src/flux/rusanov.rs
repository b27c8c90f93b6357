//! F = ½(F_L + F_R) − ½s(U_R − U_L), with s the larger |uₙ| + c of the two sides.

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::simd::*;

#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let speed = (left.u[0].abs() + left.c).max(right.u[0].abs() + right.c);
    (gas.flux_relative_to(left, -speed) + gas.flux_relative_to(right, speed)) * splat(simd, 0.5)
}
