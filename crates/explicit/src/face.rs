//! The gas on one side of a vector of faces, with the normal as the first axis.

use std::ops::{Add, Mul};

use kconv_core::simd::*;

#[derive(Clone, Copy)]
pub struct Side<S: Simd, const D: usize> {
    pub rho: S::f64s,
    /// The normal component first.
    pub u: [S::f64s; D],
    pub p: S::f64s,
    pub c: S::f64s,
}

/// U = (ρ, ρu), or a flux of it.
#[derive(Clone, Copy)]
pub struct Conserved<S: Simd, const D: usize> {
    pub mass: S::f64s,
    pub momentum: [S::f64s; D],
}

impl<S: Simd, const D: usize> Side<S, D> {
    /// F(U) − sU, the flux through a face that moves at the speed s.
    #[inline(always)]
    pub fn flux_relative_to(&self, speed: S::f64s) -> Conserved<S, D> {
        let mass = self.rho * (self.u[0] - speed);
        let mut momentum = self.u;
        for i in 0..D {
            momentum[i] *= mass;
        }
        momentum[0] += self.p;
        Conserved { mass, momentum }
    }
}

impl<S: Simd, const D: usize> Add for Conserved<S, D> {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self.mass += other.mass;
        for i in 0..D {
            self.momentum[i] += other.momentum[i];
        }
        self
    }
}

impl<S: Simd, const D: usize> Mul<S::f64s> for Conserved<S, D> {
    type Output = Self;

    #[inline(always)]
    fn mul(mut self, factor: S::f64s) -> Self {
        self.mass *= factor;
        for i in 0..D {
            self.momentum[i] *= factor;
        }
        self
    }
}
