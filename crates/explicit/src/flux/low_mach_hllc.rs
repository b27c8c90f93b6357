//! HLLC for slow flows, after Minoshima and Miyoshi (2021). With the symbols of `hllc.rs`, the pressure at the contact is
//!
//! p* = (m_R p_L − m_L p_R + φ m_L m_R (u_R − u_L)) / (m_R − m_L),
//!
//! where HLLC has φ = 1. That last term is a viscosity of the size ρch, which in a slow flow outweighs all else.
//! Here φ = χ(2 − χ), with χ = min(1, max |u| / max c) over the two sides, and so it is of the size ρ|u|h.
//! The change in p* is added to the flux of momentum, and its work to that of energy.

use kconv_core::equations::{Conserved, Side, System, squared};
use kconv_core::simd::*;

use super::{hll, hllc};

#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let [s_left, s_right] = hll::wave_speeds(left, right);
    let m_left = left.rho * (s_left - left.u[0]);
    let m_right = right.rho * (s_right - right.u[0]);
    let gap = m_left - m_right;
    // Near a vacuum the gap is lost in rounding, and nothing is changed.
    let inverse_gap = gap.simd_lt(-1e-300).select(gap.recip(), splat(simd, 0.0));
    let s_star = ((right.p - left.p) + (m_left * left.u[0] - m_right * right.u[0])) * inverse_gap;

    let chi = (squared(&left.u).max(squared(&right.u)).sqrt() / left.c.max(right.c)).min(1.0);
    let one_less_phi = (chi - 1.0) * (chi - 1.0);
    // In this order no product leaves the range of the states themselves.
    let impedance = (m_left * inverse_gap) * (m_right * inverse_gap) * gap;
    let change = one_less_phi * impedance * (right.u[0] - left.u[0]);

    let mut flux = hllc::flux(simd, gas, left, right);
    flux.momentum[0] += change;
    flux.energy += change * s_star;
    flux
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flux::testing::{Plain, Vector, test_flux};

    fn formula(left: Plain, right: Plain) -> Vector {
        let [s_l, s_r] = hll::tests::speeds(left, right);
        let m_l = left.rho * (s_l - left.u);
        let m_r = right.rho * (s_r - right.u);
        let s_star = (right.p - left.p + m_l * left.u - m_r * right.u) / (m_l - m_r);
        let p_star = |phi: f64| {
            (m_r * left.p - m_l * right.p + phi * m_l * m_r * (right.u - left.u)) / (m_r - m_l)
        };
        let speed = |side: Plain| side.tangential.into_iter().fold(side.u, f64::hypot);
        let chi = f64::min(1.0, speed(left).max(speed(right)) / left.c().max(right.c()));
        let change = p_star(chi * (2.0 - chi)) - p_star(1.0);
        let [mass, normal, v, w, energy] = hllc::tests::formula(left, right);
        [mass, normal + change, v, w, energy + change * s_star]
    }

    test_flux!(formula);
}
