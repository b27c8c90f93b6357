//! What every system says about its variables.

/// The most variables that a state has.
pub const MAX_VARIABLES: usize = 5;

/// A conserved variable, and the primitive one that stands in its place.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// Its name in tables and files.
    pub conserved: &'static str,
    /// Its key under `initial`.
    pub primitive: &'static str,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Density,
    /// A wall across this axis reverses it.
    Momentum {
        axis: usize,
    },
    Energy,
}

pub const DENSITY: Variable = Variable { conserved: "rho", primitive: "rho", role: Role::Density };
pub const MOMENTUM: [Variable; 3] = [
    Variable { conserved: "mx", primitive: "u", role: Role::Momentum { axis: 0 } },
    Variable { conserved: "my", primitive: "v", role: Role::Momentum { axis: 1 } },
    Variable { conserved: "mz", primitive: "w", role: Role::Momentum { axis: 2 } },
];
pub const ENERGY: Variable = Variable { conserved: "E", primitive: "p", role: Role::Energy };

impl Variable {
    /// Of the primitive variable.
    pub fn must_be_positive(&self) -> bool {
        match self.role {
            Role::Density | Role::Energy => true,
            Role::Momentum { .. } => false,
        }
    }
}

/// Which variables a state starts with.
#[derive(Clone, Copy)]
pub enum Form {
    Primitive,
    Conserved,
}

/// How the gas in one cell moves.
pub struct Motion {
    pub rho: f64,
    /// Zero along the axes that the mesh does not have.
    pub u: [f64; 3],
    pub sound_speed: f64,
}

/// What a flux of the conserved variables carries with it.
pub struct Transport {
    pub energy: f64,
    /// Zero for the barotropic system.
    pub entropy: f64,
}
