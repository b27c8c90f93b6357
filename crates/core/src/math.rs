//! Functions of whole vectors and rows. Logarithms and powers need positive normal arguments.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::dispatch;
use crate::simd::*;

const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: f64 = 1023.0;
/// Adding this rounds to an integer and leaves that integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << MANTISSA_BITS) as f64;

/// log₂ m = s Σ cₙ s²ⁿ with s = (m−1)/(m+1): the series of 2 artanh(s) / ln 2, for |s| < 0.172.
const LOG2_SERIES: [f64; 10] = {
    let mut series = [0.0; 10];
    let mut n = 0;
    while n < series.len() {
        series[n] = 2.0 * LOG2_E / (2 * n + 1) as f64;
        n += 1;
    }
    series
};

/// 2ʳ = 1 + r Σ cₙ rⁿ, the Taylor series, for |r| ≤ ½.
const EXP2_SERIES: [f64; 13] = {
    let mut series = [LN_2; 13];
    let mut n = 1;
    while n < series.len() {
        series[n] = series[n - 1] * LN_2 / (n + 1) as f64;
        n += 1;
    }
    series
};

/// Horner's rule on the even and the odd terms apart, which halves the chain of dependent steps.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const N: usize>(
    simd: S,
    series: &[f64; N],
    x: S::f64s,
) -> S::f64s {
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

/// ln(a/b), to full relative accuracy however close a is to b. The ratio may be beyond the range of `f64`.
#[inline(always)]
pub fn ln_ratio<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
    let s = (a - b) / (a + b);
    let by_series = s * polynomial(simd, &LOG2_SERIES, s * s) * LN_2;
    s.abs().simd_lt(0.17).select(by_series, ln(simd, a) - ln(simd, b))
}

/// Results beyond the range of `f64` saturate.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    exp2_of_sum(simd, x * LOG2_E, splat(simd, 0.0))
}

/// Two roundings of an exponent such as (γ − 1)/2 leave it this close to the fraction that was meant.
const EXPONENT_ROUNDING: f64 = 2.0 * f64::EPSILON;

/// x ↦ xᵉ for one exponent e.
#[derive(Clone, Copy, Debug)]
pub struct Power {
    exponent: f64,
    /// 30e, if that is a whole number.
    thirtieths: Option<u32>,
}

impl Power {
    pub fn new(exponent: f64) -> Self {
        let nearest = (30.0 * exponent + 0.5) as u32;
        let is_fraction = (exponent - f64::from(nearest) / 30.0).abs() <= EXPONENT_ROUNDING;
        Self { exponent, thirtieths: is_fraction.then_some(nearest) }
    }

    /// `out` = `factor` · `x`ᵉ, for a padded row. Powers need no memory, so `ahead` is fetched meanwhile.
    pub fn of_row(&self, isa: Isa, factor: f64, x: &[f64], out: &mut [f64], ahead: &[Stream]) {
        dispatch!(isa, simd => self.of_blocks(simd, factor, x, out, ahead))
    }

    #[inline(always)]
    fn of_blocks<S: Simd>(
        &self,
        simd: S,
        factor: f64,
        x: &[f64],
        out: &mut [f64],
        ahead: &[Stream],
    ) {
        macro_rules! each {
            ($x:ident => $power:expr) => {
                for (block, (x, out)) in blocks(x, out).enumerate() {
                    for stream in ahead.iter() {
                        stream.prefetch_block(block);
                    }
                    for at in vectors::<S>(MAX_LANES) {
                        let $x = load(simd, x, at);
                        store(out, at, $power * factor);
                    }
                }
            };
        }
        // γ, γ − 1 and (γ − 1)/2, for γ = 1, 7/5, 5/3, 2 and 3.
        match self.thirtieths {
            Some(0) => each!(_x => splat(simd, 1.0)),
            Some(6) => each!(x => root::<S, 1, 5>(simd, x)),
            Some(10) => each!(x => root::<S, 1, 3>(simd, x)),
            Some(12) => each!(x => root::<S, 2, 5>(simd, x)),
            Some(15) => each!(x => x.sqrt()),
            Some(20) => each!(x => root::<S, 2, 3>(simd, x)),
            Some(30) => each!(x => x),
            Some(42) => each!(x => x * root::<S, 2, 5>(simd, x)),
            Some(50) => each!(x => x * root::<S, 2, 3>(simd, x)),
            Some(60) => each!(x => x * x),
            Some(90) => each!(x => x * x * x),
            _ => self.by_logarithms(simd, factor, x, out, ahead),
        }
    }

    /// The logarithms and the exponentials each get a loop: one long chain of dependent steps would
    /// leave the processor idle. Results beyond the range of `f64` saturate.
    #[inline(always)]
    fn by_logarithms<S: Simd>(
        &self,
        simd: S,
        factor: f64,
        x: &[f64],
        out: &mut [f64],
        ahead: &[Stream],
    ) {
        // The product of these leading bits with any k is exact.
        let high = f64::from_bits(self.exponent.to_bits() & !0xfff);
        let low = self.exponent - high;
        for (x, out) in blocks(x, out) {
            for at in vectors::<S>(MAX_LANES) {
                let (k, log2_m) = split_log2(simd, load(simd, x, at));
                store(out, at, log2_m.mul_add(self.exponent, k * low));
            }
        }
        for (block, (x, out)) in blocks(x, out).enumerate() {
            for stream in ahead.iter() {
                stream.prefetch_block(block);
            }
            for at in vectors::<S>(MAX_LANES) {
                let whole = split_log2(simd, load(simd, x, at)).0 * high;
                let rest = load(simd, out, at);
                store(out, at, exp2_of_sum(simd, whole, rest) * factor);
            }
        }
    }
}

