//! The viscous terms of a cell, without its faces' fluxes. That takes fewer operations.
//!
//! The coefficients are constant. So with λ = ζ − ⅔μ, the differences of the stresses in `fluxes.rs` sum to
//!
//! (div τ)ᵢ = (2μ + λ) δᵢ²uᵢ + Σₜ [μ δₜ²uᵢ + ½(λ/(hᵢ Hₜ) + μ/(hₜ Hᵢ)) ΔᵢΔₜuₜ],
//!
//! over the axes t other than i, on any mesh. δ² is the second difference quotient, Δ is the cell after less the
//! cell before, H is the distance between those two, and h is the cell's width.

use super::coefficients::Viscosity;
use super::stencil::{ACROSS, OWN, Stencil, TO_CENTRE, WIDTH, moved};
use crate::each_axis;
use crate::simd::*;

/// δ² of a component along `axis`.
#[inline(always)]
fn second_derivative<S: Simd, const D: usize>(
    simd: S,
    w: &Stencil<D>,
    x: usize,
    component: usize,
    axis: usize,
) -> S::f64s {
    let own = w.at(simd, x, component, OWN);
    let before = w.at(simd, x, component, moved(OWN, axis, -1));
    let after = w.at(simd, x, component, moved(OWN, axis, 1));
    let inverse_width = w.inverse(simd, x, axis, WIDTH);
    let low = w.inverse(simd, x, axis, TO_CENTRE) * inverse_width;
    let high = w.inverse(simd, x, axis, TO_CENTRE + 1) * inverse_width;
    (after - own) * high + (before - own) * low
}

/// div τ.
#[inline(always)]
pub fn force<S: Simd, const D: usize>(
    simd: S,
    viscosity: Viscosity,
    w: &Stencil<D>,
    x: usize,
) -> [S::f64s; D] {
    let mu = viscosity.shear;
    let lambda = viscosity.second();
    let mut force = [splat(simd, 0.0); D];
    each_axis!(i < D, {
        force[i] = second_derivative(simd, w, x, i, i) * (2.0 * mu + lambda);
        each_axis!(t < D, {
            if t != i {
                let mixed = w.central_difference(simd, x, t, moved(OWN, i, 1), t)
                    - w.central_difference(simd, x, t, moved(OWN, i, -1), t);
                let of_normal = w.inverse(simd, x, i, WIDTH) * w.inverse(simd, x, t, ACROSS);
                let of_shear = w.inverse(simd, x, t, WIDTH) * w.inverse(simd, x, i, ACROSS);
                let weight = of_normal.mul_add(0.5 * lambda, of_shear * (0.5 * mu));
                force[i] = second_derivative(simd, w, x, i, t).mul_add(mu, force[i]);
                force[i] = mixed.mul_add(weight, force[i]);
            }
        });
    });
    force
}

/// τ : ∇u + κΔT, with τ : ∇u = λ(div u)² + 2μ Σᵢ (∂ᵢuᵢ)² + μ Σ (∂ₜuᵢ + ∂ᵢuₜ)² over the pairs of axes.
/// It is the fluxes' ∂ₜE − u·∂ₜm to second order, and so would not conserve the energy in their place.
#[inline(always)]
pub fn heating<S: Simd, const D: usize>(
    simd: S,
    viscosity: Viscosity,
    w: &Stencil<D>,
    x: usize,
) -> S::f64s {
    let Viscosity { shear: mu, conductivity: kappa, .. } = viscosity;
    let mut heating = splat(simd, 0.0);
    let mut div_u = heating;
    each_axis!(i < D, {
        let stretch = derivative(simd, w, x, i, i);
        div_u += stretch;
        heating = (stretch * stretch).mul_add(2.0 * mu, heating);
        each_axis!(t < i, {
            let shear = derivative(simd, w, x, i, t) + derivative(simd, w, x, t, i);
            heating = (shear * shear).mul_add(mu, heating);
        });
        heating = second_derivative(simd, w, x, D, i).mul_add(kappa, heating);
    });
    (div_u * div_u).mul_add(viscosity.second(), heating)
}

#[inline(always)]
fn derivative<S: Simd, const D: usize>(
    simd: S,
    w: &Stencil<D>,
    x: usize,
    component: usize,
    axis: usize,
) -> S::f64s {
    w.central_difference(simd, x, component, OWN, axis) * w.inverse(simd, x, axis, ACROSS)
}
