//! Sines and cosines of whole rows, in which most formulas spend most of their time.
//!
//! No operation is fused, so one value has the same bits in a row, alone, and on every processor.

use std::f64::consts::FRAC_2_PI;

/// Their sum is π/2. The first two have 33 bits, so that their multiples are exact up to [`LARGEST`].
const QUARTER_TURN: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
const LARGEST: f64 = 1e6;
/// Adding this rounds to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Taylor's coefficient of rⁿ: in the cosine for an even n, and else in the sine.
const SERIES: [f64; 18] = {
    let mut series = [1.0; 18];
    let mut n = 2;
    while n < series.len() {
        series[n] = -series[n - 2] / (n * (n - 1)) as f64;
        n += 1;
    }
    series
};

#[inline(always)]
pub fn sin(xs: &[f64], out: &mut [f64]) {
    wave(xs, out, 0, f64::sin)
}

#[inline(always)]
pub fn cos(xs: &[f64], out: &mut [f64]) {
    wave(xs, out, 1, f64::cos)
}

#[inline]
pub fn sin_of(x: f64) -> f64 {
    if x.abs() > LARGEST { x.sin() } else { sine(x, 0) }
}

#[inline]
pub fn cos_of(x: f64) -> f64 {
    if x.abs() > LARGEST { x.cos() } else { sine(x, 1) }
}

#[inline(always)]
fn wave(xs: &[f64], out: &mut [f64], quarters: u64, of_large: fn(f64) -> f64) {
    let mut are_small = true;
    for (out, &x) in out.iter_mut().zip(xs) {
        *out = sine(x, quarters);
        are_small &= x.abs() <= LARGEST;
    }
    if !are_small {
        for (out, &x) in out.iter_mut().zip(xs).filter(|(_, x)| x.abs() > LARGEST) {
            *out = of_large(x);
        }
    }
}

/// sin(x + `quarters` π/2), from x = nπ/2 + r with |r| ≤ π/4.
#[inline(always)]
fn sine(x: f64, quarters: u64) -> f64 {
    let rounded = x * FRAC_2_PI + ROUNDER;
    let n = rounded - ROUNDER;
    let r = x - n * QUARTER_TURN[0] - n * QUARTER_TURN[1] - n * QUARTER_TURN[2];
    let s = r * r;
    let quadrant = rounded.to_bits().wrapping_add(quarters);
    let sin_r = r + r * (s * tail(s, 3));
    let cos_r = 1.0 + s * tail(s, 2);
    // With masks and no branch, so that it runs on vectors.
    let takes_cosine = (quadrant & 1).wrapping_neg();
    let value = sin_r.to_bits() & !takes_cosine | cos_r.to_bits() & takes_cosine;
    f64::from_bits(value ^ (quadrant & 2) << 62)
}

/// Σ cₙ sᵐ over n = `first` + 2m.
#[inline(always)]
fn tail(s: f64, first: usize) -> f64 {
    let c = &SERIES[first..];
    c[0] + s * (c[2] + s * (c[4] + s * (c[6] + s * (c[8] + s * (c[10] + s * (c[12] + s * c[14]))))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_within_two_ulps_and_the_same_alone_as_in_a_row() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut xs: Vec<f64> =
            (0..100_000).map(|_| (random.f64() - 0.5) * 10f64.powi(random.i32(-9..9))).collect();
        xs.extend((-1000..1000).map(|n| f64::from(n) * std::f64::consts::FRAC_PI_4));
        for (quarters, exact) in [(0, f64::sin as fn(f64) -> f64), (1, f64::cos)] {
            let mut row = vec![0.0; xs.len()];
            wave(&xs, &mut row, quarters, exact);
            for (&x, found) in xs.iter().zip(row) {
                let alone = [sin_of, cos_of][quarters as usize](x);
                assert!(found.to_bits().abs_diff(exact(x).to_bits()) <= 2, "{x}: {found}");
                assert!(alone == found && found.abs() <= 1.0, "{x}");
            }
        }
    }
}
