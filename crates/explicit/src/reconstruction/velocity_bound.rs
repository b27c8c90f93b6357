//! Keeps WENO's velocities bounded near a vacuum, in a run that has needed a rescue.
//!
//! WENO treats ρ and ρu apart. So a thin cell can lose its mass and keep its momentum, until its speed
//! stops the clock. A limiter's faces always pass the tests here.

use kconv_core::equations::System;
use kconv_core::simd::*;

use super::limiters::minmod_between;
use super::stencil::Stencil;
use crate::strip::{Strip, lines, whole_vectors};

/// No positive quartic has more than this many times its average at its two ends together.
const DENSEST_FACES: f64 = 12.0;

/// Gives both faces the cell's average, if they are too dense, or if a velocity differs from the cell's
/// by more than the sound speed beyond what the neighbours explain. The primitive states are complete.
#[inline(always)]
pub fn bound_velocities<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    stencil: &Stencil,
    faces: [&mut Strip; 2],
) {
    let count = whole_vectors::<S>(stencil.count);
    let before = lines!(D + 2, line => stencil.primitive[0].line(line, count));
    let centre = lines!(D + 2, line => stencil.primitive[1].line(line, count));
    let after = lines!(D + 2, line => stencil.primitive[2].line(line, count));
    for x in vectors::<S>(count) {
        let rho = load(simd, centre[0], x);
        let c = gas.sound_speed::<S>(rho, load(simd, centre[1 + D], x));
        let densities = load(simd, &faces[0].0[0], x) + load(simd, &faces[1].0[0], x);
        let mut is_bounded = densities.simd_le(rho * DENSEST_FACES);
        for i in 1..=D {
            let u = load(simd, centre[i], x);
            let [a, b] = [u - load(simd, before[i], x), load(simd, after[i], x) - u];
            let allowed = c + minmod_between::<S>(a.min(b), a.max(b)).abs();
            for face in &faces {
                is_bounded &= (load(simd, &face.0[i], x) - u).abs().simd_le(allowed);
            }
        }
        for side in 0..2 {
            for v in 0..G::variables(D) {
                let kept =
                    is_bounded.select(load(simd, &faces[side].0[v], x), load(simd, centre[v], x));
                store(&mut faces[side].0[v], x, kept);
            }
        }
    }
}
