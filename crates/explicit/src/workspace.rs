//! The states that a step works on.

use kconv_core::equations::{Form, System};
use kconv_core::field::Field;
use kconv_core::slab::Slab;
use kconv_core::state::{Layout, State};
use kconv_core::terms::{Span, Terms};
use kconv_core::totals::Totals;
use kconv_settings::method::Explicit;

use crate::discretisation::Discretisation;
use crate::uniform::{self, UniformState};
use crate::{integrator, open_ends};

const LAYOUT: Layout = Layout { form: Form::Conserved, remembered: 0, derived: 0 };

pub struct Workspace<'a, G, const D: usize> {
    pub scheme: Discretisation<'a, G, D>,
    /// Uⁿ, and its uniform strips.
    pub state: State,
    pub uniform: Vec<UniformState>,
    /// The state that is being built, and then the one before it.
    pub registers: Vec<Register>,
    pub clock: Clock,
    /// That is being built, unless the clock is stopped.
    pub step: Option<Span>,
    /// Of the last rescue.
    pub marks: Option<Field<f64>>,
}

/// The time that the split scheme gives the formulas for sources and boundaries.
#[derive(Clone, Copy)]
pub enum Clock {
    Running,
    /// At t = 0.
    Stopped,
}

impl Clock {
    pub fn at(self, time: f64) -> f64 {
        match self {
            Self::Running => time,
            Self::Stopped => 0.0,
        }
    }
}

pub struct Register {
    pub field: Field<f64>,
    pub uniform: Vec<UniformState>,
}

/// A step or a pass whose cells are all admissible.
pub struct Success {
    pub totals: Totals,
    pub rescued_cells: u64,
}

impl<'a, G: System, const D: usize> Workspace<'a, G, D> {
    pub fn new(slab: Slab<'a>, gas: G, method: Explicit, terms: Terms, h: f64) -> Self {
        let grid = &slab.grid;
        let equations = gas.equations();
        let register = |_| Register {
            field: Field::state(grid, equations, 0),
            uniform: vec![None; grid.planes.len() * uniform::strips_in_a_plane(grid)],
        };
        Self {
            state: State::new(grid, equations, LAYOUT),
            uniform: Vec::new(),
            registers: (0..integrator::registers(method.integrator, D)).map(register).collect(),
            clock: Clock::Running,
            step: None,
            marks: None,
            scheme: Discretisation::new(slab, gas, method, terms, h),
        }
    }

    /// Fills the ghost cells at the open ends of a register, or else of Uⁿ.
    pub fn fill_open_ends(&mut self, register: Option<usize>) {
        let State { field, exterior, .. } = &mut self.state;
        let field = register.map_or(field, |register| &mut self.registers[register].field);
        for axis in 0..D {
            open_ends::fill_ghosts(&self.scheme.slab.grid, exterior, axis, field);
        }
    }
}
