//! The barotropic pressure law p = aρ^γ and its potential.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PressureLaw {
    pub a: f64,
    pub gamma: f64,
}

impl PressureLaw {
    pub fn is_isothermal(&self) -> bool {
        self.gamma == 1.0
    }

    pub fn pressure(&self, rho: f64) -> f64 {
        self.a * rho.powf(self.gamma)
    }

    pub fn sound_speed(&self, rho: f64) -> f64 {
        (self.a * self.gamma * rho.powf(self.gamma - 1.0)).sqrt()
    }

    /// ψ = p/(γ−1), or aρ ln ρ for γ = 1, from a pressure that is already known.
    pub fn potential_from(&self, rho: f64, pressure: f64) -> f64 {
        if !self.is_isothermal() {
            pressure / (self.gamma - 1.0)
        } else if rho == 0.0 {
            0.0
        } else {
            pressure * rho.ln()
        }
    }

    pub fn potential(&self, rho: f64) -> f64 {
        self.potential_from(rho, self.pressure(rho))
    }
}

/// The series below is used while γ|δ| is less than this, where its terms reach rounding.
const SERIES_REACH: f64 = 0.05;
const SERIES_TERMS: usize = 12;

/// ψ(ρ) − ψ(r) − ψ′(r)(ρ − r), to full relative accuracy however close ρ is to r, or γ to 1.
pub struct RelativePotential {
    law: PressureLaw,
    /// With δ = ρ/r − 1 the value is p(r) δ² Σ cₙ δⁿ, the binomial series without its first terms.
    series: [f64; SERIES_TERMS],
}

impl RelativePotential {
    pub fn new(law: PressureLaw) -> Self {
        let mut series = [0.5 * law.gamma; SERIES_TERMS];
        for n in 1..SERIES_TERMS {
            series[n] = series[n - 1] * (law.gamma - (n + 1) as f64) / (n + 2) as f64;
        }
        Self { law, series }
    }

    /// The function of ρ ≥ 0 for one r > 0.
    pub fn around(&self, r: f64) -> impl Fn(f64) -> f64 + '_ {
        let PressureLaw { a, gamma } = self.law;
        let p_over_rho = move |rho: f64| a * rho.powf(gamma - 1.0);
        let at_r = p_over_rho(r);
        move |rho| {
            let delta = (rho - r) / r;
            if gamma * delta.abs() < SERIES_REACH {
                let sum = self.series.iter().rev().fold(0.0, |sum, c| sum * delta + c);
                return at_r * (rho - r) * delta * sum;
            }
            if rho == 0.0 {
                return at_r * r;
            }
            let log_ratio = if (rho / r).is_normal() { (rho / r).ln() } else { rho.ln() - r.ln() };
            let exponent = (gamma - 1.0) * log_ratio;
            // ψ(ρ)/ρ − ψ(r)/r.
            let specific_gain = if gamma == 1.0 {
                a * log_ratio
            } else if exponent < 1.0 {
                at_r * exponent.exp_m1() / (gamma - 1.0)
            } else {
                (p_over_rho(rho) - at_r) / (gamma - 1.0)
            };
            rho * specific_gain - at_r * (rho - r)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            let found = RelativePotential::new(law).around(r)(rho);
            let exact = remainder(law, r, rho);
            assert!((found - exact).abs() <= 1e-11 * exact, "{law:?} {r} {rho}: {found} {exact}");
        }
    }

    #[test]
    fn a_vacuum_on_either_side_gives_the_limit() {
        let potential = RelativePotential::new(PressureLaw { a: 2.0, gamma: 3.0 });
        assert_eq!(potential.around(5.0)(0.0), 250.0);
        assert_eq!(potential.around(f64::MIN_POSITIVE)(5.0), 125.0);
    }
}
