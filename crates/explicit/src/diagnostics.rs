//! The totals of a strip that has just been written, and whether its cells are admissible.

use kconv_core::dispatch;
use kconv_core::equations::System;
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
    pub is_complete: bool,
}

impl<G: System, const D: usize> Diagnostics<'_, G, D> {
    /// As if the row's cells had a width of 1 along y and z: see [`Self::scaled`].
    pub fn of(&self, place: Place, row: &mut [f64]) -> Totals {
        let mut totals = self.as_it_stands(place, row);
        if has_inadmissible_cell(&totals) {
            apply_floors(&self.shape, D, row, place.x..place.x + place.cells);
            totals = self.as_it_stands(place, row);
        }
        totals
    }

    pub fn scaled(&self, row: Row, mut totals: Totals) -> Totals {
        let cell = self.grid.cell(row, 0);
        for axis in 1..D {
            let width = self.grid.mesh.width(axis, cell[axis]);
            let Totals { mass, momentum: [x, y, z], energy, entropy, peaks, .. } = &mut totals;
            [mass, x, y, z, energy, entropy].into_iter().for_each(|sum| *sum *= width);
            peaks[axis].0 *= width.recip();
        }
        totals
    }

    fn as_it_stands(&self, place: Place, row: &mut [f64]) -> Totals {
        let count = place.cells.next_multiple_of(MAX_LANES);
        for variable in (0..G::variables(D)).filter(|_| count > place.cells) {
            let (cells, padding) =
                line_mut(&self.shape, row, place, variable, count).split_at_mut(place.cells);
            padding.fill(cells[place.cells - 1]);
        }
        match self.is_complete {
            true => {
                dispatch!(self.grid.isa, simd => self.tally::<_, true>(simd, place, row, count))
            }
            false => {
                dispatch!(self.grid.isa, simd => self.tally::<_, false>(simd, place, row, count))
            }
        }
    }

    #[inline(always)]
    fn tally<S: Simd, const COMPLETE: bool>(
        &self,
        simd: S,
        place: Place,
        row: &[f64],
        count: usize,
    ) -> Totals {
        let (grid, gas, gamma) = (self.grid, self.gas, self.gas.gamma());
        let conserved = lines!(G::variables(D), v => &row[v * self.shape.component_len + GHOST + place.x..][..count]);
        let mut thermal = [0.0; WIDTH];
        let thermal = &mut thermal[..count];
        if COMPLETE {
            gas.fill_thermal(grid.isa, conserved[0], thermal);
        }
        let [widths, inverse_widths] = grid.widths_along_x().map(|all| &all[place.x..][..count]);
        let mut tally = Tally::<S, D>::new(simd, &gas.equations().law());
        let (mut entropy, mut is_fine) = (splat(simd, 0.0), splat(simd, 0.0).simd_eq(0.0));
        for x in vectors::<S>(count) {
            let state = G::load::<S, D>(simd, &conserved, x);
            let primitive = gas.primitive::<S, D>(state);
            is_fine &= is_admissible::<S, G, D>(&primitive);
            if !COMPLETE {
                continue;
            }
            let mut u = [state[0]; D];
            u.copy_from_slice(&primitive[1..=D]);
            let (c, temperature);
            if G::HAS_ENERGY {
                temperature = primitive[1 + D] * state[0].recip();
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
            tally.add(load(simd, widths, x), state[0], u, temperature);
        }
        // S = ρ (ln T/(γ − 1) − ln ρ). Each logarithm has its own loop, to keep the chains short.
        for (values, factor) in [(&*thermal, 1.0 / (gamma - 1.0)), (conserved[0], -1.0)] {
            for x in vectors::<S>(if COMPLETE && G::HAS_ENERGY { count } else { 0 }) {
                let mass = load(simd, conserved[0], x) * load(simd, widths, x);
                entropy = (mass * factor).mul_add(ln(simd, load(simd, values, x)), entropy);
            }
        }
        let mut totals = if COMPLETE { tally.finish(1.0) } else { Totals::none() };
        if COMPLETE && G::HAS_ENERGY {
            totals.entropy = entropy.reduce_sum();
        }
        totals.peaks[INADMISSIBLE] = Largest(if is_fine.all_true() { 0.0 } else { f64::INFINITY });
        totals
    }
}
