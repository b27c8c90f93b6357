//! The flux of the viscous finite volume scheme, after Feireisl, Lukáčová-Medviďová and Mizerová (2020). It
//! was not checked against their paper or code. With a bar for the mean of the two sides, [·] for right
//! minus left, and the upwind flux F(r) = r̄ ūₙ − (½|ūₙ| + h^ε)[r]:
//!
//! - mass: F(ρ)
//! - momentum: F(m) + p̄ n − h^(α−1)[u]
//! - energy: F(E) + ½(p_L u_R + p_R u_L)·n − h^(α−1)[u]·ū

use kconv_core::equations::{Conserved, Side, System, squared};
use kconv_core::simd::*;
use kconv_settings::method::VfvExponents;

/// The default is none, as the other fluxes have.
#[derive(Clone, Copy, Default)]
pub struct Diffusion {
    /// h^ε.
    of_all: f64,
    /// h^(α−1).
    of_velocity: f64,
}

impl Diffusion {
    pub fn new(VfvExponents { epsilon, alpha }: VfvExponents, h: f64) -> Self {
        Self { of_all: h.powf(epsilon), of_velocity: h.powf(alpha - 1.0) }
    }

    /// What it adds to |u| + c in the rule for the step.
    pub fn speed(self, rho: f64) -> f64 {
        2.0 * self.of_all + 2.0 * self.of_velocity / rho
    }
}

#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    _: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
    diffusion: Diffusion,
) -> Conserved<S, D> {
    let u_n = (left.u[0] + right.u[0]) * 0.5;
    let upwinding = u_n.abs() * 0.5 + diffusion.of_all;
    // Sorted by side, F(r) = (½ūₙ + ½|ūₙ| + h^ε) r_L + (½ūₙ − ½|ūₙ| − h^ε) r_R.
    let mut flux = conserved(gas, left) * (u_n * 0.5 + upwinding)
        + conserved(gas, right) * (u_n * 0.5 - upwinding);

    flux.momentum[0] += (left.p + right.p) * 0.5;
    flux.energy += (left.p * right.u[0] + right.p * left.u[0]) * 0.5;
    for i in 0..D {
        let stress = (right.u[i] - left.u[i]) * diffusion.of_velocity;
        flux.momentum[i] -= stress;
        flux.energy -= stress * (left.u[i] + right.u[i]) * 0.5;
    }
    flux
}

#[inline(always)]
fn conserved<S: Simd, G: System, const D: usize>(gas: G, side: &Side<S, D>) -> Conserved<S, D> {
    let &Side { rho, u, p, .. } = side;
    let mut momentum = u;
    for i in 0..D {
        momentum[i] *= rho;
    }
    let energy = p * (1.0 / (gas.gamma() - 1.0)) + rho * 0.5 * squared(&u);
    Conserved { mass: rho, momentum, energy }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flux::testing::{Plain, Vector, test_flux};

    const H: f64 = 0.1;
    const EXPONENTS: VfvExponents = VfvExponents { epsilon: 0.7, alpha: 1.4 };

    fn formula(left: Plain, right: Plain) -> Vector {
        let VfvExponents { epsilon, alpha } = EXPONENTS;
        let [r_l, r_r] = [left.conserved(), right.conserved()];
        let [u_l, u_r] = [left, right].map(|side| [side.u, side.tangential[0], side.tangential[1]]);
        let u_n = 0.5 * (left.u + right.u);
        let mut flux: Vector = std::array::from_fn(|i| {
            0.5 * (r_l[i] + r_r[i]) * u_n - (0.5 * u_n.abs() + H.powf(epsilon)) * (r_r[i] - r_l[i])
        });
        flux[1] += 0.5 * (left.p + right.p);
        flux[4] += 0.5 * (left.p * right.u + right.p * left.u);
        for i in 0..3 {
            flux[1 + i] -= H.powf(alpha - 1.0) * (u_r[i] - u_l[i]);
            flux[4] -= H.powf(alpha - 1.0) * 0.5 * (u_r[i].powi(2) - u_l[i].powi(2));
        }
        flux
    }

    test_flux!(formula, Diffusion::new(EXPONENTS, H));
}
