//! The gas on one side of a vector of faces, with the normal as the first axis.

use std::ops::{Add, Mul};

use crate::simd::*;

#[derive(Clone, Copy)]
pub struct Side<S: Simd, const D: usize> {
    pub rho: S::f64s,
    /// The normal component first.
    pub u: [S::f64s; D],
    pub p: S::f64s,
    pub c: S::f64s,
}

/// U = (ρ, ρu, E), or a flux of it. The barotropic system never uses the energy.
#[derive(Clone, Copy)]
pub struct Conserved<S: Simd, const D: usize> {
    pub mass: S::f64s,
    pub momentum: [S::f64s; D],
    pub energy: S::f64s,
}

/// The state at which a system's eigenvectors are taken.
#[derive(Clone, Copy)]
pub struct Linearisation<S: Simd, const D: usize> {
    /// The normal component first.
    pub u: [S::f64s; D],
    pub c: S::f64s,
    pub inverse_c: S::f64s,
}

/// |u|², without fused operations, so that swapping x and y changes no bit.
#[inline(always)]
pub fn squared<V: Copy + Add<Output = V> + Mul<Output = V>>(vector: &[V]) -> V {
    let mut sum = vector[0] * vector[0];
    for &component in &vector[1..] {
        sum = sum + component * component;
    }
    sum
}

impl<S: Simd, const D: usize> Side<S, D> {
    /// This side in the lanes of `mask`, and else the other.
    #[inline(always)]
    pub fn or(&self, other: &Self, mask: S::mask64s) -> Self {
        let mut u = self.u;
        for i in 0..D {
            u[i] = mask.select(self.u[i], other.u[i]);
        }
        Self {
            rho: mask.select(self.rho, other.rho),
            u,
            p: mask.select(self.p, other.p),
            c: mask.select(self.c, other.c),
        }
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
        self.energy += other.energy;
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
        self.energy *= factor;
        self
    }
}
