//! The problem that a case solves, whatever the mesh and the method.

use kconv_core::boundary::Sides;
use kconv_core::equations::Equations;
use kconv_core::given::Given;
use kconv_core::mesh::Mesh;
use kconv_core::terms::{Term, Walls};
use kconv_settings::method::Method;

use crate::axis::{self, AxisRecipe};
use crate::level::Level;
use kconv_sampling::cell_averages::CellAverages;
use kconv_sampling::problem::Problem;

/// The fingerprint, the schemes, their fast paths and the step estimate each take this apart without
/// `..`. So a new field fails the build until all have dealt with it.
#[derive(Clone, Debug)]
pub struct Flow {
    pub axes: Vec<AxisRecipe>,
    pub sides: Vec<Sides>,
    pub equations: Equations,
    /// But for the viscosity, which is each level's own.
    pub terms: Vec<Term>,
    /// For the `no-slip` ends. None if they are at rest and adiabatic.
    pub walls: Option<Walls>,
    /// For the `given` ends.
    pub exterior: Option<Given>,
    pub initial: CellAverages,
    /// The steady state that the explicit schemes keep.
    pub equilibrium: Option<CellAverages>,
    pub final_time: f64,
    /// For a `formula` reference.
    pub solution: Option<CellAverages>,
}

impl Flow {
    pub fn dims(&self) -> usize {
        self.axes.len()
    }

    pub fn domain(&self) -> Vec<[f64; 2]> {
        self.axes.iter().map(|axis| axis.extent).collect()
    }

    pub fn is_graded(&self) -> bool {
        self.axes.iter().any(|axis| axis.grading.is_some())
    }

    pub(crate) fn grading_digests(&self) -> Vec<Option<String>> {
        axis::grading_digests(&self.axes)
    }

    /// Whether a scheme keeps something from the start of the run that no checkpoint has.
    pub fn holds_initial_data(&self) -> bool {
        self.equilibrium.is_some()
            || self.sides.as_flattened().iter().any(|side| side.has_exterior())
    }

    pub fn has_unsteady_source(&self) -> bool {
        self.terms.iter().any(|term| match term {
            Term::Source(source) => !source.is_steady(),
            Term::SourceOfState(source) => !source.is_steady(),
            Term::Gravity(_) | Term::Viscosity(..) => false,
        })
    }

    pub fn mesh(&self, level: &Level) -> Result<Mesh, Problem> {
        axis::mesh(&self.axes, &level.cells)
    }

    /// None for a level that is not given by formulas.
    pub fn solution_of(&self, level: &Level) -> Option<&CellAverages> {
        if level.method == Method::Formula { self.solution.as_ref() } else { None }
    }
}
