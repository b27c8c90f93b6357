//! How fast gravity and a source change the state, each relative to what it changes.

use std::borrow::Cow;

use super::interface::NetForce;
use crate::dispatch;
use crate::equations::{Equations, Form, MAX_VARIABLES};
use crate::grid::Row;
use crate::slab::{Largest, Slab};
use crate::state::State;

/// What the terms need to know of a scheme's step.
#[derive(Clone, Copy)]
pub struct Stepping {
    pub cfl: f64,
    pub has_one_stage: bool,
    /// max (|u| + c)/h.
    pub acoustic_rate: f64,
}

/// The largest rate of any cell, in 1/time.
pub fn fastest(slab: &Slab, state: &State, net: &NetForce, stepping: Stepping) -> f64 {
    let grid = &slab.grid;
    let cells = grid.mesh.cells(0);
    let speed = stepping.acoustic_rate * grid.smallest_width;
    let zeros = vec![0.0; cells];
    let of_row = |row: Row| {
        let mut line = Line {
            state: [&zeros; MAX_VARIABLES],
            source: [&zeros; MAX_VARIABLES],
            gravity: net.acceleration,
        };
        let sources: Vec<_> = (0..state.variables())
            .map(|variable| sum_of_sources(net, row, variable, cells))
            .collect();
        for (variable, source) in sources.iter().enumerate() {
            line.state[variable] = state.field.cells(row, variable, cells);
            if let Some(source) = source {
                line.source[variable] = source;
            }
        }
        let rate = match state.equations {
            Equations::Barotropic(_) => dispatch!(grid.isa, _simd => line.barotropic(speed)),
            Equations::Euler { gamma } => {
                assert!(matches!(state.layout.form, Form::Conserved));
                // The energy moves behind three momenta, of which the spare ones are 0.
                line.state.swap(1 + grid.dims(), ENERGY);
                line.source.swap(1 + grid.dims(), ENERGY);
                dispatch!(grid.isa, _simd => line.euler(gamma, stepping.has_one_stage))
            }
        };
        Largest(rate)
    };
    slab.scan(of_row).0
}

fn sum_of_sources<'a>(
    net: &NetForce<'a>,
    row: Row,
    variable: usize,
    cells: usize,
) -> Option<Cow<'a, [f64]>> {
    let lines = net.sources.iter().map(|source| Cow::from(source.cells(row, variable, cells)));
    lines.reduce(|sum, next| sum.iter().zip(&*next).map(|(a, b)| a + b).collect())
}

const ENERGY: usize = 4;

/// One row of cells: the variables U, and their sources S.
struct Line<'a> {
    state: [&'a [f64]; MAX_VARIABLES],
    source: [&'a [f64]; MAX_VARIABLES],
    gravity: [f64; 3],
}

impl Line<'_> {
    /// |S_ρ|/ρ, and the acceleration a over the fastest wave's `speed`.
    #[inline(always)]
    fn barotropic(&self, speed: f64) -> f64 {
        let rho = self.state[0];
        let source = self.source.map(|values| &values[..rho.len()]);
        let mut of_mass = Size::default();
        let mut acceleration_squared = Size::default();
        for x in 0..rho.len() {
            let volume = rho[x].recip();
            let mut a_squared = 0.0;
            for axis in 0..3 {
                let a = self.gravity[axis] + source[1 + axis][x] * volume;
                a_squared += a * a;
            }
            of_mass.note(source[0][x] * volume);
            acceleration_squared.note(a_squared);
        }
        of_mass.largest().max(acceleration_squared.largest().sqrt() / speed)
    }

    /// With the specific internal energy e: |S_ρ|/ρ, the heating over e, and the acceleration a over
    /// the cell's own c. For a stage takes ½|a δt|² from e, which only a further stage gives back.
    /// With one stage that loss adds up, and so the work a·u must be small beside e too.
    #[inline(always)]
    fn euler(&self, gamma: f64, has_one_stage: bool) -> f64 {
        let cells = self.state[0].len();
        let state = self.state.map(|values| &values[..cells]);
        let source = self.source.map(|values| &values[..cells]);
        let mut of_sources = Size::default();
        let mut of_work = Size::default();
        let mut acceleration_squared_over_e = Size::default();
        for x in 0..cells {
            let volume = state[0][x].recip();
            let growth = source[0][x] * volume;
            let mut e = state[ENERGY][x] * volume;
            let mut heating = source[ENERGY][x] * volume;
            let mut a_squared = 0.0;
            let mut work = 0.0;
            for axis in 0..3 {
                let u = state[1 + axis][x] * volume;
                let force = source[1 + axis][x] * volume;
                let a = self.gravity[axis] + force - u * growth;
                e -= 0.5 * u * u;
                heating += u * (0.5 * u * growth - force);
                a_squared += a * a;
                work += a * u;
            }
            let inverse_e = e.recip();
            of_sources.note(growth);
            of_sources.note(heating * inverse_e);
            of_work.note(work * inverse_e);
            acceleration_squared_over_e.note(a_squared * inverse_e);
        }
        let of_acceleration =
            (acceleration_squared_over_e.largest() / (gamma * (gamma - 1.0))).sqrt();
        let rate = of_sources.largest().max(of_acceleration);
        if has_one_stage { rate.max(of_work.largest()) } else { rate }
    }
}

/// The largest absolute value so far, as its bits. Those are ordered alike, and a maximum of integers vectorises.
#[derive(Default)]
struct Size(i64);

impl Size {
    #[inline(always)]
    fn note(&mut self, value: f64) {
        self.0 = self.0.max(value.abs().to_bits() as i64);
    }

    fn largest(&self) -> f64 {
        f64::from_bits(self.0 as u64)
    }
}
