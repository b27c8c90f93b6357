//! HLL with the contact restored, after Toro, Spruce and Speares.

use kconv_core::simd::*;

use super::hll;
use crate::face::{Conserved, Side};
use crate::system::System;

/// F = (s*(F − sU) − s p*(0, 1, 0, s*)) / (s* − s) on the side upwind of the contact, whose speed is
/// s*. The outer wave's speed s counts as zero once that wave has passed the face too.
#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    if !G::HAS_ENERGY {
        return with_upwind_shear(hll::flux(simd, gas, left, right), left, right);
    }
    let [slow, fast] = hll::wave_speeds(left, right);
    let masses = [left.rho * (slow - left.u[0]), right.rho * (fast - right.u[0])];
    let contact = ((right.p - left.p) + (masses[0] * left.u[0] - masses[1] * right.u[0]))
        / (masses[0] - masses[1]);

    let is_left = contact.simd_ge(0.0);
    let upwind = left.or(right, is_left);
    let speed = is_left.select(slow.min(0.0), fast.max(0.0));
    let star_pressure = is_left.select(masses[0], masses[1]).mul_add(contact - upwind.u[0], upwind.p);
    let inverse_gap = (contact - speed).recip();
    let push = star_pressure * (speed * inverse_gap);
    let mut flux = upwind.flux_relative_to(speed, gas.gamma()) * (contact * inverse_gap);
    flux.momentum[0] -= push;
    flux.energy -= push * contact;
    flux
}

/// A barotropic contact carries the tangential velocity alone.
#[inline(always)]
fn with_upwind_shear<S: Simd, const D: usize>(
    mut flux: Conserved<S, D>,
    left: &Side<S, D>,
    right: &Side<S, D>,
) -> Conserved<S, D> {
    let upwind = left.or(right, flux.mass.simd_ge(0.0));
    for tangent in 1..D {
        flux.momentum[tangent] = flux.mass * upwind.u[tangent];
    }
    flux
}
