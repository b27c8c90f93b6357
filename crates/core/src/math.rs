//! Logarithms and powers of whole vectors, for positive normal arguments.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::simd::*;

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: f64 = 1023.0;
/// Adding this rounds to an integer and leaves that integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << MANTISSA_BITS) as f64;

/// log₂ m = s Σ cₙ s²ⁿ with s = (m−1)/(m+1): the series of 2 artanh(s) / ln 2, for |s| < 0.172.
const LOG2_SERIES: [f64; 10] = {
    let (mut series, mut n) = ([0.0; 10], 0);
    while n < series.len() {
        series[n] = 2.0 * LOG2_E / (2 * n + 1) as f64;
        n += 1;
    }
    series
};

/// 2ʳ = 1 + r Σ cₙ rⁿ, the Taylor series, for |r| ≤ ½.
const EXP2_SERIES: [f64; 13] = {
    let (mut series, mut n) = ([LN_2; 13], 1);
    while n < series.len() {
        series[n] = series[n - 1] * LN_2 / (n + 1) as f64;
        n += 1;
    }
    series
};

/// Horner's rule on the even and the odd terms apart, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, series: &[f64; N], x: S::f64s) -> S::f64s {
    let square = x * x;
    let mut halves = [splat(simd, series[N - 1]); 2];
    halves[N % 2] = splat(simd, series[N - 2]);
    for n in (0..N - 2).rev() {
        halves[n % 2] = halves[n % 2].mul_add(square, series[n]);
    }
    halves[1].mul_add(x, halves[0])
}

/// Writes x = 2ᵏm with m in [1/√2, √2), and returns k and log₂ m.
#[inline(always)]
fn split_log2<S: Simd>(simd: S, x: S::f64s) -> (S::f64s, S::f64s) {
    let shifted = x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let biased = S::f64s::from_bits((shifted >> MANTISSA_BITS) | ROUNDER.to_bits());
    let m = S::f64s::from_bits((shifted & ((1 << MANTISSA_BITS) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    (biased - (ROUNDER + EXPONENT_BIAS), s * polynomial(simd, &LOG2_SERIES, s * s))
}

#[inline(always)]
pub fn ln<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    let (k, log2_m) = split_log2(simd, x);
    (k + log2_m) * LN_2
}

/// x ↦ xᵉ for one exponent e. Results beyond the range of `f64` saturate.
#[derive(Clone, Copy, Debug)]
pub struct Power {
    exponent: f64,
    /// The leading bits of the exponent: their product with any k is exact.
    high: f64,
    low: f64,
}

impl Power {
    pub fn new(exponent: f64) -> Self {
        let high = f64::from_bits(exponent.to_bits() & !0xfff);
        Self { exponent, high, low: exponent - high }
    }

    /// `out` = `factor` · `x`ᵉ, for a padded row. The logarithms and the exponentials each get a
    /// loop, two vectors wide: one long chain of dependent steps would leave the processor idle.
    /// `meanwhile` is called for each cache line of the row, to prefetch.
    #[inline(always)]
    pub fn of_row<S: Simd>(
        &self,
        simd: S,
        factor: f64,
        x: &[f64],
        out: &mut [f64],
        meanwhile: impl Fn(usize),
    ) {
        let Self { exponent, high, low } = *self;
        // Isothermal flow and shallow water need no logarithm.
        if [0.0, 0.5, 1.0, 2.0].contains(&exponent) {
            for at in vectors::<S>(x.len().min(out.len())) {
                meanwhile(at);
                let x = load(simd, x, at);
                let power = match exponent {
                    0.0 => splat(simd, 1.0),
                    0.5 => x.sqrt(),
                    1.0 => x,
                    _ => x * x,
                };
                store(out, at, power * factor);
            }
            return;
        }
        for (x, out) in x.as_chunks::<MAX_LANES>().0.iter().zip(out.as_chunks_mut::<MAX_LANES>().0)
        {
            for at in vectors::<S>(MAX_LANES) {
                let (k, log2_m) = split_log2(simd, load(simd, x, at));
                store(out, at, log2_m.mul_add(exponent, k * low));
            }
        }
        let blocks = x.as_chunks::<MAX_LANES>().0.iter().zip(out.as_chunks_mut::<MAX_LANES>().0);
        for (block, (x, out)) in blocks.enumerate() {
            meanwhile(block * MAX_LANES);
            meanwhile(block * MAX_LANES + MAX_LANES / 2);
            for at in vectors::<S>(MAX_LANES) {
                let whole = split_log2(simd, load(simd, x, at)).0 * high;
                let rest = load(simd, out, at);
                store(out, at, exp2_of_sum(simd, whole, rest) * factor);
            }
        }
    }
}

/// 2^(`whole` + `rest`), without the rounding error of the sum when `whole` is large.
#[inline(always)]
fn exp2_of_sum<S: Simd>(simd: S, whole: S::f64s, rest: S::f64s) -> S::f64s {
    let rounded = (whole + rest) + (ROUNDER + EXPONENT_BIAS);
    let r = (whole - (rounded - (ROUNDER + EXPONENT_BIAS))) + rest;
    let biased = rounded.max(ROUNDER + 1.0).min(ROUNDER + 2.0 * EXPONENT_BIAS);
    let scale = S::f64s::from_bits(biased.to_bits() << MANTISSA_BITS);
    polynomial(simd, &EXP2_SERIES, r).mul_add(r, 1.0) * scale
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;

    fn ulps(found: f64, exact: f64) -> u64 {
        found.to_bits().abs_diff(exact.to_bits())
    }

    fn power(isa: Isa, x: f64, exponent: f64) -> f64 {
        let mut out = [0.0; MAX_LANES];
        dispatch!(isa, simd => Power::new(exponent).of_row(simd, 1.0, &[x; MAX_LANES], &mut out, |_| ()));
        out[MAX_LANES - 1]
    }

    #[test]
    fn powers_are_within_a_few_ulps_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for isa in Isa::available() {
            for exponent in [0.0, 0.2, 1.0 / 3.0, 0.5, 1.0, 1.4, 5.0 / 3.0, 2.0, 3.0, 7.0] {
                for decades in [0.5, 30.0].repeat(10_000) {
                    let x = 10f64.powf(decades * (2.0 * random.f64() - 1.0));
                    let found = power(isa, x, exponent);
                    let allowed = 2 + (2.0 * exponent).ceil() as u64;
                    assert!(ulps(found, x.powf(exponent)) <= allowed, "{x}^{exponent}: {found}");
                }
            }
        }
    }

    #[test]
    fn logarithms_are_within_a_few_ulps() {
        let mut random = fastrand::Rng::with_seed(2);
        for isa in Isa::available() {
            for decades in [0.01, 0.5, 300.0].repeat(10_000) {
                let x = 10f64.powf(decades * (2.0 * random.f64() - 1.0));
                let found = dispatch!(isa, simd => ln(simd, splat(simd, x))[0]);
                assert!(ulps(found, x.ln()) <= 5, "ln {x}: {found}");
            }
        }
    }

    #[test]
    fn powers_saturate_instead_of_wrapping_around() {
        let power = |x| power(Isa::best(), x, 7.0);
        assert!(power(1e-100) < 1e-300 && power(1e100) > 1e300);
    }
}
