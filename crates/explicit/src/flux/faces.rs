//! The loop that applies a flux to some faces.

use std::ops::Range;

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::simd::*;

use crate::strip::{Prefetch, Strip, Window, lines, sound_line, turned, whole_vectors};

/// Faces across one axis, with the primitive states on their two sides.
#[derive(Clone, Copy)]
pub struct Faces<'a> {
    pub axis: usize,
    pub count: usize,
    pub left: Window<'a>,
    pub right: Window<'a>,
    /// Whether both have their [`sound_line`].
    pub has_sound_speeds: bool,
    pub ahead: Prefetch,
}

impl Faces<'_> {
    pub fn part(self, faces: Range<usize>) -> Self {
        Self {
            count: faces.len(),
            left: self.left.skip(faces.start),
            right: self.right.skip(faces.start),
            ..self
        }
    }

    /// Whether the first `variables` are the same on both sides of a face.
    pub fn is_uniform(self, face: usize, variables: usize) -> bool {
        (0..variables).all(|line| {
            self.left.line(line, face + 1)[face] == self.right.line(line, face + 1)[face]
        })
    }

    /// Turns the normal to the front for `flux`, and back.
    #[inline(always)]
    pub(super) fn each<S: Simd, G: System, const D: usize>(
        self,
        simd: S,
        gas: G,
        flux: impl Fn(G, &Side<S, D>, &Side<S, D>) -> Conserved<S, D>,
        out: &mut Strip,
    ) {
        let count = whole_vectors::<S>(self.count);
        let lanes = S::f64s::LEN;
        let has_sound_speeds = self.has_sound_speeds;
        let turned = |line: usize| turned::<D>(line, self.axis);
        let left = lines!(D + 2, line => self.left.line(turned(line), count + lanes));
        let right = lines!(D + 2, line => self.right.line(turned(line), count + lanes));
        let thermal = if has_sound_speeds { sound_line::<G, D>() } else { 1 + D };
        let thermal = [
            [left[0], self.left.line(thermal, count + lanes)],
            [right[0], self.right.line(thermal, count + lanes)],
        ];
        // The sound speeds are found one vector early, or all else would wait for their roots.
        let mut next = sound_speeds(simd, gas, thermal, has_sound_speeds, 0);
        for x in vectors::<S>(count) {
            self.ahead.prefetch::<S>(x, G::variables(D));
            let [c_left, c_right] = next;
            next = sound_speeds(simd, gas, thermal, has_sound_speeds, x + lanes);
            let left = side(simd, gas, &left, x, c_left);
            let right = side(simd, gas, &right, x, c_right);
            let Conserved { mass, momentum, energy } = flux(gas, &left, &right);
            store(&mut out.0[0], x, mass);
            for i in 0..D {
                store(&mut out.0[turned(1 + i)], x, momentum[i]);
            }
            if G::HAS_ENERGY {
                store(&mut out.0[1 + D], x, energy);
            }
        }
    }
}

/// Each side comes with its densities, and with its thermal values or its known sound speeds.
#[inline(always)]
fn sound_speeds<S: Simd, G: System>(
    simd: S,
    gas: G,
    sides: [[&[f64]; 2]; 2],
    are_known: bool,
    x: usize,
) -> [S::f64s; 2] {
    let mut c = [load(simd, sides[0][1], x), load(simd, sides[1][1], x)];
    if !are_known {
        for side in 0..2 {
            c[side] = gas.sound_speed::<S>(load(simd, sides[side][0], x), c[side]);
        }
    }
    c
}

#[inline(always)]
fn side<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    lines: &[&[f64]],
    x: usize,
    c: S::f64s,
) -> Side<S, D> {
    let rho = load(simd, lines[0], x);
    let mut u = [c; D];
    for i in 0..D {
        u[i] = load(simd, lines[1 + i], x);
    }
    Side { rho, u, p: gas.pressure::<S>(rho, load(simd, lines[1 + D], x)), c }
}
