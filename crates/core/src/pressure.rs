//! The barotropic pressure law p = aρ^γ and its potential.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PressureLaw {
    pub a: f64,
    pub gamma: f64,
}

impl PressureLaw {
    pub fn is_isothermal(&self) -> bool {
        self.gamma == 1.0
    }

    pub fn pressure(&self, rho: f64) -> f64 {
        self.a * rho.powf(self.gamma)
    }

    pub fn sound_speed(&self, rho: f64) -> f64 {
        (self.a * self.gamma * rho.powf(self.gamma - 1.0)).sqrt()
    }

    /// ψ = p/(γ−1), or aρ ln ρ for γ = 1, from a pressure that is already known.
    pub fn potential_from(&self, rho: f64, pressure: f64) -> f64 {
        if !self.is_isothermal() {
            pressure / (self.gamma - 1.0)
        } else if rho == 0.0 {
            0.0
        } else {
            pressure * rho.ln()
        }
    }

    pub fn potential(&self, rho: f64) -> f64 {
        self.potential_from(rho, self.pressure(rho))
    }
}
