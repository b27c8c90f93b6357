//! ∂ₜρ + div(ρu) = 0, ∂ₜ(ρu) + div(ρu⊗u) + ∇p = 0 and ∂ₜE + div((E + p)u) = 0, with
//! p = (γ − 1)(E − ½ρ|u|²).

use kconv_core::equations::Equations;
use kconv_core::simd::*;

use super::interface::{System, Values};
use crate::face::squared;

#[derive(Clone, Copy)]
pub struct Euler {
    pub gamma: f64,
}

impl System for Euler {
    const HAS_ENERGY: bool = true;

    #[inline(always)]
    fn equations(self) -> Equations {
        Equations::Euler { gamma: self.gamma }
    }

    #[inline(always)]
    fn primitive<S: Simd, const D: usize>(self, mut values: Values<S>) -> Values<S> {
        let (rho, energy) = (values[0], values[1 + D]);
        let volume = rho.recip();
        for axis in 0..D {
            values[1 + axis] *= volume;
        }
        let internal = (rho * -0.5).mul_add(squared(&values[1..=D]), energy);
        values[1 + D] = internal * (self.gamma - 1.0);
        values
    }

    #[inline(always)]
    fn complete(self, _: Isa, _: &[f64], _: &mut [f64]) {}

    #[inline(always)]
    fn pressure<S: Simd>(self, _: S::f64s, p: S::f64s) -> S::f64s {
        p
    }

    #[inline(always)]
    fn sound_speed<S: Simd>(self, rho: S::f64s, p: S::f64s) -> S::f64s {
        (p * self.gamma / rho).sqrt()
    }
}
