//! Strong-stability-preserving Runge–Kutta methods, in the form of Shu and Osher (1988):
//!
//! U⁽⁰⁾ = Uⁿ, U⁽ⁱ⁾ = (1 − wᵢ) Uⁿ + wᵢ (U⁽ⁱ⁻¹⁾ + δt L(U⁽ⁱ⁻¹⁾)), and Uⁿ⁺¹ is the last stage.

use kconv_settings::method::Integrator;

/// The wᵢ.
pub fn weights(integrator: Integrator) -> &'static [f64] {
    match integrator {
        Integrator::ForwardEuler => &[1.0],
        Integrator::SspRk2 => &[1.0, 1.0 / 2.0],
        Integrator::SspRk3 => &[1.0, 1.0 / 4.0, 2.0 / 3.0],
    }
}

/// The states that are kept beside Uⁿ.
pub fn registers(integrator: Integrator) -> usize {
    integrator.stages().min(2)
}
