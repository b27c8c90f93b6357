//! Hancock's predictor, as van Leer (1984) reports it: the states at a cell's faces, half a step later.
//! With the limited slope σ of the primitive variables, and the system in the form ∂ₜW + A(W) ∂ₙW = 0,
//!
//! W∓ = Wᵢ ∓ ½σ − δt/(2h) A(Wᵢ) σ.

use kconv_core::dispatch;
use kconv_core::equations::{System, Values};
use kconv_core::simd::*;
use kconv_settings::method::Reconstruction;

use super::limiters;
use super::stencil::Stencil;
use crate::primitive::fill_sound_speeds;
use crate::strip::{Ratios, Strip, lines, sound_line, turned, whole_vectors};

/// A limiter that leaves the divider idle gives the faces their sound speeds too, at next to no cost.
#[inline(always)]
pub fn finds_sound_speeds(limiter: Reconstruction) -> bool {
    limiter != Reconstruction::VanLeer
}

/// A cell that would get ρ ≤ 0 or p ≤ 0 at a face keeps its average.
pub fn apply<G: System, const D: usize>(
    limiter: Reconstruction,
    isa: Isa,
    gas: G,
    stencil: &Stencil,
    ratios: Ratios,
    [low, high]: [&mut Strip; 2],
) {
    macro_rules! limited_by {
        ($limiter:path) => {
            dispatch!(isa, simd => predict::<_, G, D>(
                simd,
                gas,
                stencil,
                ratios,
                finds_sound_speeds(limiter),
                #[inline(always)]
                |a, b| $limiter(simd, a, b),
                [low, high],
            ))
        };
    }
    let has_lost_positivity = match limiter {
        Reconstruction::Constant => limited_by!(limiters::zero),
        Reconstruction::Minmod => limited_by!(limiters::minmod),
        Reconstruction::VanLeer => limited_by!(limiters::van_leer),
        Reconstruction::Mc => limited_by!(limiters::monotonised_central),
        Reconstruction::Weno5 | Reconstruction::CharacteristicWeno5 => {
            unreachable!("the predictor needs a slope")
        }
    };
    if has_lost_positivity {
        stencil.flatten(
            G::variables(D),
            |variable| variable == 0 || variable == 1 + D,
            [low, high],
        );
    }
    if has_lost_positivity || !G::HAS_ENERGY {
        fill_sound_speeds::<G, D>(isa, gas, low, stencil.count);
        fill_sound_speeds::<G, D>(isa, gas, high, stencil.count);
    }
}

/// Returns whether ρ ≤ 0 or p ≤ 0 at any face.
#[inline(always)]
fn predict<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    stencil: &Stencil,
    ratios: Ratios,
    with_sound_speeds: bool,
    half_slope: impl Fn(S::f64s, S::f64s) -> S::f64s,
    [low, high]: [&mut Strip; 2],
) -> bool {
    let count = whole_vectors::<S>(stencil.count);
    let line = |variable: usize| turned::<D>(variable, stencil.axis);
    let before = lines!(D + 2, v => stencil.primitive[0].line(line(v), count));
    let centre = lines!(D + 2, v => stencil.primitive[1].line(line(v), count));
    let after = lines!(D + 2, v => stencil.primitive[2].line(line(v), count));
    let low = low.turned_lines_mut::<D>(stencil.axis, count);
    let high = high.turned_lines_mut::<D>(stencil.axis, count);
    // A mask and no minimum, which a NaN beyond the last cell could hide.
    let mut is_lost = splat(simd, 1.0).simd_eq(0.0);
    for x in vectors::<S>(count) {
        let mut w: Values<S> = [splat(simd, 0.0); _];
        let mut half_sigma = w;
        for v in 0..D + 2 {
            w[v] = load(simd, centre[v], x);
        }
        for v in 0..G::variables(D) {
            half_sigma[v] =
                half_slope(w[v] - load(simd, before[v], x), load(simd, after[v], x) - w[v]);
        }
        let advection = gas.advection::<S, D>(&w, &half_sigma);
        let ratio = ratios.at(simd, x);
        let [mut w_low, mut w_high] = [w; 2];
        for v in 0..G::variables(D) {
            let later = (-ratio).mul_add(advection[v], w[v]);
            w_low[v] = later - half_sigma[v];
            w_high[v] = later + half_sigma[v];
            store(low[v], x, w_low[v]);
            store(high[v], x, w_high[v]);
            if v == 0 || v == 1 + D {
                is_lost |= later.simd_le(half_sigma[v].abs());
            }
        }
        if G::HAS_ENERGY && with_sound_speeds {
            let c = sound_line::<G, D>();
            store(low[c], x, gas.sound_speed::<S>(w_low[0], w_low[1 + D]));
            store(high[c], x, gas.sound_speed::<S>(w_high[0], w_high[1 + D]));
        }
    }
    is_lost.any_true()
}
