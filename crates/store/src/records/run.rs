//! `run.json`.

use std::collections::BTreeMap;

use kconv_core::boundary::Sides;
use kconv_core::equations::Equations;
use kconv_core::history::Summary;
use kconv_core::logbook::Logbook;
use kconv_core::mesh::Mesh;
use kconv_core::terms::Viscosity;
use kconv_core::weak_form::Gathered;
use kconv_settings::level::{LevelSettings, Supplies};
use kconv_settings::method::Method;
use kconv_settings::placement::Placement;
use kconv_settings::traits::Scheme;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::versions::{Record, unknown_key};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunRecord {
    pub fingerprint: String,
    /// What the fingerprint was taken of.
    pub settings: Value,
    pub mesh: Mesh,
    /// If `mesh` is a common one, onto which the level was averaged.
    pub own_cells: Option<OwnCells>,
    /// None for kconv's own cell averages.
    pub placement: Option<Placement>,
    /// The numbers that a program reported.
    pub table: Option<BTreeMap<String, f64>>,
    #[serde(flatten)]
    pub summary: Summary,
    pub logbook: Logbook,
    /// If its settings ask for it.
    pub weak_form: Option<Gathered>,
    /// Stepping alone; or all of a program's run.
    pub wall_seconds: f64,
    /// Doubts that its settings do not show.
    pub warnings: Vec<String>,
    /// Of the program that made it.
    pub edition: Option<Edition>,
    pub build: Build,
    /// The CRC-32 of each of the level's files.
    pub checksums: BTreeMap<String, u32>,
}

/// Tells a program from a changed one, by what it gave on its study's coarsest mesh.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edition {
    /// The fingerprint of that run, with the names that are read of its table…
    pub coarsest: String,
    /// …and its [`RunRecord::outcome`].
    pub outcome: String,
}

/// Those of an adaptive, curved or unstructured mesh.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OwnCells {
    pub count: usize,
    /// The effective cell count along an axis, and the width that goes with it.
    pub k: f64,
    pub width: f64,
    pub has_point_data: bool,
}

impl Record for RunRecord {
    fn unknown_content(&self) -> Option<String> {
        let stored = self.settings.as_object()?;
        // Of another solver's output, only the format is known.
        if stored.keys().all(|key| key == "format") || self.is_outside() {
            return None;
        }
        match LevelSettings::deserialize(&self.settings) {
            Ok(read) => {
                unknown_key(&self.settings, &read).map(|key| format!("the key `settings.{key}`"))
            }
            Err(error) => unknown_value::<Method>(stored, "scheme")
                .or_else(|| unknown_value::<Equations>(stored, "pressure"))
                .or_else(|| unknown_value::<Vec<Sides>>(stored, "boundary"))
                .or_else(|| unknown_value::<Viscosity>(stored, "viscosity"))
                .or_else(|| Some(format!("a setting ({error})"))),
        }
    }
}

fn unknown_value<T: DeserializeOwned>(settings: &Map<String, Value>, key: &str) -> Option<String> {
    let value = settings.get(key)?;
    T::deserialize(value).is_err().then(|| format!("the {key} {value}"))
}

impl RunRecord {
    /// Whether a study's own program made it, or formulas for that program's variables.
    fn is_outside(&self) -> bool {
        ["solver", "formulas"].iter().any(|key| self.settings.get(key).is_some())
    }

    pub fn is_of_a_program(&self) -> bool {
        self.settings.get("solver").is_some()
    }

    /// A hash of its fields, and of these numbers of its table. The others may be timings.
    pub fn outcome(&self, names: &[&str]) -> String {
        let number =
            |name: &&str| format!("{:?}", self.table.as_ref().and_then(|table| table.get(*name)));
        let text = serde_json::json!(self.checksums).to_string()
            + &String::from_iter(names.iter().map(number));
        format!("{:.32x}", Sha256::digest(text))
    }

    /// Whether the two have the same settings and the same numbers.
    pub fn equals(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
            && self.checksums == other.checksums
            && self.table == other.table
    }

    /// None for another solver's output.
    pub fn level_settings(&self) -> Option<LevelSettings> {
        LevelSettings::deserialize(&self.settings).ok()
    }

    pub fn equations(&self) -> Option<Equations> {
        Some(self.level_settings()?.pressure)
    }

    pub fn method(&self) -> Option<Method> {
        Some(self.level_settings()?.scheme)
    }

    pub fn canonical_method(&self) -> Option<Method> {
        Some(self.method()?.canonical(self.equations()?, self.mesh.dims()))
    }

    pub fn canonical_scheme(&self) -> Option<Scheme> {
        Some(self.canonical_method()?.traits().scheme)
    }

    pub fn reconstructs(&self) -> bool {
        self.method().is_some_and(|method| method.traits().reconstructs())
    }

    pub fn supplies(&self) -> Supplies {
        self.level_settings().map(|settings| settings.supplies()).unwrap_or_default()
    }

    /// The entropy that the run produced, or the energy that a barotropic run lost, apart from what
    /// crossed the boundary. None if a force has a share in it, or the run took no step.
    pub fn dissipation(&self) -> Option<f64> {
        let Summary { steps, energy, energy_outflow, entropy, .. } = self.summary;
        match entropy {
            _ if steps == 0 => None,
            Some(entropy) => (!self.supplies().entropy).then_some(entropy.production),
            None => (!self.supplies().energy).then_some(energy[0] - energy[1] - energy_outflow),
        }
    }

    /// The scheme's own share of that.
    pub fn numerical_dissipation(&self) -> Option<f64> {
        Some(self.dissipation()? - self.summary.viscous_dissipation.unwrap_or(0.0))
    }

    pub fn energy_rose(&self) -> bool {
        self.summary.energy_rises > 0 && !self.supplies().energy
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Build {
    pub version: String,
    pub simd: String,
    pub threads: usize,
    pub ranks: usize,
}
