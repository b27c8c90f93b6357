//! Half the limited slope of a cell, from the differences a and b to its two neighbours.

use kconv_core::simd::*;

/// Of the values from `least` to `most`, the one nearest to zero.
#[inline(always)]
fn nearest_to_zero<S: Simd>(least: S::f64s, most: S::f64s) -> S::f64s {
    least.max(most.min(0.0))
}

#[inline(always)]
pub fn minmod<S: Simd>(_: S, a: S::f64s, b: S::f64s) -> S::f64s {
    nearest_to_zero::<S>(a.min(b), a.max(b)) * 0.5
}

/// The slope is the harmonic mean.
#[inline(always)]
pub fn van_leer<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
    let product = a * b;
    product.simd_gt(0.0).select(product / (a + b), splat(simd, 0.0))
}

/// The slope is minmod(2a, 2b, ½(a + b)).
#[inline(always)]
pub fn monotonised_central<S: Simd>(_: S, a: S::f64s, b: S::f64s) -> S::f64s {
    let central = (a + b) * 0.25;
    nearest_to_zero::<S>(a.min(b).min(central), a.max(b).max(central))
}
