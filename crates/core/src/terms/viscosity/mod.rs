//! The terms of Navier and Stokes, with Fourier's heat flux. With the temperature T = p/ρ and the stress
//!
//! τ = μ(∇u + ∇uᵀ − ⅔ div u I) + ζ div u I,
//!
//! they add div τ to ∂ₜm, and div(τu + κ∇T) to ∂ₜE. `fluxes.rs` has their differences, and `ghosts.rs`
//! their boundary conditions.

mod coefficients;
mod fluxes;
mod ghosts;

use super::interface::{Input, NetForce, Rates, TermOnGrid};
use crate::dispatch;
use crate::equations::{Equations, Euler, Form, System};
use crate::failure::Failure;
use crate::field::{Field, Shape};
use crate::given::Given;
use crate::grid::{Grid, Row};
use crate::simd::*;
use crate::slab::Slab;
use fluxes::{Distances, Stencil};
use ghosts::Ghosts;

pub use coefficients::Viscosity;
pub use ghosts::Walls;

pub struct Viscous<const D: usize> {
    viscosity: Viscosity,
    equations: Equations,
    /// The components of u, and then T for the full system.
    w: Field<f64>,
    distances: [Distances; D],
    ghosts: Ghosts,
}

impl<const D: usize> Viscous<D> {
    pub fn new(
        viscosity: Viscosity,
        walls: Option<Walls>,
        given: Option<Given>,
        grid: &Grid,
        equations: Equations,
    ) -> Self {
        let components = D + usize::from(equations.has_entropy());
        Self {
            viscosity,
            equations,
            w: Field::with_odd_components(grid, components, |axis, component| {
                axis < D && axis == component
            }),
            distances: std::array::from_fn(|axis| Distances::new(grid, axis)),
            ghosts: Ghosts::new(grid, walls, given),
        }
    }
}

#[inline(always)]
fn velocity_and_temperature<S: Simd, const D: usize>(
    simd: S,
    equations: Equations,
    input: Input,
    row: Row,
    (shape, cells): (&Shape, usize),
    out: &mut [f64],
) {
    let stored = |variable: usize| input.field.cells(row, variable, cells);
    let mut out = shape.split(out, cells);
    let u = out.several::<D>();
    match (input.form, equations) {
        (Form::Primitive, _) => {
            for axis in 0..D {
                u[axis].copy_from_slice(stored(1 + axis));
            }
        }
        (Form::Conserved, Equations::Barotropic(_)) => {
            for x in vectors::<S>(cells) {
                let volume = load(simd, stored(0), x).recip();
                for axis in 0..D {
                    store(u[axis], x, load(simd, stored(1 + axis), x) * volume);
                }
            }
        }
        (Form::Conserved, Equations::Euler { gamma }) => {
            let temperature = out.one();
            for x in vectors::<S>(cells) {
                let mut conserved = [splat(simd, 0.0); _];
                for variable in 0..D + 2 {
                    conserved[variable] = load(simd, stored(variable), x);
                }
                let primitive = Euler { gamma }.primitive::<S, D>(conserved);
                for axis in 0..D {
                    store(u[axis], x, primitive[1 + axis]);
                }
                store(temperature, x, primitive[1 + D] * primitive[0].recip());
            }
        }
    }
}

impl<const D: usize> TermOnGrid for Viscous<D> {
    fn reach(&self) -> usize {
        1
    }

    fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure> {
        let grid = &slab.grid;
        let shape = self.w.shape;
        let equations = self.equations;
        slab.update(&mut self.w, |row, out| {
            dispatch!(grid.isa, simd => velocity_and_temperature::<_, D>(simd, equations, input, row, (&shape, grid.padded), out))
        });
        self.ghosts.fill(slab, input.time, &mut self.w)
    }

    fn add_rates(&self, grid: &Grid, _: &Field<f64>, rates: &mut Rates) {
        let stencil = Stencil::new(grid, &self.w, &self.distances, self.viscosity, rates);
        let mut balance = if self.equations.has_entropy() {
            dispatch!(grid.isa, simd => stencil.add_rates::<_, true>(simd, rates))
        } else {
            dispatch!(grid.isa, simd => stencil.add_rates::<_, false>(simd, rates))
        };
        if !self.ghosts.let_energy_through {
            balance.energy_flux = 0.0;
        }
        if self.equations.has_entropy() {
            balance.entropy_flux =
                self.ghosts.entropy_flux(grid, &self.w, self.viscosity.conductivity, rates);
            // What the cells gain is what is produced, less what leaves.
            balance.dissipation += balance.entropy_flux;
        }
        rates.viscous = rates.viscous + balance;
    }

    fn add_force(&self, _: &mut NetForce) {}

    fn longest_step(&mut self, _: &Slab, _: f64, _: f64) -> f64 {
        f64::INFINITY
    }

    /// 2ν Σ 1/h², with the largest diffusivity ν: that of sound, (4μ/3 + ζ)/ρ, or that of heat, (γ − 1)κ/ρ.
    fn stiffness(&self, slab: &Slab, _: Input, rho_min: f64) -> f64 {
        let Viscosity { shear, bulk, conductivity } = self.viscosity;
        let diffusivity =
            f64::max(4.0 / 3.0 * shear + bulk, (self.equations.gamma() - 1.0) * conductivity)
                / rho_min;
        2.0 * diffusivity * slab.grid.smallest_widths.iter().map(|h| (h * h).recip()).sum::<f64>()
    }
}
