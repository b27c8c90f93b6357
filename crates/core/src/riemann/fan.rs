//! The two waves that a jump breaks into, and the contact between them.

use super::wave::{Gas, Wave, velocity_drop};
use crate::equations::Equations;

pub struct Fan {
    pub left: Wave,
    /// Mirrored, so that it faces left too.
    pub right: Wave,
    /// The velocity between the waves.
    pub contact: f64,
}

impl Fan {
    pub fn new(equations: Equations, left: Gas, right: Gas) -> Self {
        let sides = [left, right.mirrored()];
        let log_ratio = |a: f64, b: f64| {
            let ratio = a.max(b) / a.min(b);
            let size = if ratio.is_finite() { ratio.ln() } else { (a.ln() - b.ln()).abs() };
            size.copysign(a - b)
        };
        let log_pressure_ratio = match equations {
            Equations::Barotropic(law) => law.gamma * log_ratio(left.rho, right.rho),
            Equations::Euler { .. } => {
                log_ratio(left.rho, right.rho) + 2.0 * log_ratio(left.c, right.c)
            }
        };
        // The unknown is the strength of the wave into the lower pressure. The other is weaker by this.
        let shortfalls = [log_pressure_ratio.max(0.0), (-log_pressure_ratio).max(0.0)];
        let mismatch = |strength: f64| {
            let [a, b] = [0, 1].map(|side| {
                velocity_drop(equations, strength - shortfalls[side])
                    .map(|term| sides[side].c * term)
            });
            [a[0] + b[0] - (sides[0].u + sides[1].u), a[1] + b[1]]
        };
        let strength = match two_rarefactions(equations.gamma(), sides, shortfalls) {
            guess if guess > 0.0 => positive_root(mismatch, guess),
            exact => exact,
        };
        let [left, right] =
            [0, 1].map(|side| Wave::new(equations, sides[side], strength - shortfalls[side]));
        Self { left, right, contact: 0.5 * (left.star.u - right.star.u) }
    }

    /// The state at ξ = x/t.
    pub fn state(&self, xi: f64) -> Gas {
        let left = &self.left;
        let right = &self.right;
        if xi <= left.tail {
            left.state(xi)
        } else if -xi <= right.tail {
            right.state(-xi).mirrored()
        } else if xi <= self.contact {
            Gas { u: self.contact, ..left.star }
        } else {
            Gas { u: self.contact, ..right.star }
        }
    }
}

/// The strength if neither wave is a shock; −∞ for a vacuum.
fn two_rarefactions(gamma: f64, [a, b]: [Gas; 2], shortfalls: [f64; 2]) -> f64 {
    let approach = a.u + b.u;
    let sound = a.c + b.c;
    let mean =
        |of: &dyn Fn(f64) -> f64| (a.c * of(shortfalls[0]) + b.c * of(shortfalls[1])) / sound;
    if gamma == 1.0 {
        return approach / sound + mean(&|shortfall| shortfall);
    }
    let exponent = 0.5 * (gamma - 1.0) / gamma;
    let gain = 0.5 * (gamma - 1.0) * approach / sound;
    if gain.is_nan() || gain <= -1.0 {
        return f64::NEG_INFINITY;
    }
    let log_share = match mean(&|shortfall| (-exponent * shortfall).exp_m1()) {
        near_one if near_one > -0.5 => near_one.ln_1p(),
        _ => mean(&|shortfall| (-exponent * shortfall).exp()).ln(),
    };
    (gain.ln_1p() - log_share) / exponent
}

/// Of a rising, convex function that comes with its derivative. Newton's method, with bisection where
/// that is slow.
fn positive_root(function: impl Fn(f64) -> [f64; 2], guess: f64) -> f64 {
    const LARGEST: f64 = 2000.0;
    let mut low = 0.0;
    let mut high = LARGEST;
    let mut at = guess.min(LARGEST);
    let mut last_step = f64::INFINITY;
    for _ in 0..100 {
        let [value, slope] = function(at);
        if value < 0.0 {
            low = at;
        } else {
            high = at;
        }
        let step = value / slope;
        // The error that is left is about this step's square.
        if step.abs() <= 1e-8 * at.min(1.0).sqrt() {
            return at - step;
        }
        let is_useful = (low..=high).contains(&(at - step)) && step.abs() < 0.5 * last_step;
        let next = if is_useful { at - step } else { 0.5 * (low + high.min(4.0 * at)) };
        last_step = (next - at).abs();
        at = next;
    }
    at
}
