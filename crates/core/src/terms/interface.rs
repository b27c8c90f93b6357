//! What a term provides.

use std::fmt::Debug;
use std::ops::Range;

use crate::equations::{Form, MAX_VARIABLES};
use crate::failure::Failure;
use crate::field::Field;
use crate::grid::{Grid, Row};
use crate::mesh::Mesh;
use crate::slab::Slab;
use crate::state::State;
use crate::totals::ViscousBalance;

/// A term on one grid. All ranks call its methods that take a slab together.
pub trait TermOnGrid: Send + Sync {
    /// How many cells along an axis its rate looks.
    fn reach(&self) -> usize;

    fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure>;

    /// Adds its share of ∂ₜU, for the state that it was prepared for.
    fn add_rates(&self, grid: &Grid, state: &Field<f64>, rates: &mut Rates);

    /// Forces may cancel, so their effect on the state limits the step only once they are summed.
    fn add_force<'a>(&'a self, net: &mut NetForce<'a>);

    /// Its own limit on the step from `time`. That passes no jump, and takes at most this `share` of a pulse or a wave.
    fn longest_step(&self, slab: &Slab, time: f64, share: f64) -> f64;

    /// How fast it damps a disturbance of the state, in 1/time. A step of forward Euler is stable up to
    /// the inverse of this.
    fn stiffness(&self, slab: &Slab, input: Input, rho_min: f64) -> f64;
}

/// A state at a time.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub field: &'a Field<f64>,
    pub form: Form,
    pub time: f64,
    /// None for the terms at just that time.
    pub step: Option<Span>,
}

/// The times of a step.
#[derive(Clone, Copy, PartialEq)]
pub struct Span {
    pub from: f64,
    pub to: f64,
    pub has_one_stage: bool,
}

impl<'a> Input<'a> {
    pub fn conserved(field: &'a Field<f64>, time: f64) -> Self {
        Self { field, form: Form::Conserved, time, step: None }
    }

    pub fn of(state: &'a State, time: f64) -> Self {
        Self { field: &state.field, form: state.layout.form, time, step: None }
    }

    pub fn within(self, step: Option<Span>) -> Self {
        Self { step, ..self }
    }

    /// Steps end where a source jumps, and each must see the source on its own side.
    pub fn time_inside(&self, final_time: f64) -> f64 {
        let margin = 32.0 * f64::EPSILON * final_time;
        self.step.map_or(self.time, |step| self.time.min(step.to - margin).max(step.from + margin))
    }
}

/// ∂ₜU in some cells of a row.
#[repr(C, align(64))]
pub struct Rates {
    /// For each variable. What lies beyond the cells means nothing.
    pub lines: [[f64; Self::WIDTH]; MAX_VARIABLES],
    pub row: Row,
    pub cells: Range<usize>,
    /// Summed over the cells.
    pub viscous: ViscousBalance,
}

impl Default for Rates {
    fn default() -> Self {
        Self {
            lines: [[0.0; _]; _],
            row: Row { plane: 0, line: 0 },
            cells: 0..0,
            viscous: ViscousBalance::default(),
        }
    }
}

impl Rates {
    /// The most cells. The first is a multiple of this.
    pub const WIDTH: usize = 128;

    pub fn restart(&mut self, row: Row, cells: Range<usize>, variables: usize) {
        self.row = row;
        self.cells = cells;
        self.viscous = ViscousBalance::default();
        for line in &mut self.lines[..variables] {
            line.fill(0.0);
        }
    }

    /// Lets `add` find the rates in one part of a row after another, and shows them to `take`. Returns the
    /// row's balance.
    pub fn in_row(
        grid: &Grid,
        row: Row,
        add: impl Fn(&mut Self),
        mut take: impl FnMut(&Self),
    ) -> ViscousBalance {
        let cells = grid.mesh.cells(0);
        let mut rates = Self::default();
        let mut viscous = ViscousBalance::default();
        for first in (0..cells).step_by(Self::WIDTH) {
            rates.restart(row, first..cells.min(first + Self::WIDTH), 2 + grid.dims());
            add(&mut rates);
            take(&rates);
            viscous = viscous + rates.viscous;
        }
        viscous
    }

    pub fn of(&self, variable: usize) -> &[f64] {
        &self.lines[variable][..self.cells.len()]
    }

    /// Adds `factor` times a component of `field` to the rate of a variable.
    pub fn add(&mut self, variable: usize, factor: f64, field: &Field<f64>, component: usize) {
        let values = &field.cells(self.row, component, self.cells.end)[self.cells.start..];
        for (rate, value) in self.lines[variable].iter_mut().zip(values) {
            *rate += factor * value;
        }
    }
}

/// All that drives the gas, apart from its fluxes.
#[derive(Default)]
pub struct NetForce<'a> {
    pub acceleration: [f64; 3],
    /// Each has a component for each variable.
    pub sources: Vec<&'a Field<f64>>,
}

/// The rates of the conserved variables, as functions of place and time.
pub trait SourceFormulas: Debug + Send + Sync {
    /// For fingerprints.
    fn digest(&self) -> String;

    fn is_steady(&self) -> bool;

    /// Hands `take` the cell averages of one row after another: one variable after another.
    fn sample(&self, mesh: &Mesh, rows: Range<usize>, time: f64, take: &mut dyn FnMut(&[f64]));

    /// Whether its averages at this time are in doubt.
    fn is_in_doubt(&self, mesh: &Mesh, time: f64) -> bool;

    /// As [`crate::formulas::Formulas::longest_step`].
    fn longest_step(&self, mesh: &Mesh, times: [f64; 2], share: f64) -> f64;

    /// The times and the weights of a rule for the mean over a step. None for a source that is taken at fixed points.
    fn rule_in_time(&self, mesh: &Mesh, step: [f64; 2], final_time: f64) -> Option<Vec<[f64; 2]>>;
}