#[inline(always)]
fn blocks<'a>(
    x: &'a [f64],
    out: &'a mut [f64],
) -> impl Iterator<Item = (&'a [f64; MAX_LANES], &'a mut [f64; MAX_LANES])> {
    x.as_chunks().0.iter().zip(out.as_chunks_mut().0)
}

/// x^(P/Q) for Q = 3 or 5, as x r^(Q−P) with r = x^(−1/Q), which needs no division.
///
/// A guess r leaves the defect d = 1 − x r^Q, and the true root is r (1 − d)^(−1/Q).
#[inline(always)]
fn root<S: Simd, const P: usize, const Q: usize>(simd: S, x: S::f64s) -> S::f64s {
    let guess = rough_inverse_root::<S, Q>(x);
    let r = corrected::<S, Q>(simd, x, guess, guess, 1.0 / Q as f64);
    let power = match Q - P {
        1 => x * r,
        2 => x * (r * r),
        3 => (x * r) * (r * r),
        _ => x * ((r * r) * (r * r)),
    };
    corrected::<S, Q>(simd, x, r, power, (Q - P) as f64 / Q as f64)
}

/// `value` (1 − d)^(−e) by the binomial series, for the defect d of r.
#[inline(always)]
fn corrected<S: Simd, const Q: usize>(
    simd: S,
    x: S::f64s,
    r: S::f64s,
    value: S::f64s,
    e: f64,
) -> S::f64s {
    let square = r * r;
    let defect = (-(x * r)).mul_add(if Q == 3 { square } else { square * square }, 1.0);
    let second = e * (e + 1.0) / 2.0;
    let third = second * (e + 2.0) / 3.0;
    // A fifth root starts with the larger defect.
    let last = match Q {
        3 => splat(simd, third),
        _ => defect.mul_add(third * (e + 3.0) / 4.0, third),
    };
    (value * defect).mul_add(last.mul_add(defect, second).mul_add(defect, e), value)
}

/// x^(−1/Q) to 3.5%. Read as an integer, the bits of x are nearly a linear function of log₂ x.
#[inline(always)]
fn rough_inverse_root<S: Simd, const Q: usize>(x: S::f64s) -> S::f64s {
    const DROPPED: u32 = 12;
    /// Integers that are added to this are exact, and stand in its low bits.
    const BASE: f64 = (1u64 << MANTISSA_BITS) as f64;
    /// Balances the largest errors of the two signs.
    const BIAS: f64 = EXPONENT_BIAS - 0.05;
    let offset =
        (1.0 + 1.0 / Q as f64) * (BASE + BIAS * (1u64 << (MANTISSA_BITS - DROPPED)) as f64);
    let bits = S::f64s::from_bits((x.to_bits() >> DROPPED) | BASE.to_bits());
    S::f64s::from_bits(bits.mul_add(-1.0 / Q as f64, offset).to_bits() << DROPPED)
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

/// No operation is fused, so all instruction sets give the same bits.
#[inline(always)]
pub fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// A power of two that brings |x| between 1 and 4. Scaling by it is exact, and keeps products in range.
#[inline(always)]
pub fn scale_of<S: Simd>(x: S::f64s) -> S::f64s {
    const EXPONENT: u64 = 0x7ff << MANTISSA_BITS;
    // With an odd exponent, that of zero too has a finite inverse.
    S::f64s::from_bits(((x.to_bits() | (1 << MANTISSA_BITS)) & EXPONENT) ^ EXPONENT)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ulps(found: f64, exact: f64) -> u64 {
        found.to_bits().abs_diff(exact.to_bits())
    }

    fn power(isa: Isa, x: f64, exponent: f64) -> f64 {
        let mut out = [0.0; MAX_LANES];
        Power::new(exponent).of_row(isa, 1.0, &[x; MAX_LANES], &mut out, &[]);
        out[MAX_LANES - 1]
    }

    #[test]
    fn powers_are_within_a_few_ulps_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for isa in Isa::available() {
            for exponent in [0.0, 0.1, 0.3333, 0.5, 1.0, 1.3, 1.6667, 2.0, 3.0, 7.0] {
                for decades in [0.5, 30.0].repeat(10_000) {
                    let x = 10f64.powf(decades * (2.0 * random.f64() - 1.0));
                    let found = power(isa, x, exponent);
                    let allowed = 2 + (2.0 * exponent).ceil() as u64;
                    assert!(ulps(found, x.powf(exponent)) <= allowed, "{x}^{exponent}: {found}");
                }
            }
        }
    }

    /// With 10 bits in s, s⁵ is exact.
    #[test]
    fn the_roots_of_exact_powers_are_within_a_few_ulps() {
        let mut random = fastrand::Rng::with_seed(3);
        for isa in Isa::available() {
            for (p, q) in [(1, 3), (2, 3), (5, 3), (1, 5), (2, 5), (7, 5)].repeat(20_000) {
                let largest = 1000 / p.max(q) - 1;
                let scale = 2f64.powi(random.i32(-largest..largest));
                let s = f64::from(random.u32(512..1024)) / 512.0 * scale;
                let found = power(isa, s.powi(q), f64::from(p) / f64::from(q));
                assert!(ulps(found, s.powi(p)) <= 4, "{s}^{p}: {found}");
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
