//! ∂ₜρ + div(ρu) = 0 and ∂ₜ(ρu) + div(ρu⊗u) + ∇p = 0, with p = aρ^γ.

use super::variables::{DENSITY, MOMENTUM, Motion, Transport, Variable};
use crate::pressure::PressureLaw;

pub const VARIABLES: [Variable; 4] = [DENSITY, MOMENTUM[0], MOMENTUM[1], MOMENTUM[2]];

pub fn conserved<'a>(variable: usize, primitive: impl Fn(usize) -> &'a [f64], out: &mut [f64]) {
    out.copy_from_slice(primitive(0));
    if variable > 0 {
        out.iter_mut().zip(primitive(variable)).for_each(|(momentum, u)| *momentum *= u);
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
