//! The loops that apply a reconstruction to some cells.

use kconv_core::dispatch;
use kconv_core::equations::{System, Values};
use kconv_core::field::Field;
use kconv_core::simd::*;

use super::weno;
use crate::strip::{Strip, Window, lines, whole_vectors};

#[derive(Clone, Copy)]
pub struct Stencil<'a> {
    pub count: usize,
    /// Of the cells before, the cells themselves, and the cells after.
    pub primitive: [Window<'a>; 3],
    pub conserved: &'a Field<f64>,
    /// Where the first cell's density is in `conserved`.
    pub first: usize,
    pub axis: usize,
}

impl Stencil<'_> {
    /// Returns whether a positive value has a face that is not positive.
    #[inline(always)]
    pub fn limit<S: Simd>(
        &self,
        simd: S,
        variable: usize,
        half_slope: impl Fn(S::f64s, S::f64s) -> S::f64s,
        [low, high]: [&mut [f64]; 2],
    ) -> bool {
        let count = whole_vectors::<S>(self.count);
        let [before, centre, after, ..] =
            lines!(3, cell => self.primitive[cell].line(variable, count));
        let low = &mut low[..count];
        let high = &mut high[..count];
        let mut is_lost = splat(simd, 1.0).simd_eq(0.0);
        for x in vectors::<S>(count) {
            let own = load(simd, centre, x);
            let half = half_slope(own - load(simd, before, x), load(simd, after, x) - own);
            store(low, x, own - half);
            store(high, x, own + half);
            is_lost |= own.simd_gt(0.0) & own.simd_le(half.abs());
        }
        is_lost.any_true()
    }

    /// A limited slope reaches zero only by rounding, beside a cell that is 10¹⁶ times thinner.
    #[cold]
    pub fn flatten(
        &self,
        variables: usize,
        must_be_positive: impl Fn(usize) -> bool,
        [low, high]: [&mut Strip; 2],
    ) {
        for x in 0..self.count {
            let is_lost = |v: usize| must_be_positive(v) && low.0[v][x].min(high.0[v][x]) <= 0.0;
            if !(0..variables).any(is_lost) {
                continue;
            }
            for v in 0..variables {
                let average = self.primitive[1].line(v, self.count)[x];
                low.0[v][x] = average;
                high.0[v][x] = average;
            }
        }
    }

    /// One conserved variable of the cells `offset` steps along the axis.
    #[inline(always)]
    pub fn conserved_line(&self, variable: usize, offset: isize, count: usize) -> &[f64] {
        let shape = &self.conserved.shape;
        let own = self.first + variable * shape.component_len;
        &self.conserved.values()[own.strict_add_signed(offset * shape.stride(self.axis) as isize)..]
            [..count]
    }

    /// Of one conserved variable.
    pub fn weno(&self, isa: Isa, variable: usize, [low, high, scratch]: [&mut Strip; 3]) {
        // No vector has more lanes of `f64`.
        let count = self.count.next_multiple_of(8);
        let cells = [-2, -1, 0, 1, 2].map(|offset| self.conserved_line(variable, offset, count));
        weno_line(isa, self.count, cells, [&mut low.0[variable], &mut high.0[variable]], scratch);
    }

    /// Converts conserved variables. A cell with ρ ≤ 0 or p ≤ 0 at a face gets its average at both.
    pub fn to_primitive<G: System, const D: usize>(self, isa: Isa, gas: G, faces: [&mut Strip; 2]) {
        dispatch!(isa, simd => self.vectors_to_primitive::<_, G, D>(simd, gas, faces))
    }

    #[inline(always)]
    fn vectors_to_primitive<S: Simd, G: System, const D: usize>(
        self,
        simd: S,
        gas: G,
        faces: [&mut Strip; 2],
    ) {
        let count = whole_vectors::<S>(self.count);
        let variables = G::variables(D);
        let centre = lines!(variables, variable => self.primitive[1].line(variable, count));
        for x in vectors::<S>(count) {
            let mut states: [Values<S>; 2] = [[splat(simd, 0.0); _]; _];
            for side in 0..2 {
                for v in 0..variables {
                    states[side][v] = load(simd, &faces[side].0[v], x);
                }
                states[side] = gas.primitive::<S, D>(states[side]);
            }
            let is_positive =
                G::is_positive::<S, D>(&states[0]) & G::is_positive::<S, D>(&states[1]);
            for v in 0..variables {
                let own = load(simd, centre[v], x);
                store(&mut faces[0].0[v], x, is_positive.select(states[0][v], own));
                store(&mut faces[1].0[v], x, is_positive.select(states[1][v], own));
            }
        }
    }
}

/// The values at the faces of `count` cells, from those of the five cells around each.
pub fn weno_line(
    isa: Isa,
    count: usize,
    cells: [&[f64]; 5],
    faces: [&mut [f64]; 2],
    scratch: &mut Strip,
) {
    dispatch!(isa, simd => weno_vectors(simd, count, cells, faces, scratch))
}

#[inline(always)]
fn weno_vectors<S: Simd>(
    simd: S,
    count: usize,
    cells: [&[f64]; 5],
    [low, high]: [&mut [f64]; 2],
    scratch: &mut Strip,
) {
    let count = whole_vectors::<S>(count);
    let cells = lines!(5, cell => &cells[cell][..count]);
    // Two loops, since one chain through both divisions would leave the processor idle.
    for x in vectors::<S>(count) {
        let z = weno::z_factors::<S>(at(simd, &cells, x));
        for k in 0..3 {
            store(&mut scratch.0[k], x, z[k]);
        }
    }
    let z = lines!(3, k => &scratch.0[k][..count]);
    for x in vectors::<S>(count) {
        let faces = weno::faces::<S>(at(simd, &cells, x), at(simd, &z, x));
        store(low, x, faces[0]);
        store(high, x, faces[1]);
    }
}

#[inline(always)]
fn at<S: Simd, const N: usize>(simd: S, lines: &[&[f64]], x: usize) -> [S::f64s; N] {
    let mut values = [splat(simd, 0.0); N];
    for line in 0..N {
        values[line] = load(simd, lines[line], x);
    }
    values
}
