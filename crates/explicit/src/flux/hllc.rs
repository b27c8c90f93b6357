//! HLL with the contact restored, after Toro, Spruce and Speares.

use kconv_core::equations::{Conserved, Side, System, squared};
use kconv_core::simd::*;

use super::hll;

/// F + s(U* − U) on the side upwind of the contact, whose speed is s*. The outer wave's speed s counts
/// as zero once that wave has passed the face too.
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
    let force = (right.p - left.p) + (masses[0] * left.u[0] - masses[1] * right.u[0]);
    let mass = masses[0] - masses[1];
    let contact = force / mass;

    // The mass is negative. Nothing below but the energy has to wait for that division.
    let is_left = force.simd_le(0.0);
    let Side { rho, u, p, .. } = left.or(right, is_left);
    let speed = is_left.select(slow.min(0.0), fast.max(0.0));
    // ρ*s*/ρ = s*(s − u)/(s − s*), which is exactly zero at a wall.
    let passing = force * (speed - u[0]) / speed.mul_add(mass, -force);
    let push = rho * (speed - u[0]) * (passing - u[0]);
    let enthalpy = (rho * 0.5).mul_add(squared(&u), p * (gas.gamma() / (gas.gamma() - 1.0)));

    let mut flux = Conserved {
        mass: rho * passing,
        momentum: u,
        energy: enthalpy.mul_add(passing, push * contact),
    };
    for i in 0..D {
        flux.momentum[i] *= flux.mass;
    }
    flux.momentum[0] += p + push;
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
