//! The totals of a strip that has just been written, and whether its cells are admissible.

use kconv_core::dispatch;
use kconv_core::equations::{MAX_VARIABLES, System, vector_of};
use kconv_core::field::Shape;
use kconv_core::grid::{GHOST, Grid, Row};
use kconv_core::math::ln;
use kconv_core::simd::*;
use kconv_core::slab::Largest;
use kconv_core::totals::{Tally, Totals};

use crate::positivity::{apply_floors, is_admissible};
use crate::strip::{Place, WIDTH, lines};
use crate::update::line_mut;

/// The first peaks are max (|u| + c)/h along each axis. This one is infinite if a cell is inadmissible.
const INADMISSIBLE: usize = 3;

pub fn has_inadmissible_cell(totals: &Totals) -> bool {
    totals.peaks[INADMISSIBLE].0 != 0.0
}

pub struct Diagnostics<'a, G, const D: usize> {
    pub grid: &'a Grid,
    pub shape: Shape,
    pub gas: G,
    /// A stage before the last needs no totals.
    pub needs_totals: bool,
}

impl<G: System, const D: usize> Diagnostics<'_, G, D> {
    /// Applies the floors first, where they are needed. The totals are as if the row's cells had a
    /// width of 1 along y and z: see [`Self::scaled`].
    #[inline(always)]
    pub fn of(&self, place: Place, row: &mut [f64]) -> Totals {
        let totals = self.as_it_stands(place, row);
        if !has_inadmissible_cell(&totals) {
            return totals;
        }
        apply_floors(&self.shape, D, row, place.x..place.x + place.cells);
        self.as_it_stands(place, row)
    }

    /// With the row's true widths along y and z.
    #[inline(always)]
    pub fn scaled(&self, row: Row, mut totals: Totals) -> Totals {
        let cell = self.grid.cell(row, 0);
        for axis in 1..D {
            let width = self.grid.mesh.width(axis, cell[axis]);
            totals.mass *= width;
            totals.momentum = totals.momentum.map(|momentum| momentum * width);
            totals.energy *= width;
            totals.entropy *= width;
            totals.peaks[axis].0 *= width.recip();
        }
        totals
    }

    #[inline(always)]
    fn as_it_stands(&self, place: Place, row: &mut [f64]) -> Totals {
        let count = self.pad(place, row);
        let row = &*row;
        if self.needs_totals {
            dispatch!(self.grid.isa, simd => self.totals(simd, place, row, count))
        } else {
            dispatch!(self.grid.isa, simd => self.admissibility(simd, place, row, count))
        }
    }

    /// Repeats the last cell up to whole vectors, and returns their length. The padding has no width.
    fn pad(&self, place: Place, row: &mut [f64]) -> usize {
        let count = place.cells.next_multiple_of(MAX_LANES);
        if count > place.cells {
            for variable in 0..G::variables(D) {
                let line = line_mut(&self.shape, row, place, variable, count);
                let (cells, padding) = line.split_at_mut(place.cells);
                padding.fill(cells[place.cells - 1]);
            }
        }
        count
    }

    #[inline(always)]
    fn conserved<'a>(
        &self,
        place: Place,
        row: &'a [f64],
        count: usize,
    ) -> [&'a [f64]; MAX_VARIABLES] {
        lines!(G::variables(D), v => &row[v * self.shape.component_len + GHOST + place.x..][..count])
    }

    #[inline(always)]
    fn admissibility<S: Simd>(&self, simd: S, place: Place, row: &[f64], count: usize) -> Totals {
        let conserved = self.conserved(place, row, count);
        let mut are_admissible = all_lanes(simd);
        for x in vectors::<S>(count) {
            let primitive = self.gas.primitive::<S, D>(G::load::<S, D>(simd, &conserved, x));
            are_admissible &= is_admissible::<S, G, D>(&primitive);
        }
        with_admissibility(Totals::none(), are_admissible.all_true())
    }

    #[inline(always)]
    fn totals<S: Simd>(&self, simd: S, place: Place, row: &[f64], count: usize) -> Totals {
        let Self { grid, gas, .. } = *self;
        let gamma = gas.gamma();
        let conserved = self.conserved(place, row, count);
        let [widths, inverse_widths] = grid.widths_along_x().map(|all| &all[place.x..][..count]);
        // The barotropic c, which is found beforehand; or the full system's T = p/ρ, kept for the entropy.
        let thermal = &mut [0.0; WIDTH][..count];
        gas.fill_thermal(grid.isa, conserved[0], thermal);

        let mut tally = Tally::<S, D>::new(simd, &gas.equations().law());
        let mut are_admissible = all_lanes(simd);
        for x in vectors::<S>(count) {
            let primitive = gas.primitive::<S, D>(G::load::<S, D>(simd, &conserved, x));
            are_admissible &= is_admissible::<S, G, D>(&primitive);
            let rho = primitive[0];
            let u = vector_of::<S, D>(&primitive);
            let c;
            let temperature;
            if G::HAS_ENERGY {
                temperature = primitive[1 + D] * rho.recip();
                c = (temperature * gamma).sqrt();
                store(thermal, x, temperature);
            } else {
                c = load(simd, thermal, x);
                temperature = c * c * gamma.recip();
            }
            tally.peaks[0].note((u[0].abs() + c) * load(simd, inverse_widths, x));
            for axis in 1..D {
                tally.peaks[axis].note(u[axis].abs() + c);
            }
            tally.add(load(simd, widths, x), rho, u, temperature);
        }
        let mut totals = tally.finish(1.0);
        if G::HAS_ENERGY {
            totals.entropy = total_entropy(simd, gamma, widths, conserved[0], thermal);
        }
        with_admissibility(totals, are_admissible.all_true())
    }
}

#[inline(always)]
fn all_lanes<S: Simd>(simd: S) -> S::mask64s {
    splat(simd, 0.0).simd_eq(0.0)
}

#[inline(always)]
fn with_admissibility(mut totals: Totals, are_admissible: bool) -> Totals {
    totals.peaks[INADMISSIBLE] = Largest(if are_admissible { 0.0 } else { f64::INFINITY });
    totals
}

/// Σ h ρ (ln T/(γ − 1) − ln ρ). It has a loop of its own, to keep the chains short.
#[inline(always)]
fn total_entropy<S: Simd>(
    simd: S,
    gamma: f64,
    widths: &[f64],
    rho: &[f64],
    temperature: &[f64],
) -> f64 {
    let mut entropy = splat(simd, 0.0);
    for x in vectors::<S>(rho.len()) {
        let rho = load(simd, rho, x);
        let specific =
            ln(simd, load(simd, temperature, x)).mul_add(1.0 / (gamma - 1.0), -ln(simd, rho));
        entropy = (rho * load(simd, widths, x)).mul_add(specific, entropy);
    }
    entropy.reduce_sum()
}
