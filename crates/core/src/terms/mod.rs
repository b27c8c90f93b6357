//! The right-hand side is ∂ₜU = −div F(U) + Σ terms. The schemes have the flux, and this has the terms.

mod gravity;
mod interface;
mod profile;
mod rates;
mod source;

use std::sync::Arc;

use crate::failure::Failure;
use crate::field::Field;
use crate::grid::{Grid, Row};
use crate::slab::Slab;
use crate::state::State;
use gravity::Gravity;
use interface::{NetForce, TermOnGrid};
use source::Source;

pub use interface::SourceFormulas;
pub use rates::Stepping;

/// A term as a study states it. None is zero.
#[derive(Clone, Debug)]
pub enum Term {
    Source(Arc<dyn SourceFormulas>),
    Gravity([f64; 3]),
}

impl Term {
    /// Whether it has values of its own for every variable, the density included.
    pub fn is_source(&self) -> bool {
        match self {
            Self::Source(_) => true,
            Self::Gravity(_) => false,
        }
    }
}

/// All terms on one grid. Their rates are summed in the order of their list.
pub struct Terms {
    terms: Vec<Box<dyn TermOnGrid>>,
    has_source: bool,
}

impl Terms {
    pub fn new(terms: &[Term], grid: &Grid, variables: usize, final_time: f64) -> Self {
        let on_grid = |term: &Term| -> Box<dyn TermOnGrid> {
            match term {
                Term::Source(formulas) => {
                    Box::new(Source::new(formulas.clone(), grid, variables, final_time))
                }
                Term::Gravity(g) => Box::new(Gravity { g: *g, dims: grid.dims() }),
            }
        };
        let has_source = terms.iter().any(Term::is_source);
        Self { terms: terms.iter().map(on_grid).collect(), has_source }
    }

    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn has_source(&self) -> bool {
        self.has_source
    }

    /// How many cells along an axis their rates look.
    pub fn reach(&self) -> usize {
        self.terms.iter().map(|term| term.reach()).fold(0, usize::max)
    }

    /// All ranks call this together.
    pub fn move_to(&mut self, slab: &Slab, time: f64) -> Result<(), Failure> {
        self.terms.iter_mut().try_for_each(|term| term.move_to(slab, time))
    }

    /// Adds their share of ∂ₜU for one variable, in the cells of a row from `first` on. For the rate of
    /// the energy, `state` must hold the conserved variables.
    pub fn add_rate(
        &self,
        state: &Field<f64>,
        row: Row,
        first: usize,
        variable: usize,
        rate: &mut [f64],
    ) {
        for term in &self.terms {
            term.add_rate(state, row, first, variable, rate);
        }
    }

    /// The longest step from `time` in which the terms change the state, and each of them itself
    /// changes, by no more than the share θ = 2 cfl/√k. None without terms.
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
        if self.is_empty() {
            return None;
        }
        if self.move_to(slab, time).is_err() {
            // The step itself reports a term that is not finite.
            return Some(f64::INFINITY);
        }
        let mesh = &slab.grid.mesh;
        let k = (0..mesh.dims()).map(|axis| mesh.cells(axis)).fold(1, usize::max);
        let share = 2.0 * stepping.cfl.min(1.0) / (k as f64).sqrt();

        let mut net = NetForce::default();
        for term in &self.terms {
            term.add_force(&mut net);
        }
        let for_state = share / rates::fastest(slab, state, &net, stepping);
        let for_each = self.terms.iter_mut().map(|term| term.longest_step(slab, time, share));
        Some(for_each.fold(for_state, f64::min))
    }
}
