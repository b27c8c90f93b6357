//! The two systems of equations. `barotropic.rs` and `euler.rs` each have the physics of one, and
//! [`Equations`] chooses between them at run time.

mod barotropic;
mod choice;
pub mod euler;
mod face;
mod system;
mod variables;

pub use barotropic::Barotropic;
pub use choice::Equations;
pub use euler::Euler;
pub use face::{Conserved, Linearisation, Side, squared};
pub use system::{System, Values, vector_of};
pub use variables::{Form, MAX_VARIABLES, Motion, Role, Transport, Variable};

use crate::pressure::PressureLaw;

impl Equations {
    /// In the order of a stored state.
    pub fn variables(self, dims: usize) -> &'static [Variable] {
        match self {
            Self::Barotropic(_) => &barotropic::VARIABLES[..=dims],
            Self::Euler { .. } => euler::VARIABLES[dims - 1],
        }
    }

    pub fn has_entropy(self) -> bool {
        matches!(self, Self::Euler { .. })
    }

    /// The variables that the analysis measures.
    pub fn analysed_names(self, dims: usize) -> Vec<String> {
        let stored = self.variables(dims).iter().map(|variable| variable.conserved);
        stored.chain(self.has_entropy().then_some(euler::ENTROPY_NAME)).map(String::from).collect()
    }

    pub fn position(self, dims: usize, role: Role) -> Option<usize> {
        self.variables(dims).iter().position(|variable| variable.role == role)
    }

    /// For the full system, the law of the gas that has S = 0.
    pub fn law(self) -> PressureLaw {
        match self {
            Self::Barotropic(law) => law,
            Self::Euler { gamma } => PressureLaw { a: 1.0, gamma },
        }
    }

    pub fn gamma(self) -> f64 {
        self.law().gamma
    }

    /// One conserved variable of some cells. `primitive` gives each primitive one.
    #[inline(always)]
    pub fn conserved<'a>(
        self,
        dims: usize,
        variable: usize,
        primitive: impl Fn(usize) -> &'a [f64],
        out: &mut [f64],
    ) {
        match self {
            Self::Barotropic(_) => barotropic::conserved(variable, primitive, out),
            Self::Euler { gamma } => euler::conserved(gamma, dims, variable, primitive, out),
        }
    }

    /// Of one cell.
    pub fn pressure(self, primitive: &[f64]) -> f64 {
        match self {
            Self::Barotropic(law) => law.pressure(primitive[0]),
            Self::Euler { .. } => primitive[primitive.len() - 1],
        }
    }

    /// The density, velocity and sound speed of one cell.
    pub fn motion(self, conserved: &[f64]) -> Motion {
        match self {
            Self::Barotropic(law) => barotropic::motion(law, conserved),
            Self::Euler { gamma } => euler::motion(gamma, conserved),
        }
    }

    /// What a numerical flux along `axis` takes from the cell beside it, to first order in its
    /// difference from that cell's own flux.
    pub fn transport(self, conserved: &[f64], axis: usize, flux: &[f64]) -> Transport {
        let motion = self.motion(conserved);
        match self {
            Self::Barotropic(law) => barotropic::transport(law, motion, axis, flux),
            Self::Euler { gamma } => euler::transport(gamma, motion, axis, flux),
        }
    }

    /// The size of the terms that cancel in the total energy of this much mass, but not in its
    /// rounding error.
    pub fn hidden_energy(self, mass: f64) -> f64 {
        match self {
            // aρ ln ρ vanishes at ρ = 1, but the error aδρ that it takes from the density does not.
            Self::Barotropic(law) if law.is_isothermal() => law.a * mass,
            Self::Barotropic(_) | Self::Euler { .. } => 0.0,
        }
    }
}
