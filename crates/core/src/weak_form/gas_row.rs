//! The gas in one row of cells, in the terms that the weak form needs.
//!
//! Its densities are the conserved variables, and then a convex entropy η: the energy of a barotropic
//! gas, and −S of the full system.

use crate::equations::{Equations, Form, MAX_VARIABLES};
use crate::grid::{Grid, Row};
use crate::math::{Power, ln};
use crate::simd::*;
use crate::state::State;
use crate::terms::Terms;

pub const DENSITIES: usize = MAX_VARIABLES + 1;

/// Each line is padded with its last cell.
pub struct GasRow {
    equations: Equations,
    dims: usize,
    variables: usize,
    pub densities: [Vec<f64>; DENSITIES],
    pub u: [Vec<f64>; 3],
    pub speed_squared: Vec<f64>,
    pub p: Vec<f64>,
    /// 1/ρ.
    pub volume: Vec<f64>,
    /// What the terms add to each density in unit time.
    pub sources: [Vec<f64>; DENSITIES],
}

impl GasRow {
    pub fn new(grid: &Grid, state: &State) -> Self {
        let line = || vec![0.0; grid.padded];
        Self {
            equations: state.equations,
            dims: grid.dims(),
            variables: state.variables(),
            densities: [(); _].map(|()| line()),
            u: [(); _].map(|()| line()),
            speed_squared: line(),
            p: line(),
            volume: line(),
            sources: [(); _].map(|()| line()),
        }
    }

    /// All but η and the sources. A vacuum is at rest.
    #[inline(always)]
    pub fn read<S: Simd>(&mut self, simd: S, grid: &Grid, state: &State, row: Row) {
        let cells = grid.mesh.cells(0);
        for (variable, line) in self.densities[..self.variables].iter_mut().enumerate() {
            let stored = state.field.cells(row, variable, cells);
            line[..cells].copy_from_slice(stored);
            line[cells..].fill(stored[cells - 1]);
        }
        let [rho, others @ ..] = &mut self.densities;
        for x in vectors::<S>(grid.padded) {
            store(&mut self.volume, x, load(simd, rho, x).max(f64::MIN_POSITIVE).recip());
        }
        self.speed_squared.fill(0.0);
        for (momentum, velocity) in others.iter_mut().zip(&mut self.u[..self.dims]) {
            for x in vectors::<S>(grid.padded) {
                let mut u = load(simd, momentum, x);
                match state.layout.form {
                    Form::Primitive => store(momentum, x, u * load(simd, rho, x)),
                    Form::Conserved => u *= load(simd, &self.volume, x),
                }
                store(velocity, x, u);
                let sum = u.mul_add(u, load(simd, &self.speed_squared, x));
                store(&mut self.speed_squared, x, sum);
            }
        }
        match self.equations {
            Equations::Barotropic(law) => {
                Power::new(law.gamma).of_row(grid.isa, law.a, rho, &mut self.p, &[]);
            }
            // Every scheme for this system stores the conserved variables.
            Equations::Euler { gamma } => {
                for x in vectors::<S>(grid.padded) {
                    let kinetic = load(simd, rho, x) * load(simd, &self.speed_squared, x) * 0.5;
                    let internal = load(simd, &others[self.dims], x) - kinetic;
                    store(&mut self.p, x, internal * (gamma - 1.0));
                }
            }
        }
    }

    #[inline(always)]
    pub fn add_entropy<S: Simd>(&mut self, simd: S) {
        let gamma = self.equations.gamma();
        for x in vectors::<S>(self.p.len()) {
            let rho = load(simd, &self.densities[0], x).max(f64::MIN_POSITIVE);
            let p = load(simd, &self.p, x).max(f64::MIN_POSITIVE);
            let kinetic = rho * load(simd, &self.speed_squared, x) * 0.5;
            let entropy = match self.equations {
                Equations::Barotropic(law) if law.is_isothermal() => kinetic + p * ln(simd, rho),
                Equations::Barotropic(_) => kinetic + p * (gamma - 1.0).recip(),
                Equations::Euler { .. } => {
                    rho * (ln(simd, rho) * gamma - ln(simd, p)) * (gamma - 1.0).recip()
                }
            };
            store(&mut self.densities[self.variables], x, entropy);
        }
    }

    pub fn add_sources(&mut self, grid: &Grid, state: &State, terms: &Terms, row: Row) {
        terms.rates_in_row(grid, &state.field, row, |rates| {
            for (variable, line) in self.sources[..self.variables].iter_mut().enumerate() {
                line[rates.cells.clone()].copy_from_slice(rates.of(variable));
            }
        });
    }

    /// η′(U)·S.
    #[inline(always)]
    pub fn add_source_of_entropy<S: Simd>(&mut self, simd: S) {
        for x in vectors::<S>(self.p.len()) {
            let volume = load(simd, &self.volume, x);
            let p = load(simd, &self.p, x).max(f64::MIN_POSITIVE);
            let entropy = load(simd, &self.densities[self.variables], x);
            let speed_squared = load(simd, &self.speed_squared, x);
            let of_mass = load(simd, &self.sources[0], x);
            let mut work = splat(simd, 0.0);
            for axis in 0..self.dims {
                work += load(simd, &self.u[axis], x) * load(simd, &self.sources[1 + axis], x);
            }
            let source = match self.equations {
                Equations::Barotropic(_) => {
                    ((entropy + p) * volume - speed_squared) * of_mass + work
                }
                Equations::Euler { gamma } => {
                    let of_energy = load(simd, &self.sources[1 + self.dims], x);
                    let heat = of_energy - work + speed_squared * of_mass * 0.5;
                    (entropy * volume + gamma / (gamma - 1.0)) * of_mass - heat / (p * volume)
                }
            };
            store(&mut self.sources[self.variables], x, source);
        }
    }

    /// The flux of a density q along an axis is (q + αp) u + βp. These are α and β.
    pub fn pressure_factors(&self, density: usize, axis: usize) -> [f64; 2] {
        // What follows the momenta is the energy, in both systems.
        [density == 1 + self.dims, density == 1 + axis].map(f64::from)
    }
}
