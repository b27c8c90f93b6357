//! HLLC, but HLL on the faces that lie across a strong shock, after Quirk (1994).
//!
//! HLLC does not damp differences between the rows that run into a shock, and they grow into stripes. HLL
//! damps them. A cell is in a strong shock along an axis if, for its two neighbours on that axis,
//!
//! max(p₋, p₊) > 2 min(p₋, p₊) and max(ρ₋, ρ₊) > 1.05 min(ρ₋, ρ₊).
//!
//! Its faces across the other axes then take HLL. A contact or a shear layer has one pressure, and keeps HLLC.

use std::ops::Range;

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::Slab;

use crate::strip::{FaceLine, Strip, lines, whole_vectors};

const STRONG_PRESSURE_RATIO: f64 = 2.0;
/// Any such shock compresses more. The test needs no division, and spares most cells the others.
const LEAST_DENSITY_RATIO: f64 = 1.05;

/// In each cell, the sum of 2^axis over the axes along which it is in a strong shock.
pub struct Shocks(Field<f32>);

impl Shocks {
    pub fn new(grid: &Grid) -> Self {
        Self(Field::scalars(grid, 1))
    }

    /// All ranks call this together.
    pub fn find<G: System, const D: usize>(&mut self, slab: &Slab, gas: G, state: &Field<f64>) {
        let grid = &slab.grid;
        let shape = self.0.shape;
        slab.update(&mut self.0, |row, out| {
            let out = shape.split(out, grid.padded).one();
            out.fill(0.0);
            for axis in 0..D {
                dispatch!(grid.isa, simd => mark::<_, G, D>(simd, gas, state, row, axis, out))
            }
        });
    }

    /// Replaces HLLC's `fluxes` where that is due. `hll` fills a strip with HLL's, for a range of the faces.
    #[inline(always)]
    pub fn mend<S: Simd>(
        &self,
        simd: S,
        faces: FaceLine,
        [fluxes, scratch]: [&mut Strip; 2],
        hll: impl Fn(Range<usize>, &mut Strip),
    ) {
        let count = whole_vectors::<S>(faces.count);
        let [left, right] = FaceLine { count, ..faces }.sides(&self.0);
        if are_all_zero(left) && are_all_zero(right) {
            return;
        }
        let along_normal = f64::from(1_u8 << faces.axis);
        for x in vectors::<S>(count) {
            let [left, right] = [load_widened(simd, left, x), load_widened(simd, right, x)];
            // Neither no axis, nor the normal alone.
            let takes_hll = (left * (left - along_normal))
                .abs()
                .max((right * (right - along_normal)).abs())
                .simd_gt(0.0);
            if takes_hll.any_true() {
                hll(x..faces.count.min(x + S::f64s::LEN), scratch);
                for (own, of_hll) in fluxes.0.iter_mut().zip(&scratch.0) {
                    let flux = takes_hll.select(load(simd, of_hll, 0), load(simd, own, x));
                    store(own, x, flux);
                }
            }
        }
    }
}

/// Without an early exit, so that they are compared as vectors.
#[inline(always)]
fn are_all_zero(values: &[f32]) -> bool {
    values.iter().fold(0, |bits, value| bits | value.to_bits()) == 0
}

#[inline(always)]
fn differ<S: Simd>(a: S::f64s, b: S::f64s, ratio: f64) -> S::mask64s {
    a.max(b).simd_gt(a.min(b) * ratio)
}

#[inline(always)]
fn mark<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    state: &Field<f64>,
    row: Row,
    axis: usize,
    out: &mut [f32],
) {
    let count = out.len();
    let before = lines!(G::variables(D), v => &state.values()[state.index_near(row, 0, v, axis, -1)..][..count]);
    let after = lines!(G::variables(D), v => &state.values()[state.index_near(row, 0, v, axis, 1)..][..count]);
    // A barotropic pressure is a power of the density, which stands in for it.
    let (pressure, strong_ratio) = if G::HAS_ENERGY {
        (1 + D, STRONG_PRESSURE_RATIO)
    } else {
        (0, STRONG_PRESSURE_RATIO.powf(1.0 / gas.gamma()))
    };
    let bit = splat(simd, f64::from(1 << axis));
    for x in vectors::<S>(count) {
        let is_denser =
            differ::<S>(load(simd, before[0], x), load(simd, after[0], x), LEAST_DENSITY_RATIO);
        if !is_denser.any_true() {
            continue;
        }
        let before = gas.primitive::<S, D>(G::load::<S, D>(simd, &before, x));
        let after = gas.primitive::<S, D>(G::load::<S, D>(simd, &after, x));
        let is_strong = is_denser & differ::<S>(before[pressure], after[pressure], strong_ratio);
        let own = is_strong.select(bit, splat(simd, 0.0));
        store_narrowed::<S>(out, x, load_widened(simd, out, x) + own);
    }
}
