//! The gas in a part of a row, in the terms that the weak form and a survey need.
//!
//! Its densities are the conserved variables, and then a convex entropy η: the energy of a barotropic
//! gas, and −S of the full system.

use std::ops::Range;

use crate::equations::{Equations, Form, MAX_VARIABLES};
use crate::grid::{Grid, Row};
use crate::math::{Power, ln};
use crate::simd::*;
use crate::state::State;
use crate::terms::{Rates, Terms};

pub const DENSITIES: usize = MAX_VARIABLES + 1;
pub const WIDTH: usize = Rates::WIDTH;

pub type Line = [f64; WIDTH];

/// Its lines are valid up to `padded`, and repeat the last cell beyond the row's end.
#[repr(C, align(64))]
pub struct Strip {
    pub densities: [Line; DENSITIES],
    pub u: [Line; 3],
    pub speed_squared: Line,
    pub p: Line,
    /// 1/ρ, if the state has a momentum to divide, or for η.
    volume: Line,
    of_entropy: Line,
    rates: Rates,
    pub padded: usize,
    equations: Equations,
    dims: usize,
    variables: usize,
}

impl Strip {
    pub fn new(grid: &Grid, state: &State) -> Self {
        let line = [0.0; WIDTH];
        Self {
            densities: [line; _],
            u: [line; _],
            speed_squared: line,
            p: line,
            volume: line,
            of_entropy: line,
            rates: Rates::default(),
            padded: 0,
            equations: state.equations,
            dims: grid.dims(),
            variables: state.variables(),
        }
    }

    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> impl Iterator<Item = usize> + use<S> {
        vectors::<S>(self.padded.min(WIDTH))
    }

    /// All but η and the sources. A vacuum is at rest.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        grid: &Grid,
        state: &State,
        row: Row,
        cells: Range<usize>,
    ) {
        self.padded = cells.len().next_multiple_of(MAX_LANES);
        for variable in 0..self.variables {
            let stored =
                &state.field.cells(row, variable, cells.start + self.padded)[cells.start..];
            for x in self.vectors::<S>() {
                store(&mut self.densities[variable], x, load(simd, stored, x));
            }
            self.densities[variable][cells.len()..self.padded].fill(stored[cells.len() - 1]);
        }
        let is_primitive = matches!(state.layout.form, Form::Primitive);
        if !is_primitive {
            self.add_volume(simd);
        }
        for axis in 0..self.dims {
            for x in self.vectors::<S>() {
                let mut u = load(simd, &self.densities[1 + axis], x);
                if is_primitive {
                    let momentum = u * load(simd, &self.densities[0], x);
                    store(&mut self.densities[1 + axis], x, momentum);
                } else {
                    u *= load(simd, &self.volume, x);
                }
                store(&mut self.u[axis], x, u);
                let earlier =
                    if axis == 0 { splat(simd, 0.0) } else { load(simd, &self.speed_squared, x) };
                store(&mut self.speed_squared, x, u.mul_add(u, earlier));
            }
        }
        match self.equations {
            Equations::Barotropic(law) => {
                let rho = &self.densities[0][..self.padded];
                Power::new(law.gamma).of_row(grid.isa, law.a, rho, &mut self.p[..self.padded], &[]);
            }
            // Every scheme for this system stores the conserved variables.
            Equations::Euler { gamma } => {
                for x in self.vectors::<S>() {
                    let twice =
                        load(simd, &self.densities[0], x) * load(simd, &self.speed_squared, x);
                    let internal =
                        twice.mul_add(-0.5, load(simd, &self.densities[1 + self.dims], x));
                    store(&mut self.p, x, internal * (gamma - 1.0));
                }
            }
        }
    }

    #[inline(always)]
    fn add_volume<S: Simd>(&mut self, simd: S) {
        for x in self.vectors::<S>() {
            let rho = load(simd, &self.densities[0], x);
            store(&mut self.volume, x, rho.max(f64::MIN_POSITIVE).recip());
        }
    }

    /// The largest p/ρ. A barotropic gas has it where it is densest, and gives 0 here.
    #[inline(always)]
    pub fn largest_temperature<S: Simd>(&self, simd: S) -> S::f64s {
        let mut largest = splat(simd, 0.0);
        if self.equations.has_entropy() {
            for x in self.vectors::<S>() {
                largest = largest.max(load(simd, &self.p, x) * load(simd, &self.volume, x));
            }
        }
        largest
    }

    pub fn add_sources(
        &mut self,
        grid: &Grid,
        state: &State,
        terms: &Terms,
        row: Row,
        cells: Range<usize>,
    ) {
        let count = cells.len();
        self.rates.restart(row, cells, 2 + self.dims);
        terms.add_rates(grid, &state.field, &mut self.rates);
        for line in &mut self.rates.lines {
            line[count..].fill(0.0);
        }
    }

    /// What the terms add to a density in unit time.
    pub fn source(&self, density: usize) -> &Line {
        if density == self.variables { &self.of_entropy } else { &self.rates.lines[density] }
    }

    /// η, and its source η′(U)·S.
    #[inline(always)]
    pub fn add_entropy<S: Simd>(&mut self, simd: S) {
        self.add_volume(simd);
        let gamma = self.equations.gamma();
        for x in self.vectors::<S>() {
            let rho = load(simd, &self.densities[0], x).max(f64::MIN_POSITIVE);
            let volume = load(simd, &self.volume, x);
            let p = load(simd, &self.p, x).max(f64::MIN_POSITIVE);
            let speed_squared = load(simd, &self.speed_squared, x);
            let of_mass = load(simd, &self.rates.lines[0], x);
            let mut work = splat(simd, 0.0);
            for axis in 0..self.dims {
                work += load(simd, &self.u[axis], x) * load(simd, &self.rates.lines[1 + axis], x);
            }
            let (entropy, source) = match self.equations {
                Equations::Barotropic(law) => {
                    let potential = if law.is_isothermal() {
                        p * ln(simd, rho)
                    } else {
                        p * (gamma - 1.0).recip()
                    };
                    let energy = rho * speed_squared * 0.5 + potential;
                    (energy, ((energy + p) * volume - speed_squared) * of_mass + work)
                }
                Equations::Euler { .. } => {
                    let specific = (ln(simd, rho) * gamma - ln(simd, p)) * (gamma - 1.0).recip();
                    let of_energy = load(simd, &self.rates.lines[1 + self.dims], x);
                    let heat = of_energy - work + speed_squared * of_mass * 0.5;
                    (
                        rho * specific,
                        (specific + gamma / (gamma - 1.0)) * of_mass - heat / (p * volume),
                    )
                }
            };
            store(&mut self.densities[self.variables], x, entropy);
            store(&mut self.of_entropy, x, source);
        }
    }

    /// The flux of a density q along an axis is (q + αp) u + βp. These are α and β.
    pub fn pressure_factors(&self, density: usize, axis: usize) -> [f64; 2] {
        // What follows the momenta is the energy, in both systems.
        [density == 1 + self.dims, density == 1 + axis].map(f64::from)
    }
}
