//! The sums along one row, with each mode's weights.

use super::modes::{MODES, Weights};
use super::strip::{DENSITIES, Line, Strip, WIDTH};
use crate::simd::*;

/// Of the cells of one strip.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct StripWeights {
    values: [Line; MODES],
    slopes: [Line; MODES],
}

impl StripWeights {
    /// For each strip of a row. Beyond its end they are zero.
    pub fn of(weights: &Weights) -> Vec<Self> {
        let strip = |first: usize| {
            let lines = |modes: &[Vec<f64>]| {
                std::array::from_fn(|mode| {
                    std::array::from_fn(|x| modes[mode].get(first + x).copied().unwrap_or(0.0))
                })
            };
            Self { values: lines(&weights.values), slopes: lines(&weights.slopes) }
        };
        (0..weights.values[0].len()).step_by(WIDTH).map(strip).collect()
    }
}

/// One vector for each mode.
#[derive(Clone, Copy)]
pub struct Sums<S: Simd>([S::f64s; MODES]);

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn add(&mut self, simd: S, weights: &[Line; MODES], x: usize, value: S::f64s) {
        for mode in 0..MODES {
            self.0[mode] = value.mul_add(load(simd, &weights[mode], x), self.0[mode]);
        }
    }

    #[inline(always)]
    fn add_line(&mut self, simd: S, strip: &Strip, weights: &StripWeights, line: &Line) {
        let mut sums = *self;
        for x in strip.vectors::<S>() {
            sums.add(simd, &weights.values, x, load(simd, line, x));
        }
        *self = sums;
    }

    /// That along the row meets the modes' slopes.
    #[inline(always)]
    fn add_flux(
        &mut self,
        simd: S,
        strip: &Strip,
        weights: &StripWeights,
        density: usize,
        axis: usize,
    ) {
        let [carried, pushing] = strip.pressure_factors(density, axis);
        let weights = if axis == 0 { &weights.slopes } else { &weights.values };
        let [q, u] = [&strip.densities[density], &strip.u[axis]];
        let mut sums = *self;
        for x in strip.vectors::<S>() {
            let p = load(simd, &strip.p, x);
            let flux = p.mul_add(carried, load(simd, q, x)).mul_add(load(simd, u, x), p * pushing);
            sums.add(simd, weights, x, flux);
        }
        *self = sums;
    }

    /// And starts again from zero.
    #[inline(always)]
    pub fn take(&mut self, simd: S) -> [f64; MODES] {
        let mut totals = [0.0; MODES];
        for mode in 0..MODES {
            totals[mode] = std::mem::replace(&mut self.0[mode], splat(simd, 0.0)).reduce_sum();
        }
        totals
    }
}

/// Which sums a look at the state needs.
#[derive(Clone, Copy)]
pub struct Parts {
    pub dims: usize,
    pub has_terms: bool,
    pub is_an_end: bool,
}

/// Each has an entry for each density.
pub struct RowSums<S: Simd> {
    /// Along each axis.
    pub fluxes: [[Sums<S>; 3]; DENSITIES],
    pub sources: [Sums<S>; DENSITIES],
    pub amounts: [Sums<S>; DENSITIES],
}

impl<S: Simd> RowSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let zero = Sums([splat(simd, 0.0); MODES]);
        Self { fluxes: [[zero; _]; _], sources: [zero; _], amounts: [zero; _] }
    }

    #[inline(always)]
    pub fn add(
        &mut self,
        simd: S,
        strip: &Strip,
        weights: &StripWeights,
        density: usize,
        parts: Parts,
    ) {
        for axis in 0..parts.dims {
            self.fluxes[density][axis].add_flux(simd, strip, weights, density, axis);
        }
        if parts.has_terms {
            self.sources[density].add_line(simd, strip, weights, strip.source(density));
        }
        if parts.is_an_end {
            self.amounts[density].add_line(simd, strip, weights, &strip.densities[density]);
        }
    }
}
