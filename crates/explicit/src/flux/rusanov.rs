//! The flux of Rusanov (1961), also called local Lax–Friedrichs:
//!
//! F = ½(F_L + F_R) − ½S(U_R − U_L), with S = max(|u_L| + c_L, |u_R| + c_R).

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::simd::*;

/// Sorted by side, that is ½((F_L + S U_L) + (F_R − S U_R)).
#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let s = (left.u[0].abs() + left.c).max(right.u[0].abs() + right.c);
    (gas.flux_relative_to(left, -s) + gas.flux_relative_to(right, s)) * splat(simd, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flux::testing::{Plain, Vector, test_flux};

    fn formula(left: Plain, right: Plain) -> Vector {
        let s = f64::max(left.u.abs() + left.c(), right.u.abs() + right.c());
        let [f_l, f_r] = [left.flux(), right.flux()];
        let [u_l, u_r] = [left.conserved(), right.conserved()];
        std::array::from_fn(|i| 0.5 * (f_l[i] + f_r[i]) - 0.5 * s * (u_r[i] - u_l[i]))
    }

    test_flux!(formula);
}
