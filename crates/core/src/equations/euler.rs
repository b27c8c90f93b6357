//! ∂ₜρ + div m = 0, ∂ₜm + div(m⊗u) + ∇p = 0 and ∂ₜE + div((E + p)u) = 0, with m = ρu and
//! p = (γ − 1)(E − ½ρ|u|²).

use super::barotropic;
use super::choice::Equations;
use super::face::{Conserved, Linearisation, Side, squared};
use super::system::{System, Values, vector_of};
use super::variables::{DENSITY, ENERGY, MOMENTUM, Motion, Transport, Variable};
use crate::simd::*;

/// In 1, 2 and 3 dimensions.
pub(super) const VARIABLES: [&[Variable]; 3] = [
    &[DENSITY, MOMENTUM[0], ENERGY],
    &[DENSITY, MOMENTUM[0], MOMENTUM[1], ENERGY],
    &[DENSITY, MOMENTUM[0], MOMENTUM[1], MOMENTUM[2], ENERGY],
];

pub const ENTROPY_NAME: &str = "S";

pub fn pressure(gamma: f64, energy: f64, kinetic: f64) -> f64 {
    (gamma - 1.0) * (energy - kinetic)
}

#[inline]
pub fn energy(gamma: f64, p: f64, kinetic: f64) -> f64 {
    p / (gamma - 1.0) + kinetic
}

/// S = ρ ln(p/ρ^γ)/(γ − 1). A vacuum has none.
pub fn entropy(gamma: f64, rho: f64, p: f64) -> f64 {
    // At the edge of an exact vacuum, rounding may leave no pressure.
    let p = p.max(f64::MIN_POSITIVE);
    if rho == 0.0 { 0.0 } else { rho * specific_entropy(gamma, rho, p) }
}

/// S/ρ.
fn specific_entropy(gamma: f64, rho: f64, p: f64) -> f64 {
    (p.ln() - gamma * rho.ln()) / (gamma - 1.0)
}

#[inline(always)]
pub(super) fn conserved<'a>(
    gamma: f64,
    dims: usize,
    variable: usize,
    primitive: impl Fn(usize) -> &'a [f64],
    out: &mut [f64],
) {
    if variable <= dims {
        return barotropic::conserved(variable, primitive, out);
    }
    out.fill(0.0);
    for axis in 0..dims {
        for (square, u) in out.iter_mut().zip(primitive(1 + axis)) {
            *square += u * u;
        }
    }
    for ((out, rho), p) in out.iter_mut().zip(primitive(0)).zip(primitive(variable)) {
        *out = energy(gamma, *p, 0.5 * rho * *out);
    }
}

pub(super) fn motion(gamma: f64, conserved: &[f64]) -> Motion {
    let (moving, energy) = conserved.split_at(conserved.len() - 1);
    let rho = moving[0];
    let u = barotropic::velocity(moving);
    let p = pressure(gamma, energy[0], 0.5 * rho * u.iter().map(|u| u * u).sum::<f64>());
    Motion { rho, u, sound_speed: (gamma * p / rho).sqrt() }
}

