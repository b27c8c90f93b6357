//! How far the internal energy e lies above its tangent at a state (r, Σ):
//!
//! e(ρ, S) − e(r, Σ) − ∇e(r, Σ)·(ρ − r, S − Σ) = T(r, Σ) ρ (φ(ln(r/ρ)) + φ(θ)/(γ − 1)).
//!
//! Here φ(x) = eˣ − 1 − x, T = p/ρ, and θ is the logarithm of the ratio of the two temperatures. Neither
//! term on the right is negative, so it keeps its relative accuracy however close the states are, or γ to 1.
//! A barotropic gas has S = 0, and its e is the potential ψ.

use crate::math::{exp, ln, ln_ratio, polynomial};
use crate::pressure::PressureLaw;
use crate::simd::*;

/// φ(x) = x² Σ cₙ xⁿ, to rounding while |x| is below [`SERIES_REACH`].
const SERIES: [f64; 13] = {
    let mut series = [0.5; 13];
    let mut n = 1;
    while n < series.len() {
        series[n] = series[n - 1] / (n + 2) as f64;
        n += 1;
    }
    series
};
const SERIES_REACH: f64 = 0.5;

/// For a vector of cells with p = aρ^γ exp((γ − 1)s), where s = S/ρ.
pub struct RelativeEnergy<S: Simd> {
    simd: S,
    law: PressureLaw,
    r: S::f64s,
    specific_entropy: S::f64s,
    /// ln(T/a).
    ln_temperature: S::f64s,
    temperature: S::f64s,
}

impl<S: Simd> RelativeEnergy<S> {
    /// For r > 0, and s = Σ/r.
    #[inline(always)]
    pub fn around(simd: S, law: PressureLaw, r: S::f64s, s: S::f64s) -> Self {
        let ln_temperature = (ln(simd, r.max(f64::MIN_POSITIVE)) + s) * (law.gamma - 1.0);
        let temperature = exp(simd, ln_temperature) * law.a;
        Self { simd, law, r, specific_entropy: s, ln_temperature, temperature }
    }

    /// For ρ ≥ 0. A vacuum may have any finite s.
    #[inline(always)]
    pub fn of(&self, rho: S::f64s, s: S::f64s) -> S::f64s {
        let Self { simd, law: PressureLaw { a, gamma }, r, temperature, .. } = *self;
        let ln_compression = ln_ratio(simd, rho.max(f64::MIN_POSITIVE), r.max(f64::MIN_POSITIVE));
        // ρ φ(ln(r/ρ)).
        let isothermal = ln_compression.abs().simd_lt(SERIES_REACH).select(
            rho * ln_compression * ln_compression * polynomial(simd, &SERIES, -ln_compression),
            rho * ln_compression - (rho - r),
        );
        // T φ(θ)/(γ − 1). The product T e^θ is taken whole, since either factor may be out of range.
        let warming = ln_compression + (s - self.specific_entropy);
        let theta = warming * (gamma - 1.0);
        let heating = theta.abs().simd_lt(SERIES_REACH).select(
            temperature * warming * theta * polynomial(simd, &SERIES, theta),
            (exp(simd, self.ln_temperature + theta) * a - temperature * (theta + 1.0))
                * (gamma - 1.0).recip(),
        );
        temperature * isothermal + rho * heating
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;

    /// On each instruction set.
    fn barotropic(law: PressureLaw, r: f64, rho: f64) -> Vec<f64> {
        let on = |isa: Isa| {
            dispatch!(isa, simd => {
                let [r, rho, zero] = [r, rho, 0.0].map(|value| splat(simd, value));
                RelativeEnergy::around(simd, law, r, zero).of(rho, zero)[0]
            })
        };
        Isa::available().into_iter().map(on).collect()
    }

    /// Taylor's remainder ∫ (ρ − s) ψ″(s) ds from r to ρ, by Simpson's rule. No term cancels.
    fn remainder(law: PressureLaw, r: f64, rho: f64) -> f64 {
        const PIECES: usize = 4000;
        let term = |index: usize| {
            let share = index as f64 / PIECES as f64;
            let weight = if index.is_multiple_of(PIECES) { 1.0 } else { [2.0, 4.0][index % 2] };
            weight * (1.0 - share) * (r + share * (rho - r)).powf(law.gamma - 2.0)
        };
        let integral = (0..=PIECES).map(term).sum::<f64>() / (3 * PIECES) as f64;
        law.a * law.gamma * (rho - r).powi(2) * integral
    }

    #[test]
    fn the_relative_potential_keeps_its_relative_accuracy() {
        let mut random = fastrand::Rng::with_seed(3);
        for gamma in [1.0, 1.0 + 1e-9, 1.4, 2.0, 3.0, 7.0].repeat(100) {
            let law = PressureLaw { a: 10f64.powf(8.0 * random.f64() - 4.0), gamma };
            let r = 10f64.powf(12.0 * random.f64() - 6.0);
            let size = 10f64.powf(-15.0 * random.f64().powi(3));
            let rho = r * (size * if random.bool() { 1.0 } else { -1.0 }).exp();
            let exact = remainder(law, r, rho);
            for found in barotropic(law, r, rho) {
                assert!(
                    (found - exact).abs() <= 1e-11 * exact,
                    "{law:?} {r} {rho}: {found} {exact}"
                );
            }
        }
    }

    #[test]
    fn a_vacuum_on_either_side_gives_the_limit() {
        let law = PressureLaw { a: 2.0, gamma: 3.0 };
        for (r, rho, limit) in [(5.0, 0.0, 250.0), (f64::MIN_POSITIVE, 5.0, 125.0)] {
            for found in barotropic(law, r, rho) {
                assert!((found / limit - 1.0).abs() < 1e-12, "{r} {rho}: {found}");
            }
        }
    }

    #[test]
    fn states_far_apart_in_any_units_follow_the_definition() {
        let mut random = fastrand::Rng::with_seed(4);
        for gamma in [1.0, 1.1, 1.4, 2.0, 3.0].repeat(400) {
            let law = PressureLaw { a: 10f64.powf(8.0 * random.f64() - 4.0), gamma };
            let r = 10f64.powf(100.0 * random.f64() - 50.0);
            let decades = 0.1 + 30.0 * random.f64().powi(4);
            let rho = r * 10f64.powf(if random.bool() { decades } else { -decades });
            let slope = (law.potential(r) + law.pressure(r)) / r;
            let exact = law.potential(rho) - law.potential(r) - slope * (rho - r);
            for found in barotropic(law, r, rho) {
                assert!((found / exact - 1.0).abs() < 1e-10, "{law:?} {r} {rho}: {found} {exact}");
            }
        }
    }
}
