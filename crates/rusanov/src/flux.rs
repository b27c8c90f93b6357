//! The scheme's equations, for a vector of cells.

use kconv_core::simd::*;

#[derive(Clone, Copy)]
pub struct Cell<S: Simd, const D: usize> {
    pub rho: S::f64s,
    pub u: [S::f64s; D],
    /// The sound speed, which gives γp = ρc².
    pub c: S::f64s,
}

/// U = (ρ, ρu), or a flux of it.
#[derive(Clone, Copy)]
pub struct Conserved<S: Simd, const D: usize> {
    pub mass: S::f64s,
    pub momentum: [S::f64s; D],
}

impl<S: Simd, const D: usize> Cell<S, D> {
    #[inline(always)]
    pub fn conserved(&self) -> Conserved<S, D> {
        let mut momentum = self.u;
        for i in 0..D {
            momentum[i] *= self.rho;
        }
        Conserved { mass: self.rho, momentum }
    }
}

impl<S: Simd, const D: usize> Conserved<S, D> {
    /// U += `ratio` (F_low − F_high).
    #[inline(always)]
    pub fn add_balance(&mut self, low: &Self, high: &Self, ratio: S::f64s) {
        self.mass = (low.mass - high.mass).mul_add(ratio, self.mass);
        for i in 0..D {
            self.momentum[i] =
                (low.momentum[i] - high.momentum[i]).mul_add(ratio, self.momentum[i]);
        }
    }
}

/// Twice the numerical flux: F(U_L) + F(U_R) − s(U_R − U_L), with s the larger |u| + c of the two
/// cells. The factor ½ is applied once, with δt.
#[inline(always)]
pub fn double_flux<S: Simd, const D: usize>(
    axis: usize,
    left: &Cell<S, D>,
    right: &Cell<S, D>,
    inverse_gamma: f64,
) -> Conserved<S, D> {
    let speed = (left.u[axis].abs() + left.c).max(right.u[axis].abs() + right.c);
    let from_left = left.rho * (left.u[axis] + speed);
    let from_right = right.rho * (right.u[axis] - speed);
    let mut momentum = left.u;
    for i in 0..D {
        momentum[i] = from_left.mul_add(left.u[i], from_right * right.u[i]);
    }
    let gamma_pressures = (right.rho * right.c).mul_add(right.c, left.rho * left.c * left.c);
    momentum[axis] = gamma_pressures.mul_add(inverse_gamma, momentum[axis]);
    Conserved { mass: from_left + from_right, momentum }
}
