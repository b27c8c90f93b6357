//! The means over the domain that the weak form takes of one state.
//!
//! A mode is a product, so the sums run along one axis after another: the row, the plane and the mesh.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::gas_row::{DENSITIES, GasRow};
use super::modes::{MODES, Weights};
use super::storable;
use crate::dispatch;
use crate::failure::Failure;
use crate::grid::Grid;
use crate::simd::*;
use crate::slab::Slab;
use crate::state::State;
use crate::terms::{Input, Terms};

#[derive(Clone, Copy, Debug, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Extremes {
    pub rho_min: f64,
    pub rho_max: f64,
    pub speed_max: f64,
    pub sound_speed_max: f64,
}

impl Default for Extremes {
    fn default() -> Self {
        Self { rho_min: f64::MAX, ..Self::zeroed() }
    }
}

impl Extremes {
    pub fn merge(self, other: Self) -> Self {
        Self {
            rho_min: self.rho_min.min(other.rho_min),
            rho_max: storable(self.rho_max.max(other.rho_max)),
            speed_max: storable(self.speed_max.max(other.speed_max)),
            sound_speed_max: storable(self.sound_speed_max.max(other.sound_speed_max)),
        }
    }

    #[inline(always)]
    fn of_row<S: Simd>(simd: S, gas: &GasRow, gamma: f64) -> Self {
        let mut rho_min = splat(simd, f64::MAX);
        let [mut rho_max, mut speed_squared, mut temperature] = [splat(simd, 0.0); 3];
        for x in vectors::<S>(gas.p.len()) {
            let rho = load(simd, &gas.densities[0], x);
            rho_min = rho_min.min(rho);
            rho_max = rho_max.max(rho);
            speed_squared = speed_squared.max(load(simd, &gas.speed_squared, x));
            temperature = temperature.max(load(simd, &gas.p, x) * load(simd, &gas.volume, x));
        }
        Self {
            rho_min: rho_min.reduce_min(),
            rho_max: rho_max.reduce_max(),
            speed_max: speed_squared.reduce_max().sqrt(),
            sound_speed_max: (gamma * temperature.reduce_max()).sqrt(),
        }
    }
}

/// Each has the modes of one density after another, with n along x fastest.
pub struct Moments {
    /// ⟨Uφ⟩, which is zero except at the ends of a run.
    pub amounts: Vec<f64>,
    /// ⟨F·∇φ + Sφ⟩.
    pub rates: Vec<f64>,
    pub extremes: Extremes,
}

/// For each density, for each mode within a plane.
type InPlane = [[[f64; MODES]; MODES]; DENSITIES];

/// The sums over one plane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sheet {
    amounts: InPlane,
    /// Of the sources, and of the fluxes within the plane…
    rates: InPlane,
    /// …and of the flux across it.
    crossing: InPlane,
    extremes: Extremes,
}

/// The test functions on one mesh, and the terms that count.
pub struct Gauge {
    along_row: Weights,
    across_rows: Weights,
    across_planes: Weights,
    terms: Terms,
    /// Whether the entropy follows the conserved variables.
    pub(super) has_entropy: bool,
}

impl Gauge {
    pub fn new(grid: &Grid, terms: Terms, has_entropy: bool) -> Self {
        let mesh = &grid.mesh;
        let along = |axis: usize| Weights::along(mesh, axis, mesh.cells(axis));
        let (across_rows, across_planes) = match grid.dims() {
            1 => (Weights::none(), Weights::none()),
            2 => (Weights::none(), along(1)),
            _ => (along(1), along(2)),
        };
        let along_row = Weights::along(mesh, 0, grid.padded);
        Self { along_row, across_rows, across_planes, terms, has_entropy }
    }

    pub(super) fn modes(&self) -> usize {
        MODES * self.across_rows.values.len() * self.across_planes.values.len()
    }

    fn densities(&self, state: &State) -> usize {
        state.variables() + usize::from(self.has_entropy)
    }

    /// All ranks call this together.
    pub(super) fn moments(
        &mut self,
        slab: &Slab,
        state: &State,
        time: f64,
        is_an_end: bool,
    ) -> Result<Moments, Failure> {
        self.terms.prepare(slab, Input::of(state, time))?;
        let grid = &slab.grid;
        let own = slab.each_chunk(vec![(); slab.chunks.len()], |planes, ()| {
            let mut gas = GasRow::new(grid, state);
            Vec::from_iter(planes.map(|plane| {
                dispatch!(grid.isa, simd => self.sheet(simd, grid, state, plane, is_an_end, &mut gas))
            }))
        });
        let sheets = slab.ranks.gather(&own.concat());

        let Weights { values, slopes } = &self.across_planes;
        let in_plane = self.modes() / values.len();
        let mut amounts = vec![0.0; self.densities(state) * self.modes()];
        let mut rates = amounts.clone();
        for (plane, sheet) in sheets.iter().enumerate() {
            let sums = amounts.chunks_exact_mut(in_plane).zip(rates.chunks_exact_mut(in_plane));
            for (index, (amounts, rates)) in sums.enumerate() {
                let [density, mode] = [index / values.len(), index % values.len()];
                let [value, slope] = [values[mode][plane], slopes[mode][plane]];
                add_scaled(amounts, value, sheet.amounts[density].as_flattened());
                add_scaled(rates, value, sheet.rates[density].as_flattened());
                add_scaled(rates, slope, sheet.crossing[density].as_flattened());
            }
        }
        let [amounts, rates] =
            [amounts, rates].map(|sums| sums.into_iter().map(storable).collect());
        let extremes = sheets.iter().fold(Extremes::default(), |all, own| all.merge(own.extremes));
        Ok(Moments { amounts, rates, extremes })
    }

