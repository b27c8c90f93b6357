//! ∂ₜρ + div m = 0, ∂ₜm + div(m⊗u) + ∇p = 0 and ∂ₜE + div((E + p)u) = 0, with m = ρu and
//! p = (γ − 1)(E − ½ρ|u|²).

use super::barotropic;
use super::variables::{DENSITY, ENERGY, MOMENTUM, Motion, Transport, Variable};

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

/// S/ρ.
pub fn specific_entropy(gamma: f64, rho: f64, p: f64) -> f64 {
    (p.ln() - gamma * rho.ln()) / (gamma - 1.0)
}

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
        out.iter_mut().zip(primitive(1 + axis)).for_each(|(square, u)| *square += u * u);
    }
    for ((out, rho), p) in out.iter_mut().zip(primitive(0)).zip(primitive(variable)) {
        *out = p / (gamma - 1.0) + 0.5 * rho * *out;
    }
}

pub(super) fn motion(gamma: f64, conserved: &[f64]) -> Motion {
    let (moving, energy) = conserved.split_at(conserved.len() - 1);
    let (rho, u) = (moving[0], barotropic::velocity(moving));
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
    let (temperature, energy) = (sound_speed * sound_speed / gamma, flux[flux.len() - 1]);
    let work: f64 = u.iter().zip(&flux[1..]).map(|(u, flux)| u * flux).sum();
    let heat = energy - work + 0.5 * u.iter().map(|u| u * u).sum::<f64>() * flux[0];
    let carried = specific_entropy(gamma, rho, rho * temperature) - gamma / (gamma - 1.0);
    Transport { energy, entropy: carried * flux[0] + heat / temperature + rho * u[axis] }
}
