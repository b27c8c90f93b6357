//! The order, the extrapolated value and the grid convergence index of three values.
//!
//! Celik, Ghia, Roache, Freitas, Coleman and Raad (2008) number the meshes from the finest. With
//! r₂₁ = h₂/h₁, ε₂₁ = φ₂ − φ₁ and s = sign(ε₃₂/ε₂₁):
//!
//! ```text
//! p ln r₂₁ = ln|ε₃₂/ε₂₁| + ln((r₂₁ᵖ − s)/(r₃₂ᵖ − s))
//! φ_ext    = (r₂₁ᵖ φ₁ − φ₂)/(r₂₁ᵖ − 1)
//! GCI      = 1.25 |ε₂₁/φ₁|/(r₂₁ᵖ − 1)
//! ```
//!
//! They take the absolute value of the first right-hand side, which turns growth into convergence.
//! Here p keeps its sign, and the other two exist only if it is positive.

const SAFETY_FACTOR: f64 = 1.25;

#[derive(Clone, Copy)]
pub struct Richardson {
    /// NaN if two of the values are equal.
    pub order: f64,
    pub is_monotone: bool,
    /// φ_ext − φ₁.
    pub correction: f64,
}

impl Richardson {
    /// From coarse to fine.
    pub fn of([h3, h2, h1]: [f64; 3], [phi3, phi2, phi1]: [f64; 3]) -> Self {
        let r21 = h2 / h1;
        let r32 = h3 / h2;
        let eps21 = phi2 - phi1;
        let eps32 = phi3 - phi2;
        let is_monotone = eps32 / eps21 > 0.0;
        // rᵖ − s, without cancellation near p = 0.
        let term = |r: f64, p: f64| (p * r.ln()).exp_m1() + if is_monotone { 0.0 } else { 2.0 };
        let ratio = |p: f64| r21.powf(p) * (term(r32, p) / term(r21, p));
        let reach = 300.0 / (r21 * r32).ln();
        let order = solve_rising(ratio, (eps32 / eps21).abs(), [-0.99 * reach, reach]);
        let correction = if order > 1e-9 { -eps21 / (order * r21.ln()).exp_m1() } else { f64::NAN };
        Self { order, is_monotone, correction }
    }

    /// As a fraction of φ₁.
    pub fn index(&self, phi1: f64) -> f64 {
        SAFETY_FACTOR * (self.correction / phi1).abs()
    }
}

/// By bisection. NaN if the function does not take that value.
fn solve_rising(function: impl Fn(f64) -> f64, value: f64, [mut low, mut high]: [f64; 2]) -> f64 {
    if !(function(low) < value && value < function(high)) {
        return f64::NAN;
    }
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        if function(middle) < value {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_is_recovered_with_any_ratios() {
        for hs in [[4.0, 2.0, 1.0], [0.01, 0.002, 0.0017], [1.0, 0.9, 0.1_f64]] {
            for order in [-1.5, 0.1, 1.0, 2.0, 5.0] {
                let found = Richardson::of(hs, hs.map(|h| 3.0 * (h / hs[2]).powf(order) - 1.0));
                assert!((found.order - order).abs() < 1e-9 && found.is_monotone);
                assert!(if order > 0.0 {
                    (found.correction + 3.0).abs() < 1e-8
                } else {
                    found.correction.is_nan()
                });
                let signs = [1.0, -1.0, 1.0];
                let found = Richardson::of(hs, [0, 1, 2].map(|i| signs[i] * hs[i].powf(order)));
                assert!((found.order - order).abs() < 1e-9 && !found.is_monotone);
            }
        }
    }
}
