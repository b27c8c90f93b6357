//! The totals of a strip that has just been written, and whether its cells are admissible.

use kconv_core::dispatch;
use kconv_core::field::Shape;
use kconv_core::grid::{GHOST, Grid};
use kconv_core::math::ln;
use kconv_core::simd::*;
use kconv_core::slab::Largest;
use kconv_core::totals::{Tally, Totals};

use crate::positivity::{is_admissible, lift};
use crate::strip::{Place, WIDTH};
use crate::system::{System, lines};
use crate::update::line_mut;

/// The first peaks are max (|u| + c)/h along each axis. This one is infinite if a cell is inadmissible.
const FAULT: usize = 3;

pub fn is_faulty(totals: &Totals) -> bool {
    totals.peaks[FAULT].0 != 0.0
}

pub struct Survey<'a, G, const D: usize> {
    pub grid: &'a Grid,
    pub shape: Shape,
    pub gas: G,
    /// A stage before the last needs no totals.
    pub is_complete: bool,
}

impl<G: System, const D: usize> Survey<'_, G, D> {
    pub fn of(&self, place: Place, row: &mut [f64]) -> Totals {
        let mut totals = self.as_it_stands(place, row);
        if is_faulty(&totals) {
            lift(&self.shape, D, row, place.x..place.x + place.cells);
            totals = self.as_it_stands(place, row);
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
        let spacing = grid.spacing::<D>(place.row, grid.padded);
        let mut sound_speeds = [0.0; WIDTH];
        if COMPLETE {
            gas.complete(simd, conserved[0], &mut sound_speeds[..count]);
        }
        let mut tally = Tally::<S, D>::new(simd, &gas.equations().law());
        let (mut entropy, mut is_fine) = (splat(simd, 0.0), splat(simd, 0.0).simd_eq(0.0));
        for x in vectors::<S>(count) {
            let primitive = gas.primitive::<S, D>(G::load::<S, D>(simd, &conserved, x));
            is_fine &= is_admissible::<S, G, D>(&primitive);
            if !COMPLETE {
                continue;
            }
            let thermal =
                if G::HAS_ENERGY { primitive[1 + D] } else { load(simd, &sound_speeds, x) };
            let mut u = [thermal; D];
            u.copy_from_slice(&primitive[1..=D]);
            let (cell, width) =
                (gas.side::<S, D>(primitive[0], u, thermal), spacing.width(simd, place.x + x));
            for axis in 0..D {
                tally.peaks[axis]
                    .note((u[axis].abs() + cell.c) * spacing.inverse(simd, place.x + x, axis, 0));
            }
            tally.add(width, cell.rho, u, cell.c * cell.c * gamma.recip());
            if G::HAS_ENERGY {
                let log_ratio = ln(simd, cell.rho).mul_add(-gamma, ln(simd, cell.p));
                entropy = (cell.rho * width).mul_add(log_ratio, entropy);
            }
        }
        let mut totals = if COMPLETE { tally.finish(spacing.area) } else { Totals::none() };
        if COMPLETE && G::HAS_ENERGY {
            totals.entropy = spacing.area * entropy.reduce_sum() / (gamma - 1.0);
        }
        totals.peaks[FAULT] = Largest(if is_fine.all_true() { 0.0 } else { f64::INFINITY });
        totals
    }
}
