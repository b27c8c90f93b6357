//! The exact solution of the barotropic Riemann problem, as cell averages.
//!
//! The solution depends on ξ = (x − x₀)/t alone, so G = ξU − F(U) is an antiderivative of U in ξ,
//! and the Rankine–Hugoniot conditions make it continuous. A cell average is a difference quotient
//! of G, however narrow the waves inside the cell are.

use serde::{Deserialize, Serialize};

use crate::pressure::PressureLaw;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Primitive {
    pub rho: f64,
    pub u: f64,
}

impl Primitive {
    fn mirrored(self) -> Self {
        Self { rho: self.rho, u: -self.u }
    }

    fn conserved(self) -> [f64; 2] {
        [self.rho, self.rho * self.u]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RiemannProblem {
    pub left: Primitive,
    pub right: Primitive,
    /// Where the two states meet at t = 0.
    pub position: f64,
}

/// The left-facing wave into `outer`. The right-facing wave is its mirror image.
#[derive(Clone, Copy, Debug)]
struct Wave {
    law: PressureLaw,
    outer: Primitive,
    /// The speeds of the wave's two edges, which are equal for a shock.
    head: f64,
    tail: f64,
}

/// The fall in velocity across a left-facing wave that multiplies the density by exp(`log_ratio`).
fn velocity_drop(law: PressureLaw, rho: f64, log_ratio: f64) -> f64 {
    let (c, gamma) = (law.sound_speed(rho), law.gamma);
    if log_ratio > 0.0 {
        c * ((gamma * log_ratio).exp_m1() * -(-log_ratio).exp_m1() / gamma).sqrt()
    } else if law.is_isothermal() {
        c * log_ratio
    } else {
        2.0 * c / (gamma - 1.0) * (0.5 * (gamma - 1.0) * log_ratio).exp_m1()
    }
}

impl Wave {
    fn new(law: PressureLaw, outer: Primitive, log_star_density: f64) -> Self {
        let log_ratio = log_star_density - outer.rho.ln();
        let (c, drop) = (law.sound_speed(outer.rho), velocity_drop(law, outer.rho, log_ratio));
        let (head, tail) = if log_ratio > 0.0 {
            let speed = outer.u - drop / -(-log_ratio).exp_m1();
            (speed, speed)
        } else {
            (outer.u - c, outer.u - drop - c * (0.5 * (law.gamma - 1.0) * log_ratio).exp())
        };
        Self { law, outer, head, tail }
    }

    /// The state at ξ, for ξ up to the tail.
    fn state(&self, xi: f64) -> Primitive {
        if xi <= self.head {
            return self.outer;
        }
        let (c, gamma) = (self.law.sound_speed(self.outer.rho), self.law.gamma);
        let gain = 2.0 / (gamma + 1.0) * (xi - self.head);
        let log_ratio = if self.law.is_isothermal() {
            -gain / c
        } else {
            2.0 / (gamma - 1.0) * (-0.5 * (gamma - 1.0) * gain / c).max(-1.0).ln_1p()
        };
        Primitive { rho: self.outer.rho * log_ratio.exp(), u: self.outer.u + gain }
    }
}

pub struct RiemannSolution {
    problem: RiemannProblem,
    law: PressureLaw,
    left: Wave,
    /// Mirrored, so that it faces left too.
    right: Wave,
    /// Between the waves; of zero density where a vacuum opens.
    pub star: Primitive,
}

impl RiemannSolution {
    pub fn new(problem: RiemannProblem, law: PressureLaw) -> Self {
        let (left, right) = (problem.left, problem.right.mirrored());
        let drop =
            |side: Primitive, log_rho: f64| velocity_drop(law, side.rho, log_rho - side.rho.ln());
        // The star density is where this rising function of its logarithm passes zero.
        let mismatch =
            |log_rho: f64| drop(left, log_rho) + drop(right, log_rho) - (left.u + right.u);
        let log_rho = if mismatch(f64::NEG_INFINITY) >= 0.0 {
            f64::NEG_INFINITY
        } else {
            rising_root(mismatch)
        };
        let u = 0.5 * (left.u - drop(left, log_rho) - right.u + drop(right, log_rho));
        Self {
            problem,
            law,
            left: Wave::new(law, left, log_rho),
            right: Wave::new(law, right, log_rho),
            star: Primitive { rho: log_rho.exp(), u },
        }
    }

    /// The interval that the waves have disturbed by `time`.
    pub fn reach(&self, time: f64) -> [f64; 2] {
        [self.left.head, -self.right.head].map(|speed| self.problem.position + speed * time)
    }

    /// The averages of ρ and ρu over [`low`, `high`].
    pub fn average(&self, low: f64, high: f64, time: f64) -> [f64; 2] {
        let RiemannProblem { left, right, position } = self.problem;
        if time == 0.0 {
            let share = ((position - low) / (high - low)).clamp(0.0, 1.0);
            return [0, 1]
                .map(|c| share * left.conserved()[c] + (1.0 - share) * right.conserved()[c]);
        }
        let (from, to) = ((low - position) / time, (high - position) / time);
        if to <= self.left.head {
            left.conserved()
        } else if from >= -self.right.head {
            right.conserved()
        } else if from >= self.left.tail && to <= -self.right.tail {
            self.star.conserved()
        } else {
            let (below, above) = (self.antiderivative(from), self.antiderivative(to));
            let [rho, momentum] = [0, 1].map(|c| (above[c] - below[c]) / (to - from));
            if rho > 0.0 { [rho, momentum] } else { [0.0; 2] }
        }
    }

    fn antiderivative(&self, xi: f64) -> [f64; 2] {
        let of = |xi: f64, Primitive { rho, u }| {
            [rho * (xi - u), rho * u * (xi - u) - self.law.pressure(rho)]
        };
        let on_left = |xi| of(xi, self.left.state(xi));
        let on_right = |xi: f64| of(xi, self.right.state(-xi).mirrored());
        let (start, end) = (self.left.tail, -self.right.tail);
        if xi <= start {
            on_left(xi)
        } else if xi >= end {
            on_right(xi)
        } else {
            // Interpolated from outside: near a δ-shock ρ* is huge and ξ − u* is all rounding.
            let share = (xi - start) / (end - start);
            [0, 1].map(|c| (1.0 - share) * on_left(start)[c] + share * on_right(end)[c])
        }
    }
}

/// Bisection to the last bit, for a function that rises through zero.
fn rising_root(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (-1.0_f64, 1.0_f64);
    while function(low) > 0.0 && low > -1e300 {
        low *= 2.0;
    }
    while function(high) < 0.0 && high < 1e300 {
        high *= 2.0;
    }
    while high - low > f64::EPSILON * high.abs().max(0.25) {
        let middle = 0.5 * (low + high);
        *(if function(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    0.5 * (low + high)
}
