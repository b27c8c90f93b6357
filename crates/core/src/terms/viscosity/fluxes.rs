//! The viscous fluxes, by central differences of second order.
//!
//! On a face, a derivative along the normal is the difference of its two cells. One along a tangent is the
//! mean of those cells' central differences, and so reads the cells at the corners.

use super::coefficients::Viscosity;
use super::stencil::{ACROSS, OWN, Stencil, TO_CENTRE, WIDTH, moved};
use crate::each_axis;
use crate::simd::*;

/// τn and (τu + κ∇T)·n, or their divergence.
pub struct Flux<S: Simd, const D: usize> {
    pub momentum: [S::f64s; D],
    pub energy: S::f64s,
}

/// Through the low (0) or the high (1) faces across the axis `n`. Both cells of a face compute it by the
/// same operations, so their fluxes cancel exactly.
#[inline(always)]
pub fn flux<S: Simd, const D: usize, const HAS_ENERGY: bool>(
    simd: S,
    viscosity: Viscosity,
    w: &Stencil<D>,
    x: usize,
    n: usize,
    side: usize,
) -> Flux<S, D> {
    let Viscosity { shear: mu, conductivity: kappa, .. } = viscosity;
    let right = moved(OWN, n, side as isize);
    let left = moved(right, n, -1);
    let inverse_distance = w.inverse(simd, x, n, TO_CENTRE + side);

    let mut dn_u = [inverse_distance; D];
    each_axis!(i < D, {
        dn_u[i] = (w.at(simd, x, i, right) - w.at(simd, x, i, left)) * inverse_distance;
    });
    let mut stress = dn_u;
    let mut div_u = dn_u[n];
    each_axis!(t < D, {
        if t != n {
            div_u += along_tangent(simd, w, x, t, [left, right], t);
            stress[t] = (dn_u[t] + along_tangent(simd, w, x, n, [left, right], t)) * mu;
        }
    });
    stress[n] = dn_u[n].mul_add(2.0 * mu, div_u * viscosity.second());

    let mut twice_work = splat(simd, 0.0);
    each_axis!(i < D, {
        twice_work =
            (w.at(simd, x, i, right) + w.at(simd, x, i, left)).mul_add(stress[i], twice_work);
    });
    let mut energy = twice_work * 0.5;
    if HAS_ENERGY {
        let dn_t = (w.at(simd, x, D, right) - w.at(simd, x, D, left)) * inverse_distance;
        energy = dn_t.mul_add(kappa, energy);
    }
    Flux { momentum: stress, energy }
}

/// The derivative of a component along the axis `t`, on the faces between these cells.
#[inline(always)]
fn along_tangent<S: Simd, const D: usize>(
    simd: S,
    w: &Stencil<D>,
    x: usize,
    component: usize,
    [left, right]: [[isize; 3]; 2],
    t: usize,
) -> S::f64s {
    let of_left = w.central_difference(simd, x, component, left, t);
    let of_right = w.central_difference(simd, x, component, right, t);
    (of_left + of_right) * (w.inverse(simd, x, t, ACROSS) * 0.5)
}

/// ∂ₜm and ∂ₜE of the full system.
#[inline(always)]
pub fn divergence<S: Simd, const D: usize>(
    simd: S,
    viscosity: Viscosity,
    w: &Stencil<D>,
    x: usize,
) -> Flux<S, D> {
    let mut energy = splat(simd, 0.0);
    let mut momentum = [energy; D];
    each_axis!(axis < D, {
        let low = flux::<S, D, true>(simd, viscosity, w, x, axis, 0);
        let high = flux::<S, D, true>(simd, viscosity, w, x, axis, 1);
        let inverse_width = w.inverse(simd, x, axis, WIDTH);
        for i in 0..D {
            momentum[i] = (high.momentum[i] - low.momentum[i]).mul_add(inverse_width, momentum[i]);
        }
        energy = (high.energy - low.energy).mul_add(inverse_width, energy);
    });
    Flux { momentum, energy }
}
