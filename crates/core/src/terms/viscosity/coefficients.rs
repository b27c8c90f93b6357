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
    pub fn times(self, factor: f64) -> Self {
        Self {
            shear: factor * self.shear,
            bulk: factor * self.bulk,
            conductivity: factor * self.conductivity,
        }
    }
}
