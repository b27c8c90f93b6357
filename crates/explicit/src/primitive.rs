//! Strips of primitive states.

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::field::Field;
use kconv_core::simd::*;

use crate::strip::{Strip, lines, sound_line, whole_vectors};

/// Converts `count` cells of `state`, whose first density is at `first`, into `out` from `start` on.
#[inline(always)]
pub fn load_primitive<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    state: &Field<f64>,
    first: usize,
    count: usize,
    out: &mut Strip,
    start: usize,
) {
    let count = whole_vectors::<S>(count);
    let component_len = state.shape.component_len;
    let conserved =
        lines!(G::variables(D), v => &state.values()[first + v * component_len..][..count]);
    for x in vectors::<S>(count) {
        let primitive = gas.primitive::<S, D>(G::load::<S, D>(simd, &conserved, x));
        for v in 0..G::variables(D) {
            store(&mut out.0[v], start + x, primitive[v]);
        }
    }
}

/// Adds the barotropic sound speed, which costs a power and is therefore found only where it is used.
pub fn fill_thermal<G: System, const D: usize>(isa: Isa, gas: G, strip: &mut Strip, count: usize) {
    if !G::HAS_ENERGY {
        let [rho, others @ ..] = &mut strip.0;
        let count = count.next_multiple_of(MAX_LANES);
        gas.fill_thermal(isa, &rho[..count], &mut others[D][..count]);
    }
}

/// Of either system, into their [`sound_line`].
pub fn fill_sound_speeds<G: System, const D: usize>(
    isa: Isa,
    gas: G,
    strip: &mut Strip,
    count: usize,
) {
    if !G::HAS_ENERGY {
        return fill_thermal::<G, D>(isa, gas, strip, count);
    }
    dispatch!(isa, simd => sound_speeds::<_, G, D>(simd, gas, strip, count))
}

#[inline(always)]
fn sound_speeds<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    strip: &mut Strip,
    count: usize,
) {
    for x in vectors::<S>(whole_vectors::<S>(count)) {
        let c = gas.sound_speed::<S>(load(simd, &strip.0[0], x), load(simd, &strip.0[1 + D], x));
        store(&mut strip.0[sound_line::<G, D>()], x, c);
    }
}
