//! Reconstruction about an equilibrium. A limiter or WENO would not see a small disturbance beside the
//! equilibrium's own differences, and could then be unstable for it. So each is reconstructed by itself:
//!
//! σ = σ(W − W̃) + σ(W̃), or weno(U − Ũ) + weno(Ũ).

use kconv_core::dispatch;
use kconv_core::field::Field;
use kconv_core::simd::*;
use kconv_settings::method::Reconstruction;

use super::limiters;
use super::stencil::Stencil;
use crate::strip::{Strip, lines, whole_vectors};

/// The stencil with the neighbours Wᵢ ∓ σ, for which every limiter gives that slope.
pub fn straightened<'a>(
    limiter: Reconstruction,
    isa: Isa,
    stencil: &Stencil<'a>,
    equilibrium: &'a Field<f64>,
    [before, after]: [&'a mut Strip; 2],
) -> Stencil<'a> {
    let steady = Stencil { conserved: equilibrium, ..*stencil };
    for variable in 0..equilibrium.shape.components {
        let out = [&mut before.0[variable][..], &mut after.0[variable][..]];
        macro_rules! limited_by {
            ($limiter:path) => {
                dispatch!(isa, simd => straighten(simd, &steady, variable, #[inline(always)] |a, b| $limiter(simd, a, b), out))
            };
        }
        match limiter {
            Reconstruction::Minmod => limited_by!(limiters::minmod),
            Reconstruction::VanLeer => limited_by!(limiters::van_leer),
            Reconstruction::Mc => limited_by!(limiters::monotonised_central),
            Reconstruction::Constant
            | Reconstruction::Weno5
            | Reconstruction::CharacteristicWeno5 => unreachable!("only a limiter has a slope"),
        }
    }
    Stencil {
        primitive: [Strip::from(before, 0), stencil.primitive[1], Strip::from(after, 0)],
        ..*stencil
    }
}

/// The field of `stencil` is W̃.
#[inline(always)]
fn straighten<S: Simd>(
    simd: S,
    stencil: &Stencil,
    variable: usize,
    half_slope: impl Fn(S::f64s, S::f64s) -> S::f64s,
    [before, after]: [&mut [f64]; 2],
) {
    let count = whole_vectors::<S>(stencil.count);
    let w = lines!(3, cell => stencil.primitive[cell].line(variable, count));
    let steady = lines!(3, cell => stencil.conserved_line(variable, cell as isize - 1, count));
    for x in vectors::<S>(count) {
        let own = load(simd, w[1], x);
        let a = own - load(simd, w[0], x);
        let b = load(simd, w[2], x) - own;
        let steady_a = load(simd, steady[1], x) - load(simd, steady[0], x);
        let steady_b = load(simd, steady[2], x) - load(simd, steady[1], x);
        let sigma = (half_slope(a - steady_a, b - steady_b) + half_slope(steady_a, steady_b)) * 2.0;
        store(before, x, own - sigma);
        store(after, x, own + sigma);
    }
}

/// Adds the faces of the stencil's field to those of a deviation from it.
pub fn add_weno(
    isa: Isa,
    stencil: &Stencil,
    [low, high]: [&mut Strip; 2],
    [own_low, own_high, scratch]: [&mut Strip; 3],
) {
    for variable in 0..stencil.conserved.shape.components {
        stencil.weno(isa, variable, [own_low, own_high, scratch]);
        for (sums, own) in [(&mut *low, &*own_low), (&mut *high, &*own_high)] {
            for (sum, own) in sums.0[variable]
                .iter_mut()
                .zip(&own.0[variable][..stencil.count.next_multiple_of(MAX_LANES)])
            {
                *sum += own;
            }
        }
    }
}
