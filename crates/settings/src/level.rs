//! All that determines a level's stored files. Its JSON is kept in `run.json`, and is what the level's
//! fingerprint hashes.

use kconv_core::boundary::Sides;
use kconv_core::equations::Equations;
use kconv_core::named_values;
use kconv_core::terms::Viscosity;
use serde::{Deserialize, Serialize};

use crate::method::Method;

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
    pub gravity: Option<[f64; 3]>,
    pub source_digest: Option<String>,
    pub source_of_state_digest: Option<String>,
    pub exterior_digest: Option<String>,
    pub viscosity: Option<Viscosity>,
    pub walls_digest: Option<String>,
    pub equilibrium_digest: Option<String>,
    /// If the run gathers the residual of the weak form.
    pub weak_form: Option<WeakForm>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct WeakForm {
    /// What is left of the viscosity at h = 0.
    pub viscosity: Viscosity,
}

/// The terms of the equations that the levels approach, as the analysis of snapshots takes them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Forces {
    pub gravity: [f64; 3],
    /// A formula for each conserved variable, or none.
    pub source: Vec<String>,
    pub viscosity: Viscosity,
}

/// All that determines the cell averages that a level starts from, or those of an exact solution.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InitialSettings {
    pub domain: Vec<[f64; 2]>,
    pub cells: Vec<usize>,
    pub grading_digests: Vec<Option<String>>,
    pub initial_digest: String,
    pub samples: usize,
    pub quadrature: Quadrature,
    pub solution_digest: Option<String>,
}

/// Which totals the terms change. Such a total no longer shows what the scheme dissipates.
#[derive(Clone, Copy, Default)]
pub struct Supplies {
    pub energy: bool,
    pub entropy: bool,
}

impl LevelSettings {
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
            weak_form: _,
            numerics_version: _,
        } = self;
        let has_source = source_digest.is_some() || source_of_state_digest.is_some();
        Supplies { energy: gravity.is_some() || has_source, entropy: has_source }
    }
}
