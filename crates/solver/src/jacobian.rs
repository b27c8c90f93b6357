//! The derivative of one cell's residual R with respect to the relative changes z = δρ/ρ.

use kconv_core::simd::*;

use crate::faces::{Face, Neighbourhood};

/// One row of the Jacobian, summed axis by axis.
pub struct JacobianRow<S: Simd, const D: usize> {
    /// For each axis, the entries at [`OFFSETS`](crate::linear::system::OFFSETS).
    pub neighbours: [[S::f64s; 4]; D],
    /// The diagonal's share from the mass that the face velocities carry out of the cell.
    pub upwinding: S::f64s,
    /// Its share from δu, over the cell's pressure.
    diffusion: S::f64s,
    /// A relative change z in the density changes the pressure by γpz, and δū by this times pz
    /// times a mobility.
    stiffness: f64,
}

impl<S: Simd, const D: usize> JacobianRow<S, D> {
    #[inline(always)]
    pub fn new(simd: S, stiffness: f64) -> Self {
        let zero = splat(simd, 0.0);
        Self { neighbours: [[zero; 4]; D], upwinding: zero, diffusion: zero, stiffness }
    }

    /// Adds the derivative of `ratio` (F_high − F_low), where `ratio` is δt/h.
    #[inline(always)]
    pub fn add_axis<const LOCAL: bool>(
        &mut self,
        simd: S,
        around: &Neighbourhood<D, LOCAL>,
        x: usize,
        axis: usize,
        [low, high]: [Face<S>; 2],
        ratio: S::f64s,
    ) {
        let p = &around.p;
        let k_low = low.shifted_density * (ratio * self.stiffness);
        let k_high = high.shifted_density * (ratio * self.stiffness);
        // The δu of a neighbour couples the cell to the one beyond it…
        let far_low = k_low * around.mobility(simd, x, axis, -1);
        let far_high = k_high * around.mobility(simd, x, axis, 1);
        // …and its own δu enters both faces, so that only their difference is left.
        let skew = (k_high - k_low) * around.mobility(simd, x, axis, 0);
        self.neighbours[axis] = [
            -far_low * p.at(simd, x, axis, -2),
            skew.mul_sub(p.at(simd, x, axis, -1), ratio * low.rightward),
            ratio.mul_sub(high.leftward, skew * p.at(simd, x, axis, 1)),
            -far_high * p.at(simd, x, axis, 2),
        ];
        self.upwinding = (high.rightward - low.leftward).mul_add(ratio, self.upwinding);
        self.diffusion += far_low + far_high;
    }

    /// The diagonal entry less the time derivative's ρ, for a cell with the pressure `p`.
    #[inline(always)]
    pub fn coupling(&self, p: S::f64s) -> S::f64s {
        self.diffusion.mul_add(p, self.upwinding)
    }
}
