//! HLLC, but HLL on the faces that lie across a strong shock, after Quirk (1994).
//!
//! HLLC does not damp differences between the rows that run into a shock, and they grow into stripes. HLL
//! damps them. A cell is in a strong shock along an axis if, for its two neighbours on that axis,
//!
//! max(p₋, p₊) > 2 min(p₋, p₊) and u₋ > u₊.
//!
//! Its faces across the other axes then take HLL. A contact or a shear layer has one pressure, and keeps HLLC.

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::simd::*;
use kconv_core::slab::Slab;

use crate::strip::{FaceLine, Strip, lines};

const STRONG_PRESSURE_RATIO: f64 = 2.0;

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

    /// Replaces HLLC's `fluxes` where that is due. `hll` fills a strip with HLL's, if any is needed.
    pub fn mend(
        &self,
        faces: FaceLine,
        fluxes: &mut Strip,
        scratch: &mut Strip,
        hll: impl FnOnce(&mut Strip),
    ) {
        let [left, right] = faces.sides(&self.0);
        let along_normal = f32::from(1_u8 << faces.axis);
        let is_across = |axes: f32| (axes != 0.0) & (axes != along_normal);
        let takes_hll = |face: usize| is_across(left[face]) | is_across(right[face]);
        // Without an early exit, so that it is compared as vectors.
        if !(0..faces.count).fold(false, |any, face| any | takes_hll(face)) {
            return;
        }
        hll(scratch);
        for face in (0..faces.count).filter(|&face| takes_hll(face)) {
            for line in 0..fluxes.0.len() {
                fluxes.0[line][face] = scratch.0[line][face];
            }
        }
    }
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
        let before = gas.primitive::<S, D>(G::load::<S, D>(simd, &before, x));
        let after = gas.primitive::<S, D>(G::load::<S, D>(simd, &after, x));
        let [p_before, p_after] = [before[pressure], after[pressure]];
        let is_strong = p_before.max(p_after).simd_gt(p_before.min(p_after) * strong_ratio);
        let is_compressed = before[1 + axis].simd_gt(after[1 + axis]);
        let own = (is_strong & is_compressed).select(bit, splat(simd, 0.0));
        store_narrowed::<S>(out, x, load_widened(simd, out, x) + own);
    }
}
