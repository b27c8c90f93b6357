//! The choices that make an explicit scheme. The crate `explicit` has their formulas.

use kconv_core::named_values;
use serde::{Deserialize, Serialize};

named_values!(Flux {
    Rusanov = "rusanov", Hll = "hll", Hllc = "hllc", RobustHllc = "robust-hllc", Godunov = "godunov"
});

named_values!(Reconstruction {
    Constant = "constant", Minmod = "minmod", VanLeer = "van-leer", Mc = "mc", Weno5 = "weno5",
    CharacteristicWeno5 = "characteristic-weno5"
});

named_values!(Integrator {
    ForwardEuler = "forward-euler", SspRk2 = "ssp-rk2", SspRk3 = "ssp-rk3", SspRk4 = "ssp-rk4",
    Hancock = "hancock"
});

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

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Explicit {
    /// Whether it has neither a reconstruction nor stages.
    pub(crate) fn is_plain(&self) -> bool {
        is_default(&self.reconstruction) && is_default(&self.integrator)
    }
}

impl Reconstruction {
    pub fn default_integrator(self) -> Integrator {
        match self {
            Self::Constant => Integrator::ForwardEuler,
            Self::Minmod | Self::VanLeer | Self::Mc => Integrator::SspRk2,
            Self::Weno5 => Integrator::SspRk3,
            Self::CharacteristicWeno5 => Integrator::SspRk4,
        }
    }

    /// With an integrator of a lower order, smooth waves grow.
    pub fn least_order_in_time(self) -> usize {
        match self {
            Self::Constant => 1,
            Self::Minmod | Self::VanLeer | Self::Mc => 2,
            Self::Weno5 | Self::CharacteristicWeno5 => 3,
        }
    }

    pub fn is_weno(self) -> bool {
        match self {
            Self::Constant | Self::Minmod | Self::VanLeer | Self::Mc => false,
            Self::Weno5 | Self::CharacteristicWeno5 => true,
        }
    }
}

impl Integrator {
    pub fn order(self) -> usize {
        match self {
            Self::ForwardEuler => 1,
            Self::SspRk2 | Self::Hancock => 2,
            Self::SspRk3 => 3,
            Self::SspRk4 => 4,
        }
    }

    /// The CFL number up to which each stage is a mean of stable steps of forward Euler.
    pub fn stable_cfl(self) -> f64 {
        match self {
            Self::ForwardEuler | Self::SspRk2 | Self::SspRk3 | Self::Hancock => 1.0,
            Self::SspRk4 => 1.5,
        }
    }

    pub fn default_cfl(self) -> f64 {
        0.9 * self.stable_cfl()
    }
}
