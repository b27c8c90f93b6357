//! The right-hand side is ∂ₜU = −div F(U) + Σ terms. The schemes have the flux, and this has the terms.

mod gravity;
mod interface;
mod profile;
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
use interface::{NetForce, TermOnGrid};
use source::Source;
use source_of_state::SourceOfState;
use viscosity::Viscous;

pub use interface::{Input, Rates, SourceFormulas};
pub use rates::Stepping;
pub use viscosity::{Viscosity, Walls};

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
    /// Whether it drives the gas.
    pub fn is_force(&self) -> bool {
        match self {
            Self::Source(_) | Self::SourceOfState(_) | Self::Gravity(_) => true,
            Self::Viscosity(..) => false,
        }
    }

    /// Whether it has values of its own for every variable, the density included.
    pub fn is_source(&self) -> bool {
        match self {
            Self::Source(_) | Self::SourceOfState(_) => true,
            Self::Gravity(_) | Self::Viscosity(..) => false,
        }
    }
}

/// All terms on one grid. Their rates are summed in the order of their list.
#[derive(Default)]
pub struct Terms(Vec<(Term, Box<dyn TermOnGrid>)>);

impl Terms {
    pub fn new(terms: &[Term], grid: &Grid, equations: Equations, final_time: f64) -> Self {
        let variables = equations.variables(grid.dims()).len();
        let on_grid = |term: &Term| -> Box<dyn TermOnGrid> {
            match term {
                Term::Source(formulas) => {
                    Box::new(Source::new(formulas.clone(), grid, variables, final_time))
                }
                Term::SourceOfState(formulas) => {
                    Box::new(SourceOfState::new(formulas.clone(), grid, equations, final_time))
                }
                Term::Gravity(g) => Box::new(Gravity {
                    g: *g,
                    dims: grid.dims(),
                    has_energy: equations.has_entropy(),
                }),
                Term::Viscosity(viscosity, walls, given) => {
                    let walls = walls.clone();
                    let given = given.clone();
                    match grid.dims() {
                        1 => Box::new(Viscous::<1>::new(*viscosity, walls, given, grid, equations)),
                        2 => Box::new(Viscous::<2>::new(*viscosity, walls, given, grid, equations)),
                        _ => Box::new(Viscous::<3>::new(*viscosity, walls, given, grid, equations)),
                    }
                }
            }
        };
        Self(terms.iter().map(|term| (term.clone(), on_grid(term))).collect())
    }

    /// Leaves the forces, and returns the others.
    pub fn split_off_viscosity(&mut self) -> Self {
        Self(self.0.extract_if(.., |(term, _)| !term.is_force()).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_source(&self) -> bool {
        self.0.iter().any(|(term, _)| term.is_source())
    }

    pub fn has_force(&self) -> bool {
        self.0.iter().any(|(term, _)| term.is_force())
    }

    pub fn has_viscosity(&self) -> bool {
        self.0.iter().any(|(term, _)| matches!(term, Term::Viscosity(..)))
    }

    /// How many cells along an axis their rates look.
    pub fn reach(&self) -> usize {
        self.0.iter().map(|(_, term)| term.reach()).fold(0, usize::max)
    }

    /// All ranks call this together.
    pub fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure> {
        self.0.iter_mut().try_for_each(|(_, term)| term.prepare(slab, input))
    }

    /// Adds their share of ∂ₜU, for the state that they were prepared for.
    pub fn add_rates(&self, grid: &Grid, state: &Field<f64>, rates: &mut Rates) {
        for (_, term) in &self.0 {
            term.add_rates(grid, state, rates);
        }
    }

    /// Shows `take` their share of ∂ₜU in one part of a row after another.
    pub fn rates_in_row(
        &self,
        grid: &Grid,
        state: &Field<f64>,
        row: Row,
        mut take: impl FnMut(&Rates),
    ) -> ViscousBalance {
        let mut viscous = ViscousBalance::default();
        let cells = grid.mesh.cells(0);
        let mut rates = Rates::default();
        for first in (0..cells).step_by(Rates::WIDTH) {
            rates.restart(row, first..cells.min(first + Rates::WIDTH), 2 + grid.dims());
            self.add_rates(grid, state, &mut rates);
            take(&rates);
            viscous = viscous + rates.viscous;
        }
        viscous
    }

    /// The sum of theirs: see [`TermOnGrid::stiffness`]. All ranks call this together.
    pub fn stiffness(&self, slab: &Slab, input: Input, rho_min: f64) -> f64 {
        self.0.iter().map(|(_, term)| term.stiffness(slab, input, rho_min)).sum()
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
        let mut forces: Vec<_> =
            self.0.iter_mut().filter(|(term, _)| term.is_force()).map(|(_, force)| force).collect();
        if forces.is_empty() {
            return None;
        }
        if forces.iter_mut().any(|force| force.prepare(slab, Input::of(state, time)).is_err()) {
            // The step itself reports a term that is not finite.
            return Some(f64::INFINITY);
        }
        let mesh = &slab.grid.mesh;
        let k = (0..mesh.dims()).map(|axis| mesh.cells(axis)).fold(1, usize::max);
        let share = 2.0 * stepping.cfl.min(1.0) / (k as f64).sqrt();

        let mut net = NetForce::default();
        for force in &forces {
            force.add_force(&mut net);
        }
        let for_state = share / rates::fastest(slab, state, &net, stepping);
        let for_each = forces.iter_mut().map(|force| force.longest_step(slab, time, share));
        Some(for_each.fold(for_state, f64::min))
    }
}
