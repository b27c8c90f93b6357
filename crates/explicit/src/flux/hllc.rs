//! The flux of Toro, Spruce and Speares (1994): HLL with the contact restored. The symbols are those
//! of Toro (2009), chapter 10. With m_K = ρ_K(S_K − u_K) for each side K, the contact moves at
//!
//! S* = (p_R − p_L + m_L u_L − m_R u_R) / (m_L − m_R).
//!
//! On the side K that is upwind of it, F = F_K + S_K(U*_K − U_K), where
//!
//! U*_K = m_K/(S_K − S*) · (1, S*, v_K, w_K, E_K/ρ_K + (S* − u_K)(S* + p_K/m_K)).
//!
//! Once the wave S_K has passed the face too, F = F_K. So S_K then counts as zero.

use kconv_core::equations::{Conserved, Side, System, squared};
use kconv_core::simd::*;

use super::hll;

/// With U*_K put in, and without the index K, the flux is
///
/// F = a (ρ, ρu, ρv, ρw, E + p) + (0, p + Δ, 0, 0, S* Δ), with a = S*(S − u)/(S − S*) and Δ = ρ(S − u)(a − u).
///
/// At a wall S* and a are exactly zero, so no mass and no energy cross it.
#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    if !G::HAS_ENERGY {
        return barotropic_flux(simd, gas, left, right);
    }
    let gamma = gas.gamma();
    let [s_left, s_right] = hll::wave_speeds(left, right);
    let m_left = left.rho * (s_left - left.u[0]);
    let m_right = right.rho * (s_right - right.u[0]);
    let numerator = (right.p - left.p) + (m_left * left.u[0] - m_right * right.u[0]);
    let denominator = m_left - m_right;
    let s_star = numerator / denominator;

    // The denominator is negative. The side and a are found from the two parts of S*, so that they
    // need not wait for its division.
    let is_left_upwind = numerator.simd_le(0.0);
    let Side { rho, u, p, .. } = left.or(right, is_left_upwind);
    let s = is_left_upwind.select(s_left.min(0.0), s_right.max(0.0));
    let a = numerator * (s - u[0]) / s.mul_add(denominator, -numerator);
    let delta = rho * (s - u[0]) * (a - u[0]);
    let energy_plus_p = (rho * 0.5).mul_add(squared(&u), p * (gamma / (gamma - 1.0)));

    let mass = rho * a;
    let mut momentum = u;
    for i in 0..D {
        momentum[i] *= mass;
    }
    momentum[0] += p + delta;
    Conserved { mass, momentum, energy: energy_plus_p.mul_add(a, delta * s_star) }
}

/// A barotropic contact carries only the tangential velocity. So that is upwinded with HLL's mass flux.
#[inline(always)]
fn barotropic_flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let mut flux = hll::flux(simd, gas, left, right);
    let upwind = left.or(right, flux.mass.simd_ge(0.0));
    for tangent in 1..D {
        flux.momentum[tangent] = flux.mass * upwind.u[tangent];
    }
    flux
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::flux::testing::{Plain, Vector, test_flux};

    pub fn formula(left: Plain, right: Plain) -> Vector {
        if !left.has_energy {
            let [mass, normal, ..] = hll::tests::formula(left, right);
            let [v, w] = if mass >= 0.0 { left.tangential } else { right.tangential };
            return [mass, normal, mass * v, mass * w, f64::NAN];
        }
        let [s_l, s_r] = hll::tests::speeds(left, right);
        let m_l = left.rho * (s_l - left.u);
        let m_r = right.rho * (s_r - right.u);
        let s_star = (right.p - left.p + m_l * left.u - m_r * right.u) / (m_l - m_r);
        let star_flux = |k: Plain, s_k: f64, m_k: f64| -> Vector {
            let [v, w] = k.tangential;
            let specific_energy = k.conserved()[4] / k.rho + (s_star - k.u) * (s_star + k.p / m_k);
            let star =
                [1.0, s_star, v, w, specific_energy].map(|value| m_k / (s_k - s_star) * value);
            std::array::from_fn(|i| k.flux()[i] + s_k * (star[i] - k.conserved()[i]))
        };
        if s_l >= 0.0 {
            left.flux()
        } else if s_star >= 0.0 {
            star_flux(left, s_l, m_l)
        } else if s_r > 0.0 {
            star_flux(right, s_r, m_r)
        } else {
            right.flux()
        }
    }

    test_flux!(formula);
}
