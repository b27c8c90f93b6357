//! One shock or rarefaction that faces left. A wave that faces right is its mirror image.
//!
//! A wave's strength is L = ln(p*/p), so that neither a vacuum nor a δ-shock leaves the range of `f64`.

use crate::equations::Equations;

/// The square of a weaker one would underflow.
const WEAKEST_SHOCK: f64 = 1e-100;

/// A constant state, whose pressure is ρc²/γ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gas {
    pub rho: f64,
    pub u: f64,
    pub c: f64,
}

impl Gas {
    pub fn mirrored(self) -> Self {
        Self { u: -self.u, ..self }
    }

    pub fn pressure(self, gamma: f64) -> f64 {
        self.rho * self.c * self.c / gamma
    }
}

/// Of a shock: 1 − ρ/ρ* and its derivative in L. The two systems differ in nothing else.
fn compression(equations: Equations, strength: f64) -> [f64; 2] {
    match equations {
        Equations::Barotropic(law) => {
            let compression = -(-strength / law.gamma).exp_m1();
            [compression, (1.0 - compression) / law.gamma]
        }
        Equations::Euler { gamma } => {
            let mu = (gamma - 1.0) / (gamma + 1.0);
            let ratio = (-strength).exp();
            let denominator = 1.0 + mu * ratio;
            [
                (1.0 - mu) * -(-strength).exp_m1() / denominator,
                (1.0 - mu * mu) * ratio / (denominator * denominator),
            ]
        }
    }
}

/// The fall in velocity across the wave over the sound speed before it, and its derivative in L.
pub fn velocity_drop(equations: Equations, strength: f64) -> [f64; 2] {
    let gamma = equations.gamma();
    if strength > WEAKEST_SHOCK {
        let [compression, slope] = compression(equations, strength);
        let rise = strength.exp_m1();
        let drop = (rise * compression / gamma).sqrt();
        [drop, 0.5 * drop * (1.0 + 1.0 / rise + slope / compression)]
    } else if gamma == 1.0 {
        [strength, 1.0]
    } else {
        let sound_change = (0.5 * (gamma - 1.0) / gamma * strength).exp_m1();
        [2.0 / (gamma - 1.0) * sound_change, (1.0 + sound_change) / gamma]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Wave {
    gamma: f64,
    pub outer: Gas,
    /// Behind the wave; of zero density where a vacuum opens.
    pub star: Gas,
    /// The speeds of the wave's two edges, which are equal for a shock.
    pub head: f64,
    pub tail: f64,
}

impl Wave {
    pub fn new(equations: Equations, outer: Gas, strength: f64) -> Self {
        let gamma = equations.gamma();
        let drop = outer.c * velocity_drop(equations, strength)[0];
        let compression = (strength > WEAKEST_SHOCK).then(|| compression(equations, strength)[0]);
        let log_density = match (compression, equations) {
            (Some(compression), Equations::Euler { .. }) => -(-compression).ln_1p(),
            _ => strength / gamma,
        };
        let log_sound =
            if strength.is_finite() { 0.5 * (strength - log_density) } else { strength };
        let star = Gas {
            rho: outer.rho * log_density.exp(),
            u: outer.u - drop,
            c: outer.c * log_sound.exp(),
        };
        let [head, tail] = match compression {
            Some(compression) => [outer.u - drop / compression; 2],
            None => [outer.u - outer.c, star.u - star.c],
        };
        Self { gamma, outer, star, head, tail }
    }

    /// The state at ξ = x/t, for ξ up to the tail.
    pub fn state(&self, xi: f64) -> Gas {
        let gamma = self.gamma;
        let outer = self.outer;
        if xi <= self.head {
            return outer;
        }
        let gain = 2.0 / (gamma + 1.0) * (xi - self.head);
        let sound_change = (-0.5 * (gamma - 1.0) * gain / outer.c).max(-1.0);
        let log_density =
            if gamma == 1.0 { -gain / outer.c } else { 2.0 / (gamma - 1.0) * sound_change.ln_1p() };
        Gas {
            rho: outer.rho * log_density.exp(),
            u: outer.u + gain,
            c: outer.c * (1.0 + sound_change),
        }
    }
}
