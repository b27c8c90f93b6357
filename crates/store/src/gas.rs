//! Which of a case's variables describe the gas.

use kconv_core::equations::{Equations, Role, euler};
use kconv_core::pressure::PressureLaw;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gas {
    /// Of the full system, only γ counts.
    pub law: PressureLaw,
    pub density: usize,
    /// The components of the momentum, or of the velocity.
    pub motion: Vec<usize>,
    pub motion_is_velocity: bool,
    /// For the full system. Its last variable is the entropy, which is not stored.
    pub heat: Option<Heat>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Heat {
    Energy(usize),
    Pressure(usize),
}

impl Heat {
    pub fn variable(self) -> usize {
        let (Self::Energy(variable) | Self::Pressure(variable)) = self;
        variable
    }
}

impl Gas {
    /// For the states that kconv itself stores.
    pub fn of(equations: Equations, dims: usize) -> Option<Self> {
        let momentum = |axis| equations.position(dims, Role::Momentum { axis });
        Some(Self {
            law: equations.law(),
            density: equations.position(dims, Role::Density)?,
            motion: (0..dims).map(momentum).collect::<Option<_>>()?,
            motion_is_velocity: false,
            heat: equations.position(dims, Role::Energy).map(Heat::Energy),
        })
    }

    pub fn equations(&self) -> Equations {
        match self.heat {
            Some(_) => Equations::Euler { gamma: self.law.gamma },
            None => Equations::Barotropic(self.law),
        }
    }

    /// Of a cell with these stored values. A vacuum is at rest.
    pub fn velocity(&self, axis: usize, value: impl Fn(usize) -> f64) -> f64 {
        let motion = value(self.motion[axis]);
        if self.motion_is_velocity || motion == 0.0 { motion } else { motion / value(self.density) }
    }

    /// A vacuum has none.
    pub fn pressure(&self, value: impl Fn(usize) -> f64) -> f64 {
        let rho = value(self.density);
        match self.heat {
            None => self.law.pressure(rho),
            Some(Heat::Pressure(p)) => value(p),
            Some(Heat::Energy(_)) if rho == 0.0 => 0.0,
            Some(Heat::Energy(energy)) => {
                let twice = |motion: f64| {
                    motion * if self.motion_is_velocity { rho * motion } else { motion / rho }
                };
                let kinetic =
                    0.5 * self.motion.iter().map(|&variable| twice(value(variable))).sum::<f64>();
                euler::pressure(self.law.gamma, value(energy), kinetic)
            }
        }
    }

    pub fn entropy(&self, value: impl Fn(usize) -> f64) -> f64 {
        euler::entropy(self.law.gamma, value(self.density), self.pressure(value))
    }
}
