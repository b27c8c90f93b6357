//! What a term provides.

use std::fmt::Debug;
use std::ops::Range;

use crate::failure::Failure;
use crate::field::Field;
use crate::grid::Row;
use crate::mesh::Mesh;
use crate::slab::Slab;

/// A term on one grid, at one time. All ranks call its methods that take a slab together.
pub trait TermOnGrid: Send + Sync {
    /// How many cells along an axis its rate looks.
    fn reach(&self) -> usize;

    fn move_to(&mut self, slab: &Slab, time: f64) -> Result<(), Failure>;

    /// Adds its share of ∂ₜU for one variable, in the cells of a row from `first` on.
    fn add_rate(
        &self,
        state: &Field<f64>,
        row: Row,
        first: usize,
        variable: usize,
        rate: &mut [f64],
    );

    /// Forces may cancel, so their effect on the state limits the step only once they are summed.
    fn add_force<'a>(&'a self, net: &mut NetForce<'a>);

    /// Its own limit on the step from `time`, in which it may change by `share` of itself.
    fn longest_step(&mut self, slab: &Slab, time: f64, share: f64) -> f64;
}

/// All that drives the gas, apart from its fluxes.
#[derive(Default)]
pub struct NetForce<'a> {
    pub acceleration: [f64; 3],
    /// A component for each variable.
    pub source: Option<&'a Field<f64>>,
}

/// The rates of the conserved variables, as functions of place and time.
pub trait SourceFormulas: Debug + Send + Sync {
    /// For fingerprints.
    fn digest(&self) -> String;

    fn is_steady(&self) -> bool;

    /// Hands `take` the cell averages of one row after another: one variable after another.
    fn sample(&self, mesh: &Mesh, rows: Range<usize>, time: f64, take: &mut dyn FnMut(&[f64]));

    /// The same source with its values at the cells' centres, which are cheaper than averages.
    fn at_centres(&self) -> Box<dyn SourceFormulas>;
}
