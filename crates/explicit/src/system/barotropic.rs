//! ∂ₜρ + div(ρu) = 0 and ∂ₜ(ρu) + div(ρu⊗u) + ∇p = 0, with p = aρ^γ.

use kconv_core::equations::Equations;
use kconv_core::math::Power;
use kconv_core::pressure::PressureLaw;
use kconv_core::simd::*;

use super::interface::{System, Values};

#[derive(Clone, Copy)]
pub struct Barotropic(pub PressureLaw);

impl System for Barotropic {
    const HAS_ENERGY: bool = false;

    #[inline(always)]
    fn equations(self) -> Equations {
        Equations::Barotropic(self.0)
    }

    #[inline(always)]
    fn primitive<S: Simd, const D: usize>(self, mut values: Values<S>) -> Values<S> {
        let volume = values[0].recip();
        for axis in 0..D {
            values[1 + axis] *= volume;
        }
        values
    }

    fn complete(self, isa: Isa, rho: &[f64], sound_speeds: &mut [f64]) {
        let PressureLaw { a, gamma } = self.0;
        Power::new(0.5 * (gamma - 1.0)).of_row(isa, (a * gamma).sqrt(), rho, sound_speeds, &[]);
    }

    #[inline(always)]
    fn pressure<S: Simd>(self, rho: S::f64s, c: S::f64s) -> S::f64s {
        rho * c * c * self.0.gamma.recip()
    }

    #[inline(always)]
    fn sound_speed<S: Simd>(self, _: S::f64s, c: S::f64s) -> S::f64s {
        c
    }
}
