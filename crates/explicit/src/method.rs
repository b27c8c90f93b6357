//! The choices that make an explicit scheme.

use serde::{Deserialize, Serialize};

use crate::flux::Flux;
use crate::integrator::Integrator;
use crate::reconstruction::Reconstruction;

/// An explicit scheme is stable up to this CFL number.
pub const STABLE_CFL: f64 = 1.0;

/// The first-order choices are not stored, as in the fingerprints of the first release.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Explicit {
    #[serde(rename = "name")]
    pub flux: Flux,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reconstruction: Reconstruction,
    #[serde(default, skip_serializing_if = "is_default")]
    pub integrator: Integrator,
    pub cfl: f64,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Explicit {
    pub fn default_integrator(reconstruction: Reconstruction) -> Integrator {
        match reconstruction {
            Reconstruction::Constant => Integrator::ForwardEuler,
            Reconstruction::Minmod | Reconstruction::VanLeer | Reconstruction::Mc => {
                Integrator::SspRk2
            }
            Reconstruction::Weno5 => Integrator::SspRk3,
        }
    }

    /// Whether it has neither a reconstruction nor stages.
    pub fn is_plain(&self) -> bool {
        is_default(&self.reconstruction) && is_default(&self.integrator)
    }
}