/// The entropy flux is ∇S·F + ρuₙ.
pub(super) fn transport(
    gamma: f64,
    Motion { rho, u, sound_speed }: Motion,
    axis: usize,
    flux: &[f64],
) -> Transport {
    let temperature = sound_speed * sound_speed / gamma;
    let energy = flux[flux.len() - 1];
    let work: f64 = u.iter().zip(&flux[1..]).map(|(u, flux)| u * flux).sum();
    let heat = energy - work + 0.5 * u.iter().map(|u| u * u).sum::<f64>() * flux[0];
    let carried = specific_entropy(gamma, rho, rho * temperature) - gamma / (gamma - 1.0);
    Transport { energy, entropy: carried * flux[0] + heat / temperature + rho * u[axis] }
}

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
    fn gamma(self) -> f64 {
        self.gamma
    }

    #[inline(always)]
    fn primitive<S: Simd, const D: usize>(self, mut values: Values<S>) -> Values<S> {
        let rho = values[0];
        let energy = values[1 + D];
        let volume = rho.recip();
        for axis in 0..D {
            values[1 + axis] *= volume;
        }
        let internal = (rho * -0.5).mul_add(squared(&vector_of::<S, D>(&values)), energy);
        values[1 + D] = internal * (self.gamma - 1.0);
        values
    }

    #[inline(always)]
    fn fill_thermal(self, _: Isa, _: &[f64], _: &mut [f64]) {}

    #[inline(always)]
    fn pressure<S: Simd>(self, _: S::f64s, p: S::f64s) -> S::f64s {
        p
    }

    #[inline(always)]
    fn sound_speed<S: Simd>(self, rho: S::f64s, p: S::f64s) -> S::f64s {
        (p * self.gamma / rho).sqrt()
    }

    /// uₙ δW + (ρ δuₙ, δp/ρ, 0, 0, γp δuₙ).
    #[inline(always)]
    fn advection<S: Simd, const D: usize>(self, w: &Values<S>, dw: &Values<S>) -> Values<S> {
        let [rho, u, p] = [w[0], w[1], w[1 + D]];
        let mut rate = *dw;
        rate[0] = u.mul_add(dw[0], rho * dw[1]);
        rate[1] = u.mul_add(dw[1], dw[1 + D] * rho.recip());
        for tangent in 2..=D {
            rate[tangent] = u * dw[tangent];
        }
        rate[1 + D] = u.mul_add(dw[1 + D], p * self.gamma * dw[1]);
        rate
    }

    /// With δp = (γ − 1)(δE − δK). The entropy wave is δρ − δp/c².
    #[inline(always)]
    fn to_waves<S: Simd, const D: usize>(
        self,
        at: &Linearisation<S, D>,
        change: &Values<S>,
    ) -> Values<S> {
        let dp = (change[1 + D] - change_of_kinetic_energy(at, change)) * (self.gamma - 1.0);
        let dp_over_c_squared = dp * (at.inverse_c * at.inverse_c);
        let mut waves = barotropic::sound_and_shear_waves(at, change, dp_over_c_squared);
        waves[1 + D] = change[0] - dp_over_c_squared;
        waves
    }

    #[inline(always)]
    fn sum_of_waves<S: Simd, const D: usize>(
        self,
        at: &Linearisation<S, D>,
        waves: &Values<S>,
    ) -> Values<S> {
        let dp_over_c_squared = waves[0] + waves[1];
        let mut change =
            barotropic::mass_and_momentum_of_waves(at, waves, dp_over_c_squared + waves[1 + D]);
        let internal = dp_over_c_squared * (at.c * at.c * (1.0 / (self.gamma - 1.0)));
        change[1 + D] = internal + change_of_kinetic_energy(at, &change);
        change
    }

    /// p″ = −(γ − 1)ρ|δu|². The energy's is 2 δuₙ ρ δH + uₙ p″, with the enthalpy H = (E + p)/ρ.
    #[inline(always)]
    fn flux_curvature<S: Simd, const D: usize>(
        self,
        w: &Values<S>,
        dw: &Values<S>,
        axis: usize,
    ) -> Values<S> {
        let gamma = self.gamma;
        let [rho, p] = [w[0], w[1 + D]];
        let of_pressure = rho * (1.0 - gamma) * squared(&vector_of::<S, D>(dw));
        let mut u_du = w[1] * dw[1];
        for i in 2..=D {
            u_du += w[i] * dw[i];
        }
        let rho_dh = (dw[1 + D] - p * rho.recip() * dw[0]) * (gamma / (gamma - 1.0)) + rho * u_du;
        let mut curvature =
            barotropic::curvature_of_mass_and_momentum_flux::<S, D>(rho, dw, axis, of_pressure);
        curvature[1 + D] = dw[1 + axis] * 2.0 * rho_dh + w[1 + axis] * of_pressure;
        curvature
    }

    /// The energy's is (uₙ − s)E + puₙ = ½ρ(uₙ − s)|u|² + p((uₙ − s)/(γ − 1) + uₙ).
    #[inline(always)]
    fn flux_relative_to<S: Simd, const D: usize>(
        self,
        side: &Side<S, D>,
        s: S::f64s,
    ) -> Conserved<S, D> {
        let &Side { u, p, .. } = side;
        let flux = barotropic::flux_of_mass_and_momentum(side, s);
        let thermal = p * (u[0] - s).mul_add(1.0 / (self.gamma - 1.0), u[0]);
        Conserved { energy: (flux.mass * 0.5).mul_add(squared(&u), thermal), ..flux }
    }
}

/// δK = u·δm − ½|u|² δρ.
#[inline(always)]
fn change_of_kinetic_energy<S: Simd, const D: usize>(
    at: &Linearisation<S, D>,
    change: &Values<S>,
) -> S::f64s {
    let mut sum = squared(&at.u) * -0.5 * change[0];
    for i in 0..D {
        sum = at.u[i].mul_add(change[1 + i], sum);
    }
    sum
}
