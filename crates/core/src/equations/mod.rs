//! The system of equations as a value: its variables, and what follows from them.

mod barotropic;
mod variables;

pub use variables::{Motion, Role, Variable};

use crate::pressure::PressureLaw;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Equations {
    Barotropic(PressureLaw),
}

impl Equations {
    /// In the order of a stored state.
    pub fn variables(self, dims: usize) -> &'static [Variable] {
        match self {
            Self::Barotropic(_) => &barotropic::VARIABLES[..=dims],
        }
    }

    /// The variables that the analysis measures.
    pub fn analysed_names(self, dims: usize) -> Vec<String> {
        self.variables(dims).iter().map(|variable| variable.conserved.into()).collect()
    }

    pub fn position(self, dims: usize, role: Role) -> Option<usize> {
        self.variables(dims).iter().position(|variable| variable.role == role)
    }

    /// The `pressure` block of the study.
    pub fn law(self) -> PressureLaw {
        match self {
            Self::Barotropic(law) => law,
        }
    }

    /// One conserved variable of some cells. `primitive` gives each primitive one.
    pub fn conserved<'a>(
        self,
        variable: usize,
        primitive: impl Fn(usize) -> &'a [f64],
        out: &mut [f64],
    ) {
        match self {
            Self::Barotropic(_) => barotropic::conserved(variable, primitive, out),
        }
    }

    /// The density, velocity and sound speed of one cell.
    pub fn motion(self, conserved: &[f64]) -> Motion {
        match self {
            Self::Barotropic(law) => barotropic::motion(law, conserved),
        }
    }

    /// The size of the terms that cancel in the total energy of this much mass, but not in its
    /// rounding error.
    pub fn hidden_energy(self, mass: f64) -> f64 {
        match self {
            // aρ ln ρ vanishes at ρ = 1, but the error aδρ that it takes from the density does not.
            Self::Barotropic(law) if law.is_isothermal() => law.a * mass,
            Self::Barotropic(_) => 0.0,
        }
    }
}
