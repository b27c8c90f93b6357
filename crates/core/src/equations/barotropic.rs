//! ∂ₜρ + div(ρu) = 0 and ∂ₜ(ρu) + div(ρu⊗u) + ∇p = 0, with p = aρ^γ.

use super::choice::Equations;
use super::face::{Conserved, Linearisation, Side};
use super::system::{System, Values};
use super::variables::{DENSITY, MOMENTUM, Motion, Transport, Variable};
use crate::math::Power;
use crate::pressure::PressureLaw;
use crate::simd::*;

pub const VARIABLES: [Variable; 4] = [DENSITY, MOMENTUM[0], MOMENTUM[1], MOMENTUM[2]];

#[inline(always)]
pub fn conserved<'a>(variable: usize, primitive: impl Fn(usize) -> &'a [f64], out: &mut [f64]) {
    out.copy_from_slice(primitive(0));
    if variable > 0 {
        for (momentum, u) in out.iter_mut().zip(primitive(variable)) {
            *momentum *= u;
        }
    }
}

pub fn velocity(conserved: &[f64]) -> [f64; 3] {
    [1, 2, 3].map(|variable| conserved.get(variable).map_or(0.0, |m| m / conserved[0]))
}

pub fn motion(law: PressureLaw, conserved: &[f64]) -> Motion {
    let rho = conserved[0];
    Motion { rho, u: velocity(conserved), sound_speed: law.sound_speed(rho) }
}

/// The energy flux is ∇E·F − p uₙ.
pub fn transport(
    law: PressureLaw,
    Motion { rho, u, .. }: Motion,
    axis: usize,
    flux: &[f64],
) -> Transport {
    let p = law.pressure(rho);
    let enthalpy = (law.potential_from(rho, p) + p) / rho;
    let work: f64 = u.iter().zip(&flux[1..]).map(|(u, flux)| u * flux).sum();
    let carried = enthalpy - 0.5 * u.iter().map(|u| u * u).sum::<f64>();
    Transport { energy: carried * flux[0] + (work - p * u[axis]), entropy: 0.0 }
}

#[derive(Clone, Copy)]
pub struct Barotropic(pub PressureLaw);

impl System for Barotropic {
    const HAS_ENERGY: bool = false;

    #[inline(always)]
    fn equations(self) -> Equations {
        Equations::Barotropic(self.0)
    }

    #[inline(always)]
    fn gamma(self) -> f64 {
        self.0.gamma
    }

    #[inline(always)]
    fn primitive<S: Simd, const D: usize>(self, mut values: Values<S>) -> Values<S> {
        let volume = values[0].recip();
        for axis in 0..D {
            values[1 + axis] *= volume;
        }
        values
    }

    fn fill_thermal(self, isa: Isa, rho: &[f64], sound_speeds: &mut [f64]) {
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

    /// uₙ δW + (ρ δuₙ, c² δρ/ρ, 0, 0).
    #[inline(always)]
    fn advection<S: Simd, const D: usize>(self, w: &Values<S>, dw: &Values<S>) -> Values<S> {
        let [rho, u, c] = [w[0], w[1], w[1 + D]];
        let mut rate = *dw;
        rate[0] = u.mul_add(dw[0], rho * dw[1]);
        rate[1] = u.mul_add(dw[1], c * c * (dw[0] * rho.recip()));
        for tangent in 2..=D {
            rate[tangent] = u * dw[tangent];
        }
        rate
    }

    /// Here δp/c² = δρ.
    #[inline(always)]
    fn to_waves<S: Simd, const D: usize>(
        self,
        at: &Linearisation<S, D>,
        change: &Values<S>,
    ) -> Values<S> {
        sound_and_shear_waves(at, change, change[0])
    }

    #[inline(always)]
    fn sum_of_waves<S: Simd, const D: usize>(
        self,
        at: &Linearisation<S, D>,
        waves: &Values<S>,
    ) -> Values<S> {
        mass_and_momentum_of_waves(at, waves, waves[0] + waves[1])
    }

    /// p″ = (γ − 1)c² δρ²/ρ.
    #[inline(always)]
    fn flux_curvature<S: Simd, const D: usize>(
        self,
        w: &Values<S>,
        dw: &Values<S>,
        axis: usize,
    ) -> Values<S> {
        let [rho, c] = [w[0], w[1 + D]];
        let of_pressure = c * c * (self.0.gamma - 1.0) * dw[0] * (dw[0] * rho.recip());
        curvature_of_mass_and_momentum_flux::<S, D>(rho, dw, axis, of_pressure)
    }

    #[inline(always)]
    fn flux_relative_to<S: Simd, const D: usize>(
        self,
        side: &Side<S, D>,
        s: S::f64s,
    ) -> Conserved<S, D> {
        flux_of_mass_and_momentum(side, s)
    }
}

/// ρ(uₙ − s) and ρ(uₙ − s)u + pn, which the full system shares. The energy is left meaningless.
#[inline(always)]
pub(super) fn flux_of_mass_and_momentum<S: Simd, const D: usize>(
    side: &Side<S, D>,
    s: S::f64s,
) -> Conserved<S, D> {
    let &Side { rho, u, p, .. } = side;
    let mass = rho * (u[0] - s);
    let mut momentum = u;
    for i in 0..D {
        momentum[i] *= mass;
    }
    momentum[0] += p;
    Conserved { mass, momentum, energy: mass }
}

/// ½(δp/c² ∓ ρ δuₙ/c), and ρ δu along each tangent, with ρ δu = δm − u δρ. The full system shares these.
#[inline(always)]
pub(super) fn sound_and_shear_waves<S: Simd, const D: usize>(
    at: &Linearisation<S, D>,
    change: &Values<S>,
    dp_over_c_squared: S::f64s,
) -> Values<S> {
    let mut waves = *change;
    for i in 0..D {
        waves[1 + i] = (-at.u[i]).mul_add(change[0], change[1 + i]);
    }
    let of_velocity = waves[1] * at.inverse_c;
    waves[0] = (dp_over_c_squared - of_velocity) * 0.5;
    waves[1] = (dp_over_c_squared + of_velocity) * 0.5;
    waves
}

/// δρ, and δm = ρ δu + u δρ.
#[inline(always)]
pub(super) fn mass_and_momentum_of_waves<S: Simd, const D: usize>(
    at: &Linearisation<S, D>,
    waves: &Values<S>,
    d_rho: S::f64s,
) -> Values<S> {
    let mut change = *waves;
    change[0] = d_rho;
    change[1] = at.c * (waves[1] - waves[0]);
    for i in 0..D {
        change[1 + i] = at.u[i].mul_add(d_rho, change[1 + i]);
    }
    change
}

/// 0, and 2ρ δuₙ δu + p″n. The full system shares these.
#[inline(always)]
pub(super) fn curvature_of_mass_and_momentum_flux<S: Simd, const D: usize>(
    rho: S::f64s,
    dw: &Values<S>,
    axis: usize,
    of_pressure: S::f64s,
) -> Values<S> {
    let mut curvature = [rho * 0.0; _];
    for i in 0..D {
        curvature[1 + i] = rho * 2.0 * dw[1 + axis] * dw[1 + i];
    }
    curvature[1 + axis] += of_pressure;
    curvature
}
