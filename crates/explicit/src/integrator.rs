//! Strong-stability-preserving Runge–Kutta methods: those of Shu and Osher (1988), and the one of fourth
//! order and five stages of Spiteri and Ruuth (2002). With U⁽⁰⁾ = Uⁿ,
//!
//! U⁽ⁱ⁾ = (1 − wᵢ − kᵢ) Uⁿ + kᵢ U⁽²⁾ + wᵢ (U⁽ⁱ⁻¹⁾ + βᵢ δt L(U⁽ⁱ⁻¹⁾, tⁿ + cᵢ δt)),
//!
//! and Uⁿ⁺¹ is the last stage. `update.rs` takes each stage as Uⁿ plus differences from it, which keeps a
//! steady state exactly.

use kconv_settings::method::Integrator;

/// The stage that a later one may use, counted from 1.
pub const KEPT_STAGE: usize = 2;

#[derive(Clone, Copy)]
pub struct Coefficients {
    pub w: f64,
    pub beta: f64,
    pub k: f64,
    pub c: f64,
}

/// A stage of Shu and Osher's.
const fn whole_step(w: f64, c: f64) -> Coefficients {
    Coefficients { w, beta: 1.0, k: 0.0, c }
}

/// As published: `w` is the factor of U⁽ⁱ⁻¹⁾, and `of_rate` that of δt L.
const fn partial_step(w: f64, of_rate: f64, c: f64) -> Coefficients {
    Coefficients { w, beta: of_rate / w, k: 0.0, c }
}

/// The published last stage also has 0.0960… U⁽³⁾ + 0.0636… δt L(U⁽³⁾). By the fourth stage, that is this
/// multiple of U⁽⁴⁾, less one of Uⁿ.
const OF_FOURTH_STAGE: f64 = 0.063692468666290 / 0.544974750228521;

const FOURTH_ORDER: [Coefficients; 5] = [
    partial_step(1.0, 0.391752226571890, 0.0),
    partial_step(0.555629506348765, 0.368410593050371, 0.391752226571890),
    partial_step(0.379898148511597, 0.251891774271694, 0.586079689311540),
    partial_step(0.821920045606868, 0.544974750228521, 0.474542363121400),
    Coefficients {
        k: 0.517231671970585,
        ..partial_step(0.386708617503269 + OF_FOURTH_STAGE, 0.226007483236906, 0.935010630967653)
    },
];

/// For each stage. Hancock's scheme has none.
pub fn coefficients(integrator: Integrator) -> &'static [Coefficients] {
    const FIRST: Coefficients = whole_step(1.0, 0.0);
    match integrator {
        Integrator::ForwardEuler => &[FIRST],
        Integrator::SspRk2 => const { &[FIRST, whole_step(0.5, 1.0)] },
        Integrator::SspRk3 => const { &[FIRST, whole_step(0.25, 1.0), whole_step(2.0 / 3.0, 0.5)] },
        Integrator::SspRk4 => &FOURTH_ORDER,
        Integrator::Hancock | Integrator::SymmetricHancock => &[],
    }
}

/// The states that are kept beside Uⁿ.
pub fn registers(integrator: Integrator, dims: usize) -> usize {
    match integrator {
        Integrator::ForwardEuler => 1,
        Integrator::SspRk2 | Integrator::SspRk3 | Integrator::Hancock => 2,
        Integrator::SspRk4 => 3,
        Integrator::SymmetricHancock => [2, 3, 5][dims - 1],
    }
}

#[cfg(test)]
mod tests {

    use kconv_core::named::Named;

    use super::*;

    type Rate<'a> = &'a dyn Fn(f64, f64) -> f64;

    fn runge_kutta_methods() -> impl Iterator<Item = Integrator> {
        Integrator::ALL.iter().map(|(_, own)| *own).filter(|own| !own.is_split())
    }

    /// From t = 0.
    fn step(integrator: Integrator, rate: Rate, start: f64, dt: f64) -> f64 {
        let mut stages = vec![start];
        for &Coefficients { w, beta, k, c } in coefficients(integrator) {
            let u = stages[stages.len() - 1];
            let kept = stages.get(KEPT_STAGE).unwrap_or(&start);
            stages.push(start + k * (kept - start) + w * (u - start + beta * dt * rate(u, c * dt)));
        }
        stages[stages.len() - 1]
    }

    /// In Butcher's form.
    fn formula(integrator: Integrator, rate: Rate, u: f64, dt: f64) -> f64 {
        let (a, b): (&[&[f64]], &[f64]) = match integrator {
            Integrator::ForwardEuler => (&[&[]], &[1.0]),
            Integrator::SspRk2 => (&[&[], &[1.0]], &[0.5, 0.5]),
            Integrator::SspRk3 => {
                (&[&[], &[1.0], &[0.25, 0.25]], &[1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0])
            }
            // Spiteri and Ruuth's table is right to about ten digits.
            Integrator::SspRk4 => (
                &[
                    &[],
                    &[0.39175222700392],
                    &[0.21766909633821, 0.36841059262959],
                    &[0.08269208670950, 0.13995850206999, 0.25189177424738],
                    &[0.06796628370320, 0.11503469844438, 0.20703489864929, 0.54497475021237],
                ],
                &[
                    0.14681187618661,
                    0.24848290924556,
                    0.10425883036650,
                    0.27443890091960,
                    0.22600748319395,
                ],
            ),
            Integrator::Hancock | Integrator::SymmetricHancock => unreachable!(),
        };
        let moved = |weights: &[f64], k: &[f64]| {
            u + dt * weights.iter().zip(k).map(|(a, k)| a * k).sum::<f64>()
        };
        let mut k = Vec::new();
        for row in a {
            k.push(rate(moved(row, &k), dt * row.iter().sum::<f64>()));
        }
        moved(b, &k)
    }

    fn nonlinear(u: f64, t: f64) -> f64 {
        u * u + (3.0 * t + u).cos()
    }

    #[test]
    fn each_is_consistent_to_its_order() {
        for integrator in runge_kutta_methods() {
            // u = 1/(1 − t − t²).
            let rate = |u: f64, t: f64| (1.0 + 2.0 * t) * u * u;
            let error = |dt: f64| step(integrator, &rate, 1.0, dt) - 1.0 / (1.0 - dt - dt * dt);
            let order = (error(0.01) / error(0.005)).log2() - 1.0;
            assert!((order - integrator.order() as f64).abs() < 0.1, "{integrator:?}: {order}");
        }
    }

    #[test]
    fn the_mirrored_equation_has_the_mirrored_solution() {
        for integrator in runge_kutta_methods() {
            let mirrored = step(integrator, &|u, t| -nonlinear(-u, t), -0.7, 0.3);
            assert_eq!(step(integrator, &nonlinear, 0.7, 0.3), -mirrored);
        }
    }

    #[test]
    fn each_agrees_with_its_butcher_tableau() {
        for integrator in runge_kutta_methods() {
            let error =
                step(integrator, &nonlinear, 0.7, 0.3) - formula(integrator, &nonlinear, 0.7, 0.3);
            assert!(error.abs() < 1e-9, "{integrator:?}");
        }
    }
}
