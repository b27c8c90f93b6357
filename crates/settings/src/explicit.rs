//! The choices that make an explicit scheme. The crate `explicit` has their formulas.

use kconv_core::named_values;
use serde::{Deserialize, Serialize};

named_values!(Flux {
    Rusanov = "rusanov", Hll = "hll", Hllc = "hllc", RobustHllc = "robust-hllc",
    LowMachHllc = "low-mach-hllc", Godunov = "godunov", Vfv = "vfv"
});

named_values!(Reconstruction {
    Constant = "constant", Minmod = "minmod", VanLeer = "van-leer", Mc = "mc", Weno5 = "weno5",
    CharacteristicWeno5 = "characteristic-weno5"
});

named_values!(Integrator {
    ForwardEuler = "forward-euler", SspRk2 = "ssp-rk2", SspRk3 = "ssp-rk3", SspRk4 = "ssp-rk4",
    Hancock = "hancock", SymmetricHancock = "symmetric-hancock"
});

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Explicit {
    #[serde(rename = "name")]
    pub flux: Flux,
    pub reconstruction: Reconstruction,
    pub integrator: Integrator,
    pub cfl: f64,
    /// For `vfv` alone.
    #[serde(flatten)]
    pub exponents: Option<VfvExponents>,
}

/// The viscous finite volume scheme diffuses all variables by h^ε, and the velocity by h^(α−1).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct VfvExponents {
    pub epsilon: f64,
    pub alpha: f64,
}

impl VfvExponents {
    pub const DEFAULT: Self = Self { epsilon: 0.8, alpha: 1.8 };
}

impl Explicit {
    pub fn with_defaults(flux: Flux, reconstruction: Reconstruction, dims: usize) -> Self {
        let is_vfv = flux == Flux::Vfv;
        let integrator = match (flux, reconstruction) {
            (Flux::Vfv, _) => Integrator::SspRk3,
            (Flux::LowMachHllc, Reconstruction::Constant) => Integrator::SspRk2,
            _ => reconstruction.default_integrator(),
        };
        let exponents = is_vfv.then_some(VfvExponents::DEFAULT);
        Self { flux, reconstruction, integrator, cfl: 0.0, exponents }.stepped_by(integrator, dims)
    }

    /// With the default `cfl`. Above 0.7, an unsplit scheme with a reconstruction lets noise behind a plane shock grow.
    pub fn stepped_by(self, integrator: Integrator, dims: usize) -> Self {
        let is_delicate =
            dims > 1 && self.reconstruction != Reconstruction::Constant && !integrator.is_split();
        Self {
            integrator,
            cfl: if is_delicate { 0.7 } else { 0.9 * integrator.stable_cfl() },
            ..self
        }
    }

    /// With an integrator of a lower order, smooth waves grow.
    pub fn least_order_in_time(&self) -> usize {
        match self.reconstruction {
            // Their pressure is not upwinded.
            Reconstruction::Constant if matches!(self.flux, Flux::Vfv | Flux::LowMachHllc) => 2,
            Reconstruction::Constant => 1,
            Reconstruction::Minmod | Reconstruction::VanLeer | Reconstruction::Mc => 2,
            Reconstruction::Weno5 | Reconstruction::CharacteristicWeno5 => 3,
        }
    }

    /// Whether it has neither a reconstruction nor stages.
    pub(crate) fn is_plain(&self) -> bool {
        self.reconstruction == Reconstruction::Constant
            && self.integrator == Integrator::ForwardEuler
    }
}

impl Reconstruction {
    fn default_integrator(self) -> Integrator {
        match self {
            Self::Constant => Integrator::ForwardEuler,
            Self::Minmod | Self::VanLeer | Self::Mc => Integrator::SspRk2,
            Self::Weno5 => Integrator::SspRk3,
            Self::CharacteristicWeno5 => Integrator::SspRk4,
        }
    }

    pub fn is_limited(self) -> bool {
        self != Self::Constant && !self.is_weno()
    }

    pub fn is_weno(self) -> bool {
        match self {
            Self::Constant | Self::Minmod | Self::VanLeer | Self::Mc => false,
            Self::Weno5 | Self::CharacteristicWeno5 => true,
        }
    }
}

impl Integrator {
    /// Whether a step is a sequence of sweeps along one axis each, and not of Runge–Kutta stages.
    pub fn is_split(self) -> bool {
        matches!(self, Self::Hancock | Self::SymmetricHancock)
    }

    pub fn order(self) -> usize {
        match self {
            Self::ForwardEuler => 1,
            Self::SspRk2 | Self::Hancock | Self::SymmetricHancock => 2,
            Self::SspRk3 => 3,
            Self::SspRk4 => 4,
        }
    }

    /// The CFL number up to which each stage is a mean of stable steps of forward Euler.
    pub fn stable_cfl(self) -> f64 {
        match self {
            Self::ForwardEuler
            | Self::SspRk2
            | Self::SspRk3
            | Self::Hancock
            | Self::SymmetricHancock => 1.0,
            Self::SspRk4 => 1.5,
        }
    }
}
