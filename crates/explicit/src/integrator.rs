//! Strong-stability-preserving Runge–Kutta methods, after Shu and Osher (1988). With U⁽⁰⁾ = Uⁿ,
//!
//! U⁽ⁱ⁾ = (1 − wᵢ) Uⁿ + wᵢ (U⁽ⁱ⁻¹⁾ + δt L(U⁽ⁱ⁻¹⁾, tⁿ + cᵢ δt)),
//!
//! and Uⁿ⁺¹ is the last stage. `update.rs` takes it as Uⁿ + wᵢ (U⁽ⁱ⁻¹⁾ − Uⁿ + δt L), which keeps a steady
//! state exactly.

use kconv_settings::method::Integrator;

#[derive(Clone, Copy)]
pub struct Coefficients {
    pub w: f64,
    pub c: f64,
}

/// For each stage. Hancock's scheme has none.
pub fn coefficients(integrator: Integrator) -> &'static [Coefficients] {
    const FIRST: Coefficients = Coefficients { w: 1.0, c: 0.0 };
    match integrator {
        Integrator::ForwardEuler => &[FIRST],
        Integrator::SspRk2 => &[FIRST, Coefficients { w: 0.5, c: 1.0 }],
        Integrator::SspRk3 => {
            &[FIRST, Coefficients { w: 0.25, c: 1.0 }, Coefficients { w: 2.0 / 3.0, c: 0.5 }]
        }
        Integrator::Hancock => &[],
    }
}

/// The states that are kept beside Uⁿ.
pub fn registers(integrator: Integrator) -> usize {
    match integrator {
        Integrator::ForwardEuler => 1,
        Integrator::SspRk2 | Integrator::SspRk3 | Integrator::Hancock => 2,
    }
}

#[cfg(test)]
mod tests {

    use kconv_core::named::Named;

    use super::*;

    type Rate<'a> = &'a dyn Fn(f64, f64) -> f64;

    fn runge_kutta_methods() -> impl Iterator<Item = Integrator> {
        Integrator::ALL.iter().map(|(_, own)| *own).filter(|own| *own != Integrator::Hancock)
    }

    /// From t = 0.
    fn step(integrator: Integrator, rate: Rate, start: f64, dt: f64) -> f64 {
        let stage = |u: f64, &Coefficients { w, c }| start + w * (u - start + dt * rate(u, c * dt));
        coefficients(integrator).iter().fold(start, stage)
    }

    /// In Butcher's form.
    fn formula(integrator: Integrator, rate: Rate, u: f64, dt: f64) -> f64 {
        let k_1 = rate(u, 0.0);
        let k_2 = rate(u + dt * k_1, dt);
        let k_3 = rate(u + dt * (k_1 + k_2) / 4.0, dt / 2.0);
        match integrator {
            Integrator::ForwardEuler => u + dt * k_1,
            Integrator::SspRk2 => u + dt * (k_1 + k_2) / 2.0,
            Integrator::SspRk3 => u + dt * (k_1 + k_2 + 4.0 * k_3) / 6.0,
            Integrator::Hancock => unreachable!(),
        }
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
            let order = (error(0.004) / error(0.002)).log2() - 1.0;
            assert!((order - integrator.order() as f64).abs() < 0.05, "{integrator:?}: {order}");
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
            assert!(error.abs() < 1e-15, "{integrator:?}");
        }
    }
}
