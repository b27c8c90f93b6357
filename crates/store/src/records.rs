//! `study.json` and `run.json`.

use std::collections::BTreeMap;

use kconv_core::boundary::Sides;
use kconv_core::equations::Equations;
use kconv_core::history::Summary;
use kconv_core::logbook::Logbook;
use kconv_core::mesh::Mesh;
use kconv_core::terms::Viscosity;
use kconv_formula::Definitions;
use kconv_settings::expectation::Expectation;
use kconv_settings::level::{LevelSettings, Supplies};
use kconv_settings::method::Method;
use kconv_settings::outputs::{AnalysisSettings, Ensemble, PlotSettings, is_variable_name};
use kconv_settings::published::Published;
use kconv_settings::traits::Scheme;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::gas::{Gas, Heat};
use crate::versions::{Record, unknown_key};

pub const STUDY_FILE: &str = "study.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum StudyRecord {
    Case(Box<CaseRecord>),
    Sweep(SweepRecord),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SweepRecord {
    pub title: String,
    pub keys: Vec<String>,
    pub cases: Vec<SweepCase>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SweepCase {
    pub folder: String,
    /// One for each key.
    pub values: Vec<String>,
}

/// All that the analysis needs to know about a case, beside its runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseRecord {
    /// The stem of the study's file, or the name of the folder that was read.
    #[serde(default)]
    pub name: String,
    pub title: String,
    pub variables: Vec<String>,
    pub gas: Option<Gas>,
    /// Unknown for another solver's output.
    pub final_time: Option<f64>,
    /// From coarse to fine, and the reference last.
    pub levels: Vec<LevelEntry>,
    /// Of another solver's levels: whether the reference is something else than one more of them…
    #[serde(default)]
    pub has_named_reference: bool,
    /// …and whether it is an exact solution.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_exact_reference: bool,
    /// Each level's fingerprint then covers all its samples.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ensemble: Option<Ensemble>,
    #[serde(default, skip_serializing_if = "Definitions::is_empty")]
    pub definitions: Definitions,
    pub analysis: AnalysisSettings,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Expectation>,
    pub plots: PlotSettings,
    pub published: Option<Published>,
    pub notes: Vec<String>,
    /// Doubts about the study, or about the files that were read.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The study file with its defaults filled in, or a list of the files that were read.
    pub resolved: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LevelEntry {
    /// Its folder under `runs/`.
    pub name: String,
    pub k: usize,
    pub fingerprint: String,
    /// The scheme, or the file that the level came from.
    pub origin: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunRecord {
    pub fingerprint: String,
    /// What the fingerprint was taken of.
    pub settings: Value,
    pub mesh: Mesh,
    /// If `mesh` is a common one, onto which the level was averaged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_cells: Option<OwnCells>,
    #[serde(flatten)]
    pub summary: Summary,
    #[serde(default)]
    pub logbook: Logbook,
    /// Stepping alone; or all of a program's run.
    pub wall_seconds: f64,
    /// Doubts about a program's output.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// Of the program that made it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edition: Option<Edition>,
    pub build: Build,
    /// The CRC-32 of each of the level's files.
    pub checksums: BTreeMap<String, u32>,
}

/// Tells a program from a changed one, by what it gave on its study's coarsest mesh.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edition {
    /// The fingerprint of that run…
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

impl Record for StudyRecord {
    fn format_version(&self) -> u64 {
        match self {
            Self::Case(case) if case.has_exact_reference || !case.expect.is_empty() => {
                case.analysis.format_version().max(2)
            }
            Self::Case(case) => case.analysis.format_version(),
            Self::Sweep(_) => 1,
        }
    }
}

impl Record for RunRecord {
    fn format_version(&self) -> u64 {
        if self.edition.is_some() {
            return 3;
        }
        let of_others = if self.is_outside() || self.own_cells.is_some() { 2 } else { 1 };
        self.level_settings().map_or(of_others, |settings| settings.format_version())
    }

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

    /// A hash of its numbers.
    pub fn outcome(&self) -> String {
        format!("{:.32x}", Sha256::digest(serde_json::json!(self.checksums).to_string()))
    }

    /// Whether the two have the same settings and the same numbers.
    pub fn equals(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint && self.checksums == other.checksums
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

    /// Beyond rounding, which the first release's summaries did not always allow for.
    pub fn energy_rose(&self) -> bool {
        let rounding = self
            .equations()
            .map_or(0.0, |equations| self.summary.energy_rounding(equations, &self.mesh));
        self.summary.largest_energy_rise > rounding && !self.supplies().energy
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Build {
    pub version: String,
    pub simd: String,
    pub threads: usize,
    pub ranks: usize,
}

impl CaseRecord {
    /// How many of the variables a state holds.
    pub fn stored_variables(&self) -> usize {
        let has_entropy = self.gas.as_ref().is_some_and(|gas| gas.heat.is_some());
        self.variables.len().saturating_sub(has_entropy.into())
    }

    /// Refuses what kconv never writes, before the analysis indexes or builds paths with it.
    pub(crate) fn check(&self) -> Result<(), String> {
        let require =
            |holds: bool, fault: &str| if holds { Ok(()) } else { Err(fault.to_string()) };
        if let Some(ensemble) = self.ensemble {
            require(
                (1..=Ensemble::MOST_SAMPLES).contains(&ensemble.samples),
                "its number of samples is out of range",
            )?;
        }
        require(self.levels.len() >= 2, "it lists fewer than two levels")?;
        for level in &self.levels {
            require(is_plain_name(&level.name) && level.k > 0, "a level is misnamed")?;
        }
        let are_named = self.variables.iter().all(|name| is_variable_name(name));
        require(are_named && !self.variables.is_empty(), "a variable is misnamed")?;
        if let Some(gas) = &self.gas {
            let mut named =
                gas.motion.iter().copied().chain([gas.density]).chain(gas.heat.map(Heat::variable));
            let are_stored = named.all(|index| index < self.stored_variables());
            require(
                are_stored && gas.motion.len() <= 3,
                "its gas names a variable that is not there",
            )?;
        }
        let are_named = self.analysis.quantities.iter().all(|own| is_plain_name(&own.name));
        require(are_named, "a quantity is misnamed")?;
        for boxes in &self.analysis.coarse_grain {
            require(
                (1..=AnalysisSettings::MOST_BOXES).contains(boxes),
                "a number of boxes is out of range",
            )?;
        }
        for exponent in self.analysis.norms.iter().chain(&self.analysis.wasserstein) {
            require(AnalysisSettings::EXPONENTS.contains(exponent), "an exponent is out of range")?;
        }
        if let Some(width) = self.plots.width_mm {
            require(PlotSettings::WIDTHS_MM.contains(&width), "its figure width is out of range")?;
        }
        require(
            PlotSettings::FONT_SIZES.contains(&self.plots.font_size),
            "its font size is out of range",
        )
    }
}

/// Whether `name` is a single, ordinary path component.
pub(crate) fn is_plain_name(name: &str) -> bool {
    !["", ".", ".."].contains(&name) && !name.contains(['/', '\\', '\0', '\n', '\r'])
}
