//! The limited slopes σ of van Leer's MUSCL scheme (1979). With a = Wᵢ − Wᵢ₋₁ and b = Wᵢ₊₁ − Wᵢ, a cell's
//! faces get Wᵢ ∓ ½σ(a, b). Each σ is zero unless a and b have the same sign. The functions give ½σ.

use kconv_core::math::scale_of;
use kconv_core::simd::*;

/// The minmod of some values is the one nearest to zero, or zero if their signs differ.
#[inline(always)]
pub fn minmod_between<S: Simd>(least: S::f64s, most: S::f64s) -> S::f64s {
    least.max(most.min(0.0))
}

/// σ = 0, for a scheme of first order.
#[inline(always)]
pub fn zero<S: Simd>(simd: S, _: S::f64s, _: S::f64s) -> S::f64s {
    splat(simd, 0.0)
}

/// σ = minmod(a, b), after Roe (1986).
#[inline(always)]
pub fn minmod<S: Simd>(_: S, a: S::f64s, b: S::f64s) -> S::f64s {
    minmod_between::<S>(a.min(b), a.max(b)) * 0.5
}

/// σ = 2ab/(a + b), after van Leer (1974).
#[inline(always)]
pub fn van_leer<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> S::f64s {
    let scale = scale_of::<S>(a + b);
    let product = (a * scale) * b;
    product.simd_gt(0.0).select(product / ((a + b) * scale), splat(simd, 0.0))
}

/// σ = minmod(2a, 2b, ½(a + b)), after van Leer (1977).
#[inline(always)]
pub fn monotonised_central<S: Simd>(_: S, a: S::f64s, b: S::f64s) -> S::f64s {
    let central = (a + b) * 0.25;
    minmod_between::<S>(a.min(b).min(central), a.max(b).max(central))
}

#[cfg(test)]
mod tests {
    use kconv_core::dispatch;

    use super::*;

    /// Of `minmod`, `van-leer` and `mc`.
    fn slopes<S: Simd>(simd: S, a: f64, b: f64) -> [f64; 3] {
        let [a, b] = [splat(simd, a), splat(simd, b)];
        [minmod(simd, a, b), van_leer(simd, a, b), monotonised_central(simd, a, b)]
            .map(|half| 2.0 * half[0])
    }

    fn for_random_differences(check: impl Fn(&dyn Fn(f64, f64) -> [f64; 3], f64, f64)) {
        let mut random = fastrand::Rng::with_seed(1);
        for isa in Isa::available().repeat(1000) {
            let slopes = |a, b| dispatch!(isa, simd => slopes(simd, a, b));
            check(&slopes, random.f64() - 0.5, random.f64() - 0.5);
        }
    }

    fn assert_close(found: [f64; 3], expected: [f64; 3]) {
        assert!((0..3).all(|i| (found[i] - expected[i]).abs() < 1e-15), "{found:?} {expected:?}");
    }

    #[test]
    fn constants_and_lines_are_kept() {
        for_random_differences(|slopes, a, _| {
            assert_eq!(slopes(0.0, 0.0), [0.0; 3]);
            assert_close(slopes(a, a), [a; 3]);
        });
    }

    #[test]
    fn a_mirror_image_has_the_opposite_slope() {
        for_random_differences(|slopes, a, b| {
            assert_eq!(slopes(-b, -a), slopes(a, b).map(|slope| -slope))
        });
    }

    #[test]
    fn they_agree_with_the_plain_formulas() {
        for_random_differences(|slopes, a, b| {
            let sign = 0.5 * (a.signum() + b.signum());
            let [size_a, size_b] = [a.abs(), b.abs()];
            let smaller = size_a.min(size_b);
            let harmonic = 2.0 * size_a * size_b / (size_a + size_b);
            let central = f64::min(2.0 * smaller, 0.5 * (size_a + size_b));
            assert_close(slopes(a, b), [sign * smaller, sign * harmonic, sign * central]);
        });
    }
}
