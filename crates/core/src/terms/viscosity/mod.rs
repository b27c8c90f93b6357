//! The terms of Navier and Stokes, with Fourier's heat flux. With the temperature T = p/ρ and the stress
//!
//! τ = μ(∇u + ∇uᵀ − ⅔ div u I) + ζ div u I,
//!
//! they add div τ to ∂ₜm, and div(τu + κ∇T) to ∂ₜE. `fluxes.rs` has their differences, `in_cell.rs` a
//! cheaper form of those, and `ghosts.rs` their boundary conditions.

/// Evaluates a kernel with `$dims` as a constant, and with the grid's instruction set.
macro_rules! on_grid {
    ($grid:expr, $simd:ident, $dims:ident => $kernel:expr) => {
        match $grid.dims() {
            1 => on_grid!(@with 1, $grid, $simd, $dims => $kernel),
            2 => on_grid!(@with 2, $grid, $simd, $dims => $kernel),
            _ => on_grid!(@with 3, $grid, $simd, $dims => $kernel),
        }
    };
    (@with $value:literal, $grid:expr, $simd:ident, $dims:ident => $kernel:expr) => {{
        const $dims: usize = $value;
        dispatch!($grid.isa, $simd => $kernel)
    }};
}

mod coefficients;
mod fluxes;
mod ghosts;
mod in_cell;
mod operator;
mod rows;
mod stencil;
#[cfg(test)]
mod tests;
mod variables;

use std::ops::Range;

use super::interface::{Input, NetForce, Rates, TermOnGrid};
use crate::dispatch;
use crate::equations::Equations;
use crate::failure::Failure;
use crate::field::Field;
use crate::given::Given;
use crate::grid::{Grid, Row};
use crate::slab::Slab;
use ghosts::Ghosts;
use stencil::{Cells, Planes};

pub use coefficients::Viscosity;
pub use ghosts::Walls;
pub use operator::ViscousOperator;

pub struct Viscous {
    operator: ViscousOperator,
    equations: Equations,
    /// The components of u, and then T for the full system.
    w: Field<f64>,
    /// Room for the next `w`, once it is needed.
    spare: Option<Field<f64>>,
    ghosts: Ghosts,
}

fn field_for_w(grid: &Grid, equations: Equations) -> Field<f64> {
    let dims = grid.dims();
    let components = dims + usize::from(equations.has_entropy());
    Field::with_odd_components(grid, components, |axis, component| axis < dims && axis == component)
}

impl Viscous {
    pub fn new(
        viscosity: Viscosity,
        walls: Option<Walls>,
        given: Option<Given>,
        grid: &Grid,
        equations: Equations,
    ) -> Self {
        Self {
            operator: ViscousOperator::new(viscosity, grid),
            equations,
            w: field_for_w(grid, equations),
            spare: None,
            ghosts: Ghosts::new(grid, walls, given),
        }
    }

    fn cells<'a>(&'a self, grid: &'a Grid, row: Row, cells: Range<usize>) -> Cells<'a> {
        self.operator.cells(grid, Planes::of(&self.w, grid, row.plane), row, cells)
    }

    /// Moves the state that it was prepared for on by `tau` under the viscosity alone, to first order. That
    /// leads to `time`. All ranks call this together.
    pub fn predict(
        &mut self,
        slab: &Slab,
        state: &Field<f64>,
        tau: f64,
        time: f64,
    ) -> Result<(), Failure> {
        let grid = &slab.grid;
        let mut later = self.spare.take().unwrap_or_else(|| field_for_w(grid, self.equations));
        let gas = (self.operator.viscosity, self.equations.gamma());
        slab.update(&mut later, |row, out| {
            let cells = self.cells(grid, row, 0..grid.padded);
            if self.equations.has_entropy() {
                on_grid!(grid, simd, D => rows::predict::<_, D, true>(simd, gas, cells, state, tau, out))
            } else {
                on_grid!(grid, simd, D => rows::predict::<_, D, false>(simd, gas, cells, state, tau, out))
            }
        });
        self.spare = Some(std::mem::replace(&mut self.w, later));
        self.ghosts.fill(slab, time, &mut self.w)
    }
}

impl TermOnGrid for Viscous {
    fn reach(&self) -> usize {
        1
    }

    fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure> {
        let grid = &slab.grid;
        let shape = self.w.shape;
        let equations = self.equations;
        slab.update(&mut self.w, |row, out| {
            on_grid!(grid, simd, D => variables::of_row::<_, D>(simd, equations, input, row, (&shape, grid.padded), out))
        });
        self.ghosts.fill(slab, input.time, &mut self.w)
    }

    fn add_rates(&self, grid: &Grid, state: &Field<f64>, rates: &mut Rates) {
        let cells = self.cells(grid, rates.row, rates.cells.clone());
        let balance = if self.equations.has_entropy() {
            let viscosity = self.operator.viscosity;
            let mut balance = on_grid!(grid, simd, D => rows::add_rates::<_, D>(simd, viscosity, cells, state, rates));
            if !self.ghosts.let_energy_through {
                balance.energy_flux = 0.0;
            }
            balance.entropy_flux =
                self.ghosts.entropy_flux(grid, &self.w, viscosity.conductivity, rates);
            // What the cells gain is what is produced, less what leaves.
            balance.dissipation += balance.entropy_flux;
            balance
        } else {
            let mut lines = [[0.0; Rates::WIDTH]; 3];
            let balance = self.operator.force(cells, lines.each_mut().map(|line| &mut line[..]));
            for axis in 0..grid.dims() {
                for x in 0..cells.count {
                    rates.lines[1 + axis][x] += lines[axis][x];
                }
            }
            balance
        };
        rates.viscous = rates.viscous + balance;
    }

    fn add_force(&self, _: &mut NetForce) {}

    fn longest_step(&self, _: &Slab, _: f64, _: f64) -> f64 {
        f64::INFINITY
    }

    fn stiffness(&self, slab: &Slab, _: Input, rho_min: f64) -> f64 {
        self.operator.stiffness(&slab.grid, self.equations.gamma(), rho_min)
    }
}
