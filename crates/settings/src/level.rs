//! All that determines a level's stored files. Its JSON is kept in `run.json`, and is what the level's
//! fingerprint hashes. So the fields keep their order, and a new one is left out while it has its default.

use kconv_core::boundary::Sides;
use kconv_core::equations::Equations;
use kconv_core::named_values;
use kconv_core::terms::Viscosity;
use serde::{Deserialize, Serialize};

use crate::explicit::is_default;
use crate::method::{Flux, Integrator, Method, Reconstruction};

named_values!(Quadrature { Midpoint = "midpoint", Gauss = "gauss", Adaptive = "adaptive" });

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LevelSettings {
    #[serde(flatten)]
    pub initial: InitialSettings,
    pub boundary: Vec<Sides>,
    pub pressure: Equations,
    pub scheme: Method,
    pub final_time: f64,
    pub snapshots: Vec<f64>,
    pub numerics_version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gravity: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_digest: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_of_state_digest: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exterior_digest: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub viscosity: Option<Viscosity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub walls_digest: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equilibrium_digest: Option<String>,
}

/// All that determines the cell averages that a level starts from, or those of an exact solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InitialSettings {
    pub domain: Vec<[f64; 2]>,
    pub cells: Vec<usize>,
    pub grading_digests: Vec<Option<String>>,
    pub initial_digest: String,
    pub samples: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub quadrature: Quadrature,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solution_digest: Option<String>,
}

/// Which totals the terms change. Such a total no longer shows what the scheme dissipates.
#[derive(Clone, Copy, Default)]
pub struct Supplies {
    pub energy: bool,
    pub entropy: bool,
}

impl LevelSettings {
    /// A reader of format 1 drops the keys that it does not know, and takes any unknown scheme for any other.
    pub fn format_version(&self) -> u64 {
        // Every field is named, so that a new one must be considered here.
        let Self {
            scheme,
            source_of_state_digest,
            exterior_digest,
            viscosity,
            walls_digest,
            equilibrium_digest,
            gravity: _,
            source_digest: _,
            initial: _,
            boundary: _,
            pressure: _,
            final_time: _,
            snapshots: _,
            numerics_version: _,
        } = self;
        let has_new_scheme = match *scheme {
            Method::Explicit(method) => {
                matches!(method.flux, Flux::RobustHllc | Flux::Vfv)
                    || method.reconstruction == Reconstruction::CharacteristicWeno5
                    || matches!(method.integrator, Integrator::SspRk4 | Integrator::Hancock)
            }
            Method::SemiImplicit(_) | Method::ExactRiemann(_) | Method::Formula => false,
        };
        let digests = [source_of_state_digest, exterior_digest, walls_digest, equilibrium_digest];
        let has_new_keys = viscosity.is_some() || digests.iter().any(|digest| digest.is_some());
        if has_new_scheme || has_new_keys { 2 } else { 1 }
    }

    pub fn supplies(&self) -> Supplies {
        // Every field is named, so that a new one must be considered here.
        let Self {
            gravity,
            source_digest,
            source_of_state_digest,
            // The balances count what these three let in.
            exterior_digest: _,
            viscosity: _,
            walls_digest: _,
            equilibrium_digest: _,
            initial: _,
            boundary: _,
            pressure: _,
            scheme: _,
            final_time: _,
            snapshots: _,
            numerics_version: _,
        } = self;
        let has_source = source_digest.is_some() || source_of_state_digest.is_some();
        Supplies { energy: gravity.is_some() || has_source, entropy: has_source }
    }
}