    #[inline(always)]
    fn sheet<S: Simd>(
        &self,
        simd: S,
        grid: &Grid,
        state: &State,
        plane: usize,
        is_an_end: bool,
        gas: &mut GasRow,
    ) -> Sheet {
        let Weights { values, slopes } = &self.along_row;
        let has_terms = !self.terms.is_empty();
        let mut sheet = Sheet { extremes: Extremes::default(), ..Sheet::zeroed() };
        for row in grid.rows_of(plane) {
            gas.read(simd, grid, state, row);
            if has_terms {
                gas.add_sources(grid, state, &self.terms, row);
            }
            if self.has_entropy {
                gas.add_entropy(simd);
                gas.add_source_of_entropy(simd);
            }
            let extremes = Extremes::of_row(simd, gas, state.equations.gamma());
            sheet.extremes = sheet.extremes.merge(extremes);

            let add = |sums: &mut [[f64; MODES]], weights: &[Vec<f64>], of_row: [f64; MODES]| {
                for (sums, weights) in sums.iter_mut().zip(weights) {
                    add_scaled(sums, weights[row.line], &of_row);
                }
            };
            let across = &self.across_rows;
            for density in 0..self.densities(state) {
                for axis in 0..grid.dims() {
                    let weights = if axis == 0 { slopes } else { values };
                    let flux = sums_of_flux(simd, gas, density, axis, weights);
                    match grid.dims() - axis {
                        _ if axis == 0 => add(&mut sheet.rates[density], &across.values, flux),
                        1 => add(&mut sheet.crossing[density], &across.values, flux),
                        _ => add(&mut sheet.rates[density], &across.slopes, flux),
                    }
                }
                if has_terms {
                    let source = sums_of(simd, &gas.sources[density], values);
                    add(&mut sheet.rates[density], &across.values, source);
                }
                if is_an_end {
                    let amount = sums_of(simd, &gas.densities[density], values);
                    add(&mut sheet.amounts[density], &across.values, amount);
                }
            }
        }
        sheet
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

#[inline(always)]
fn sums_of<S: Simd>(simd: S, line: &[f64], weights: &[Vec<f64>]) -> [f64; MODES] {
    let mut sums = Sums::new(simd, weights, line.len());
    for x in vectors::<S>(line.len()) {
        sums.add(simd, x, load(simd, line, x));
    }
    sums.totals()
}

#[inline(always)]
fn sums_of_flux<S: Simd>(
    simd: S,
    gas: &GasRow,
    density: usize,
    axis: usize,
    weights: &[Vec<f64>],
) -> [f64; MODES] {
    let [carried, pushing] = gas.pressure_factors(density, axis);
    let cells = gas.p.len();
    let [q, u, p] = [&gas.densities[density][..cells], &gas.u[axis][..cells], &gas.p[..cells]];
    let mut sums = Sums::new(simd, weights, cells);
    for x in vectors::<S>(cells) {
        let p = load(simd, p, x);
        let flux = p.mul_add(carried, load(simd, q, x)).mul_add(load(simd, u, x), p * pushing);
        sums.add(simd, x, flux);
    }
    sums.totals()
}

/// Along a row, with each mode's weights.
struct Sums<'a, S: Simd> {
    weights: [&'a [f64]; MODES],
    sums: [S::f64s; MODES],
}

impl<'a, S: Simd> Sums<'a, S> {
    #[inline(always)]
    fn new(simd: S, weights: &'a [Vec<f64>], cells: usize) -> Self {
        let mut own = Self { weights: [&[]; MODES], sums: [splat(simd, 0.0); MODES] };
        for mode in 0..MODES {
            own.weights[mode] = &weights[mode][..cells];
        }
        own
    }

    #[inline(always)]
    fn add(&mut self, simd: S, x: usize, value: S::f64s) {
        for mode in 0..MODES {
            self.sums[mode] = value.mul_add(load(simd, self.weights[mode], x), self.sums[mode]);
        }
    }

    #[inline(always)]
    fn totals(&self) -> [f64; MODES] {
        let mut totals = [0.0; MODES];
        for mode in 0..MODES {
            totals[mode] = self.sums[mode].reduce_sum();
        }
        totals
    }
}
