//! A Riemann problem's solution as cell averages.
//!
//! It depends on ξ = (x − x₀)/t alone, so G = ξU − F(U) is an antiderivative of U in ξ, and the
//! Rankine–Hugoniot conditions make it continuous. A cell average is a difference quotient of G,
//! however narrow the waves inside the cell are.

use serde::{Deserialize, Serialize};

use super::fan::Fan;
use super::wave::Gas;
use crate::equations::{Equations, euler};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Primitive {
    pub rho: f64,
    pub u: f64,
    /// For the full system.
    pub p: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RiemannProblem {
    pub left: Primitive,
    pub right: Primitive,
    /// Where the two states meet at t = 0.
    pub position: f64,
}

pub struct RiemannSolution {
    equations: Equations,
    position: f64,
    pub fan: Fan,
}

/// ρ, ρu and, for the full system, E.
type Conserved = [f64; 3];

impl RiemannSolution {
    pub fn new(problem: RiemannProblem, equations: Equations) -> Self {
        let law = equations.law();
        let [left, right] = [problem.left, problem.right].map(|Primitive { rho, u, p }| Gas {
            rho,
            u,
            c: p.map_or(law.sound_speed(rho), |p| (law.gamma * p / rho).sqrt()),
        });
        Self { equations, position: problem.position, fan: Fan::new(equations, left, right) }
    }

    /// The interval that the waves have disturbed by `time`. One that changes nothing does not count.
    pub fn reach(&self, time: f64) -> [f64; 2] {
        let Fan { left, right, contact } = self.fan;
        let differ = |a: Gas, b: Gas| (a.rho - b.rho).abs() > 1e-12 * a.rho;
        let waves = [
            differ(left.outer, left.star).then_some([left.head, left.tail]),
            differ(left.star, right.star).then_some([contact; 2]),
            differ(right.outer, right.star).then_some([-right.tail, -right.head]),
        ];
        let speeds: Vec<f64> = waves.into_iter().flatten().flatten().collect();
        // States that overflow have no wave that can be told.
        let ends = [speeds.first().unwrap_or(&left.head), speeds.last().unwrap_or(&left.head)];
        ends.map(|speed| self.position + speed * time)
    }

    fn conserved(&self, gas @ Gas { rho, u, .. }: Gas) -> Conserved {
        let energy = match self.equations {
            Equations::Barotropic(_) => 0.0,
            Equations::Euler { gamma } => {
                euler::energy(gamma, gas.pressure(gamma), 0.5 * rho * u * u)
            }
        };
        [rho, rho * u, energy]
    }

    /// At one place, after the start.
    pub fn at(&self, x: f64, time: f64) -> Conserved {
        self.conserved(self.fan.state((x - self.position) / time))
    }

    /// Over [`low`, `high`].
    pub fn average(&self, low: f64, high: f64, time: f64) -> Conserved {
        let Fan { left, right, contact } = &self.fan;
        if time == 0.0 {
            let share = ((self.position - low) / (high - low)).clamp(0.0, 1.0);
            let outer = [left.outer, right.outer.mirrored()].map(|gas| self.conserved(gas));
            return blend(outer[1], outer[0], share);
        }
        let from = (low - self.position) / time;
        let to = (high - self.position) / time;
        let edges = [
            f64::NEG_INFINITY,
            left.head,
            left.tail,
            *contact,
            -right.tail,
            -right.head,
            f64::INFINITY,
        ];
        let is_constant =
            [0, 2, 3, 5].into_iter().any(|region| edges[region] <= from && to <= edges[region + 1]);
        if is_constant {
            return self.conserved(self.fan.state(0.5 * (from + to)));
        }
        let below = self.antiderivative(from);
        let above = self.antiderivative(to);
        let average = [0, 1, 2].map(|c| (above[c] - below[c]) / (to - from));
        if average[0] > 0.0 { average } else { [0.0; 3] }
    }

    fn antiderivative(&self, xi: f64) -> Conserved {
        let Fan { left, right, contact } = &self.fan;
        let of = |xi: f64, gas: Gas| {
            let [rho, m, energy] = self.conserved(gas);
            let p = gas.pressure(self.equations.gamma());
            [rho * (xi - gas.u), m * (xi - gas.u) - p, energy * (xi - gas.u) - p * gas.u]
        };
        let on_left = |xi| (xi, of(xi, left.state(xi)));
        let on_right = |xi: f64| (xi, of(xi, right.state(-xi).mirrored()));
        if xi <= left.tail {
            return on_left(xi).1;
        } else if -xi <= right.tail {
            return on_right(xi).1;
        }
        // Interpolated from outside: near a δ-shock ρ* is huge and ξ − u* is all rounding.
        let mut start = on_left(left.tail);
        let mut end = on_right(-right.tail);
        if let Equations::Euler { .. } = self.equations {
            let knot = (*contact, of(*contact, Gas { u: *contact, ..left.star }));
            if xi <= *contact {
                end = knot;
            } else {
                start = knot;
            }
        }
        blend(start.1, end.1, (xi - start.0) / (end.0 - start.0))
    }
}

fn blend(from: Conserved, to: Conserved, share: f64) -> Conserved {
    [0, 1, 2].map(|c| (1.0 - share) * from[c] + share * to[c])
}
