//! A system as a type, so that kernels are compiled for it.
//!
//! Their primitive states hold ρ, the components of u, and one *thermal* value: p for the full system,
//! and the sound speed for the barotropic one.

use super::choice::Equations;
use super::face::{Conserved, Linearisation, Side};
use super::variables::MAX_VARIABLES;
use crate::simd::*;

/// A vector of cells, with an entry for each variable.
pub type Values<S> = [<S as Simd>::f64s; MAX_VARIABLES];

/// The entries of the velocity or the momentum. Taking a slice may be a call, which spills all vectors.
#[inline(always)]
pub fn vector_of<S: Simd, const D: usize>(values: &Values<S>) -> [S::f64s; D] {
    let mut vector = [values[1]; D];
    crate::each_axis!(axis < D, {
        vector[axis] = values[1 + axis];
    });
    vector
}

pub trait System: Copy + Send + Sync + 'static {
    const HAS_ENERGY: bool;

    fn equations(self) -> Equations;

    fn gamma(self) -> f64;

    /// (ρ, u) or (ρ, u, p), from the conserved variables.
    fn primitive<S: Simd, const D: usize>(self, conserved: Values<S>) -> Values<S>;

    /// Finds the thermal values from the densities, if they are no variable. Both are whole blocks of
    /// [`MAX_LANES`].
    fn fill_thermal(self, isa: Isa, rho: &[f64], thermal: &mut [f64]);

    fn pressure<S: Simd>(self, rho: S::f64s, thermal: S::f64s) -> S::f64s;

    fn sound_speed<S: Simd>(self, rho: S::f64s, thermal: S::f64s) -> S::f64s;

    /// F(U) − sU, the flux through a face that moves at the speed s.
    fn flux_relative_to<S: Simd, const D: usize>(
        self,
        side: &Side<S, D>,
        s: S::f64s,
    ) -> Conserved<S, D>;

    /// A(W) δW, where ∂ₜW + A(W) ∂ₙW = 0 is the system in primitive variables. The normal is the first
    /// axis, and `w` has its thermal value.
    fn advection<S: Simd, const D: usize>(self, w: &Values<S>, dw: &Values<S>) -> Values<S>;

    /// The left eigenvectors: a change of the conserved variables, as the amplitudes of the waves uₙ − c
    /// and uₙ + c, of the shear waves, and of the entropy wave if there is one.
    fn to_waves<S: Simd, const D: usize>(
        self,
        at: &Linearisation<S, D>,
        change: &Values<S>,
    ) -> Values<S>;

    /// The right eigenvectors, which undo [`Self::to_waves`].
    fn sum_of_waves<S: Simd, const D: usize>(
        self,
        at: &Linearisation<S, D>,
        waves: &Values<S>,
    ) -> Values<S>;

    /// F″(U)(δU, δU) of the flux along `axis`, for the δU that changes the primitive variables by `dw`.
    /// `w` has its thermal value.
    fn flux_curvature<S: Simd, const D: usize>(
        self,
        w: &Values<S>,
        dw: &Values<S>,
        axis: usize,
    ) -> Values<S>;

    #[inline(always)]
    fn variables(dims: usize) -> usize {
        1 + dims + usize::from(Self::HAS_ENERGY)
    }

    #[inline(always)]
    fn load<S: Simd, const D: usize>(simd: S, lines: &[&[f64]], x: usize) -> Values<S> {
        let mut values = [splat(simd, 0.0); _];
        for variable in 0..Self::variables(D) {
            values[variable] = load(simd, lines[variable], x);
        }
        values
    }

    /// Of primitive variables. False for a NaN.
    #[inline(always)]
    fn is_positive<S: Simd, const D: usize>(primitive: &Values<S>) -> S::mask64s {
        let has_mass = primitive[0].simd_gt(0.0);
        if Self::HAS_ENERGY { has_mass & primitive[1 + D].simd_gt(0.0) } else { has_mass }
    }
}
