//! ∂ₜρ + div(ρu) = 0 and ∂ₜ(ρu) + div(ρu⊗u) + ∇p = 0, with p = aρ^γ.

use super::variables::{Motion, Role, Variable};
use crate::pressure::PressureLaw;

pub const VARIABLES: [Variable; 4] = [
    Variable { conserved: "rho", primitive: "rho", role: Role::Density },
    Variable { conserved: "mx", primitive: "u", role: Role::Momentum { axis: 0 } },
    Variable { conserved: "my", primitive: "v", role: Role::Momentum { axis: 1 } },
    Variable { conserved: "mz", primitive: "w", role: Role::Momentum { axis: 2 } },
];

pub fn conserved<'a>(variable: usize, primitive: impl Fn(usize) -> &'a [f64], out: &mut [f64]) {
    out.copy_from_slice(primitive(0));
    if variable > 0 {
        out.iter_mut().zip(primitive(variable)).for_each(|(momentum, u)| *momentum *= u);
    }
}

pub fn motion(law: PressureLaw, conserved: &[f64]) -> Motion {
    let rho = conserved[0];
    let u = [1, 2, 3].map(|variable| conserved.get(variable).map_or(0.0, |m| m / rho));
    Motion { rho, u, sound_speed: law.sound_speed(rho) }
}
