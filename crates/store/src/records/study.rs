//! `study.json`.

use kconv_core::level_name::LevelName;
use kconv_core::warning::Warning;
use kconv_formula::Definitions;
use kconv_settings::expectation::Expectation;
use kconv_settings::level::Forces;
use kconv_settings::measures::Measurable;
use kconv_settings::options::Options;
use kconv_settings::outputs::{AnalysisSettings, Ensemble, PlotSettings, is_variable_name};
use kconv_settings::paper::Paper;
use kconv_settings::parameter::Parameter;
use kconv_settings::placement::ValueKind;
use kconv_settings::published::Published;
use serde::{Deserialize, Serialize};

use crate::gas::{Gas, Heat};
use crate::versions::Record;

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
    #[serde(default)]
    pub paper: Paper,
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
    pub name: String,
    pub title: String,
    pub variables: Vec<String>,
    pub gas: Option<Gas>,
    /// None for a steady problem, and for files that were read.
    pub final_time: Option<f64>,
    /// Whether its levels are copies of files, and so cost nothing to replace.
    pub is_imported: bool,
    /// From coarse to fine, and the reference last.
    pub levels: Vec<LevelEntry>,
    /// What the levels refine, if not the mesh alone.
    #[serde(default)]
    pub parameter: Option<Parameter>,
    /// Of another solver's levels, or of a parameter's: whether the reference is something else than one more of them…
    pub has_named_reference: bool,
    /// …and whether it is an exact solution.
    pub has_exact_reference: bool,
    /// The formulas behind an exact reference.
    pub solution: Option<Solution>,
    /// What the user says that another solver's numbers are.
    pub values: Option<ValueKind>,
    /// Whether to refuse them if another reading gives a clearly higher order.
    pub checks_reading: bool,
    /// Each level's fingerprint then covers all its samples.
    pub ensemble: Option<Ensemble>,
    /// None unless a study states them.
    pub forces: Option<Forces>,
    pub definitions: Definitions,
    pub analysis: AnalysisSettings,
    pub expect: Vec<Expectation>,
    pub plots: PlotSettings,
    /// Empty in a case of a sweep, whose record has it.
    #[serde(default)]
    pub paper: Paper,
    pub published: Option<Published>,
    pub notes: Vec<String>,
    /// Doubts about the study, or about the files that were read.
    pub warnings: Vec<Warning>,
    /// The study file with its defaults filled in, or a list of the files that were read.
    pub resolved: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solution {
    /// One for each stored variable.
    pub formulas: Vec<String>,
    pub time: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LevelEntry {
    pub name: LevelName,
    pub k: usize,
    /// The same with all its digits, if the user gave it.
    pub given_k: Option<f64>,
    /// Of the parameter. A reference that does not depend on it has none.
    #[serde(default)]
    pub value: Option<f64>,
    pub fingerprint: String,
    /// The scheme, or the file that the level came from.
    pub origin: String,
}

impl Record for StudyRecord {}

impl CaseRecord {
    /// How many of the variables a state holds.
    pub fn stored_variables(&self) -> usize {
        let has_entropy = self.gas.as_ref().is_some_and(|gas| gas.heat.is_some());
        self.variables.len().saturating_sub(has_entropy.into())
    }

    pub fn measurable(&self) -> Measurable<'_> {
        Measurable {
            variables: &self.variables,
            stored_variables: self.stored_variables(),
            components: self.gas.as_ref().map(|gas| gas.motion.len()),
            analysis: &self.analysis,
            is_ensemble: self.ensemble.is_some(),
            published: self.published.as_ref(),
        }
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
            require(level.k > 0 && level.given_k.is_none_or(|k| k > 0.0), "a level has no cells")?;
            let has_value = level.value.is_some_and(|value| value > 0.0);
            require(
                self.parameter.is_none() || has_value || level.name.is_reference(),
                "a level has no value",
            )?;
        }
        let are_named = self.variables.iter().all(|name| is_variable_name(name));
        require(are_named, "a variable is misnamed")?;
        if let Some(gas) = &self.gas {
            let mut named =
                gas.motion.iter().copied().chain([gas.density]).chain(gas.heat.map(Heat::variable));
            let are_stored = named.all(|index| index < self.stored_variables());
            require(
                are_stored && gas.motion.len() <= 3,
                "its gas names a variable that is not there",
            )?;
        }
        let fits = |own: &Solution| own.formulas.len() == self.stored_variables();
        require(self.solution.as_ref().is_none_or(fits), "its solution lacks a variable")?;
        let fits = |own: &Forces| [0, self.stored_variables()].contains(&own.source.len());
        require(self.forces.as_ref().is_none_or(fits), "its source lacks a variable")?;
        let are_named = self.analysis.quantities.iter().all(|own| is_plain_name(&own.name));
        require(are_named, "a quantity is misnamed")?;
        require(self.paper.is_sound(), "a declared table or figure is damaged")?;
        let key = self.analysis.out_of_range().or(self.plots.out_of_range());
        key.map_or(Ok(()), |key| Err(format!("its `{key}` is out of range")))
    }
}

/// Whether `name` is a single, ordinary path component.
pub(crate) fn is_plain_name(name: &str) -> bool {
    !["", ".", ".."].contains(&name) && !name.contains(['/', '\\', '\0', '\n', '\r'])
}
