//! The right-hand side is ∂ₜU = −div F(U) + Σ terms. The schemes have the flux, and this has the terms.

mod gravity;
mod interface;
mod rates;
mod source;
mod source_of_state;
mod viscosity;

use std::sync::Arc;

use crate::equations::Equations;
use crate::failure::Failure;
use crate::field::Field;
use crate::formulas::Formulas;
use crate::given::Given;
use crate::grid::{Grid, Row};
use crate::slab::Slab;
use crate::state::State;
use crate::totals::ViscousBalance;
use gravity::Gravity;
use interface::NetForce;
use source::Source;
use source_of_state::SourceOfState;

pub use interface::{Input, Rates, SourceFormulas, Span, TermOnGrid};
pub use rates::Stepping;
pub use viscosity::{Viscosity, Viscous, ViscousOperator, Walls};

/// A term as a study states it. None is zero.
#[derive(Clone, Debug)]
pub enum Term {
    Source(Arc<dyn SourceFormulas>),
    /// One formula for each conserved variable.
    SourceOfState(Arc<dyn Formulas>),
    Gravity([f64; 3]),
    /// With the values for the `no-slip` and the `given` sides.
    Viscosity(Viscosity, Option<Walls>, Option<Given>),
}

impl Term {
    /// Whether it has values of its own for every variable, the density included.
    pub fn is_source(&self) -> bool {
        match self {
            Self::Source(_) | Self::SourceOfState(_) => true,
            Self::Gravity(_) | Self::Viscosity(..) => false,
        }
    }
}

/// All terms on one grid. Their rates are summed in the order of their list, the viscosity last.
#[derive(Default)]
pub struct Terms {
    forces: Vec<Box<dyn TermOnGrid>>,
    has_source: bool,
    /// The split scheme takes it out, to advance it by itself.
    pub viscous: Option<Viscous>,
}

impl Terms {
    pub fn new(terms: &[Term], grid: &Grid, equations: Equations, final_time: f64) -> Self {
        let dims = grid.dims();
        let variables = equations.variables(dims).len();
        let mut all = Self { has_source: terms.iter().any(Term::is_source), ..Self::default() };
        for term in terms.iter().cloned() {
            match term {
                Term::Source(formulas) => {
                    all.forces.push(Box::new(Source::new(formulas, grid, variables, final_time)))
                }
                Term::SourceOfState(formulas) => all
                    .forces
                    .push(Box::new(SourceOfState::new(formulas, grid, equations, final_time))),
                Term::Gravity(g) => all.forces.push(Box::new(Gravity {
                    g,
                    dims,
                    has_energy: equations.has_entropy(),
                })),
                Term::Viscosity(viscosity, walls, given) => {
                    all.viscous = Some(Viscous::new(viscosity, walls, given, grid, equations))
                }
            }
        }
        all
    }

    fn all(&self) -> impl Iterator<Item = &dyn TermOnGrid> {
        let viscous = self.viscous.iter().map(|viscous| viscous as &dyn TermOnGrid);
        self.forces.iter().map(|force| &**force).chain(viscous)
    }

    pub fn is_empty(&self) -> bool {
        self.forces.is_empty() && self.viscous.is_none()
    }

    pub fn has_source(&self) -> bool {
        self.has_source
    }

    pub fn has_force(&self) -> bool {
        !self.forces.is_empty()
    }

    /// How many cells along an axis their rates look.
    pub fn reach(&self) -> usize {
        self.all().map(|term| term.reach()).fold(0, usize::max)
    }

    /// All ranks call this together.
    pub fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure> {
        self.forces.iter_mut().try_for_each(|force| force.prepare(slab, input))?;
        self.viscous.iter_mut().try_for_each(|viscous| viscous.prepare(slab, input))
    }

    /// Adds their share of ∂ₜU, for the state that they were prepared for.
    pub fn add_rates(&self, grid: &Grid, state: &Field<f64>, rates: &mut Rates) {
        for term in self.all() {
            term.add_rates(grid, state, rates);
        }
    }

    /// Shows `take` their share of ∂ₜU in one part of a row after another.
    pub fn rates_in_row(
        &self,
        grid: &Grid,
        state: &Field<f64>,
        row: Row,
        take: impl FnMut(&Rates),
    ) -> ViscousBalance {
        Rates::in_row(grid, row, |rates| self.add_rates(grid, state, rates), take)
    }

    /// The sum of theirs: see [`TermOnGrid::stiffness`]. All ranks call this together.
    pub fn stiffness(&self, slab: &Slab, input: Input, rho_min: f64) -> f64 {
        self.all().map(|term| term.stiffness(slab, input, rho_min)).sum()
    }

    /// The longest step from `time` in which the forces change the state, and each of them itself
    /// changes, by no more than the share θ = 2 cfl/√k. None without forces.
    ///
    /// θ falls with k, so that the solution converges. It falls more slowly than the waves' step, so
    /// that this limit binds only where the forces are strong. All ranks call this together.
    pub fn longest_step(
        &mut self,
        slab: &Slab,
        state: &State,
        time: f64,
        stepping: Stepping,
    ) -> Option<f64> {
        let forces = &mut self.forces;
        if forces.is_empty() {
            return None;
        }
        let ahead =
            Input::of(state, time).within(Some(Span { from: time, to: time, has_one_stage: true }));
        if forces.iter_mut().any(|force| force.prepare(slab, ahead).is_err()) {
            // The step itself reports a term that is not finite.
            return Some(f64::INFINITY);
        }
        let mesh = &slab.grid.mesh;
        let k = (0..mesh.dims()).map(|axis| mesh.cells(axis)).fold(1, usize::max);
        let share = 2.0 * stepping.cfl.min(1.0) / (k as f64).sqrt();

        let mut net = NetForce::default();
        for force in forces.iter() {
            force.add_force(&mut net);
        }
        let for_state = share / rates::fastest(slab, state, &net, stepping);
        let for_each = forces.iter().map(|force| force.longest_step(slab, time, share));
        Some(for_each.fold(for_state, f64::min))
    }
}
