//! The flux of Godunov (1959): F = F(W(0)), where W(x/t) solves the face's Riemann problem exactly.

use kconv_core::equations::{Conserved, Side, System};
use kconv_core::riemann::{Fan, Gas};
use kconv_core::simd::*;

/// The Riemann problems are solved one lane at a time, and no more than `count`.
#[inline(always)]
pub fn flux<S: Simd, G: System, const D: usize>(
    simd: S,
    gas: G,
    left: &Side<S, D>,
    right: &Side<S, D>,
    count: usize,
) -> Conserved<S, D> {
    let mut w = *left;
    for lane in 0..count.min(S::f64s::LEN) {
        let [left, right] = [left, right].map(|side| Gas {
            rho: side.rho[lane],
            u: side.u[0][lane],
            c: side.c[lane],
        });
        if left != right {
            let Gas { rho, u, c } = Fan::new(gas.equations(), left, right).state(0.0);
            w.rho[lane] = rho;
            w.u[0][lane] = u;
            w.c[lane] = c;
        }
    }
    w.p = w.rho * w.c * w.c * gas.gamma().recip();
    // The contact carries the tangential velocity.
    let upwind = left.or(right, w.u[0].simd_ge(0.0));
    w.u[1..].copy_from_slice(&upwind.u[1..]);
    gas.flux_relative_to(&w, splat(simd, 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flux::testing::{GAMMA, Plain, Vector, test_flux};

    /// Behind a wave that takes the state `k` to the pressure `p`: the density, and the fall in velocity.
    fn behind(k: Plain, p: f64) -> [f64; 2] {
        let ratio = p / k.p;
        let isentropic = k.rho * ratio.powf(1.0 / GAMMA);
        if ratio <= 1.0 {
            return [
                isentropic,
                2.0 * k.c() / (GAMMA - 1.0) * (ratio.powf(0.5 - 0.5 / GAMMA) - 1.0),
            ];
        }
        let mu = (GAMMA - 1.0) / (GAMMA + 1.0);
        let rho = if k.has_energy { k.rho * (ratio + mu) / (mu * ratio + 1.0) } else { isentropic };
        [rho, ((p - k.p) * (1.0 / k.rho - 1.0 / rho)).sqrt()]
    }

    /// W(0), if the contact moves to the right.
    fn left_of_contact(k: Plain, p: f64) -> Plain {
        let [rho, fall] = behind(k, p);
        let star = Plain { rho, u: k.u - fall, p, ..k };
        if p > k.p {
            let shock = (star.rho * star.u - k.rho * k.u) / (star.rho - k.rho);
            return if shock >= 0.0 { k } else { star };
        } else if k.u >= k.c() {
            return k;
        } else if star.u <= star.c() {
            return star;
        }
        let sonic = (2.0 * k.c() + (GAMMA - 1.0) * k.u) / (GAMMA + 1.0);
        let rho = k.rho * (sonic / k.c()).powf(2.0 / (GAMMA - 1.0));
        Plain { rho, u: sonic, p: rho * sonic * sonic / GAMMA, ..k }
    }

    /// With p* by bisection.
    fn formula(left: Plain, right: Plain) -> Vector {
        let [mut low, mut high] = [0.0, 1e4];
        for _ in 0..120 {
            let p = 0.5 * (low + high);
            if left.u - behind(left, p)[1] > right.u + behind(right, p)[1] {
                low = p;
            } else {
                high = p;
            }
        }
        if left.u >= behind(left, low)[1] {
            left_of_contact(left, low).flux()
        } else {
            left_of_contact(right.mirrored(), low).mirrored().flux()
        }
    }

    test_flux!(formula, 1);
}
