//! The coefficients on one level.

use serde::{Deserialize, Serialize};

/// μ, ζ and κ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Viscosity {
    pub shear: f64,
    pub bulk: f64,
    pub conductivity: f64,
}

impl Viscosity {
    /// λ = ζ − ⅔μ.
    pub(super) fn second(self) -> f64 {
        self.bulk - 2.0 / 3.0 * self.shear
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            shear: factor * self.shear,
            bulk: factor * self.bulk,
            conductivity: factor * self.conductivity,
        }
    }
}
