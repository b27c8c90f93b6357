//! The flux of Harten, Lax and van Leer (1983), with one mean state between the slowest and the
//! fastest wave:
//!
//! F = (S⁺F_L − S⁻F_R + S⁺S⁻(U_R − U_L)) / (S⁺ − S⁻), with S⁻ = min(S_L, 0) and S⁺ = max(S_R, 0).

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::simd::*;

/// S_L = min(u_L − c_L, u_R − c_R) and S_R = max(u_L + c_L, u_R + c_R), after Davis (1988).
#[inline(always)]
pub fn wave_speeds<S: Simd, const D: usize>(left: &Side<S, D>, right: &Side<S, D>) -> [S::f64s; 2] {
    let s_left = (left.u[0] - left.c).min(right.u[0] - right.c);
    let s_right = (left.u[0] + left.c).max(right.u[0] + right.c);
    [s_left, s_right]
}

/// Sorted by side, the numerator is S⁺(F_L − S⁻U_L) − S⁻(F_R − S⁺U_R).
#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    _: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let [s_left, s_right] = wave_speeds(left, right);
    let s_minus = s_left.min(0.0);
    let s_plus = s_right.max(0.0);
    // In a vacuum at rest both speeds vanish.
    let inverse_span = (s_plus - s_minus).max(f64::MIN_POSITIVE).recip();
    gas.flux_relative_to(left, s_minus) * (s_plus * inverse_span)
        + gas.flux_relative_to(right, s_plus) * (-s_minus * inverse_span)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::flux::testing::{Plain, Vector, test_flux};

    pub fn speeds(left: Plain, right: Plain) -> [f64; 2] {
        [
            f64::min(left.u - left.c(), right.u - right.c()),
            f64::max(left.u + left.c(), right.u + right.c()),
        ]
    }

    pub fn formula(left: Plain, right: Plain) -> Vector {
        let [s_l, s_r] = speeds(left, right);
        let [f_l, f_r] = [left.flux(), right.flux()];
        let [u_l, u_r] = [left.conserved(), right.conserved()];
        if s_l >= 0.0 {
            f_l
        } else if s_r <= 0.0 {
            f_r
        } else {
            std::array::from_fn(|i| {
                (s_r * f_l[i] - s_l * f_r[i] + s_l * s_r * (u_r[i] - u_l[i])) / (s_r - s_l)
            })
        }
    }

    test_flux!(formula);
}
