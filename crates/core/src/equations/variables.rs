//! What every system says about its variables.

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
}

impl Variable {
    /// Of the primitive variable.
    pub fn must_be_positive(&self) -> bool {
        match self.role {
            Role::Density => true,
            Role::Momentum { .. } => false,
        }
    }
}

/// How the gas in one cell moves.
pub struct Motion {
    pub rho: f64,
    /// Zero along the axes that the mesh does not have.
    pub u: [f64; 3],
    pub sound_speed: f64,
}
