//! One validated case of a study, and the levels that it asks for.

use std::path::PathBuf;

use kconv_core::equations::Equations;
use kconv_core::level_name::LevelName;
use kconv_core::warning::Warning;
use kconv_formula::Definitions;
use kconv_settings::expectation::Expectation;
use kconv_settings::level::Forces;
use kconv_settings::measures::Measurable;
use kconv_settings::outputs::{AnalysisSettings, Ensemble, PlotSettings};
use kconv_settings::parameter::Parameter;
use kconv_settings::placement::ValueKind;
use kconv_settings::published::Published;
use serde_json::{Value, json};

use crate::axis::{self, AxisRecipe};
use crate::gas_case::GasCase;
use crate::member::Member;
use crate::outside::OutsideLevel;
use crate::paper::Offer;

/// The first few.
pub(crate) fn listed_draws(draws: &[String]) -> String {
    const SHOWN: usize = 12;
    match draws.len() {
        ..=SHOWN => draws.join(", "),
        count => format!("{}, and {} more", draws[..SHOWN].join(", "), count - SHOWN),
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The stem of the study's file.
    pub name: String,
    pub title: String,
    /// The case's folder within the results folder; none without a sweep.
    pub folder: Option<String>,
    /// One for each swept key.
    pub sweep_values: Vec<String>,
    /// If there is one, the rest is that of its first sample.
    pub ensemble: Option<Ensemble>,
    /// Such as `a = 0.25`.
    pub(crate) draws: Vec<String>,
    pub(crate) axes: Vec<AxisRecipe>,
    /// None for a steady problem.
    pub final_time: Option<f64>,
    /// Those of a gas end with its entropy, which is not stored.
    pub variables: Vec<String>,
    /// Whose conserved variables those are.
    pub equations: Option<Equations>,
    /// Of those equations.
    pub forces: Option<Forces>,
    /// What its sequence refines, and each member's value. An independent reference has none.
    pub parameter: Option<(Parameter, Vec<Option<f64>>)>,
    /// The levels that kconv solves itself: all in one, or one in each if their formulas differ.
    pub gas: Vec<GasCase>,
    /// The other levels, from coarse to fine.
    pub outside: Vec<OutsideLevel>,
    /// For each stored variable, if formulas are the reference.
    pub solution: Option<Vec<String>>,
    /// What the study says that its program's numbers are.
    pub values: Option<ValueKind>,
    /// Where the inputs of its `solver` lie.
    pub solver_folder: Option<PathBuf>,
    pub definitions: Definitions,
    pub analysis: AnalysisSettings,
    pub expect: Vec<Expectation>,
    pub plots: PlotSettings,
    pub published: Option<Published>,
    /// What a reader of the results must be told.
    pub notes: Vec<String>,
    /// What is probably a mistake in the study.
    pub warnings: Vec<String>,
    /// The case as a study file, with numbers evaluated and defaults filled in.
    pub resolved: String,
}

impl Case {
    pub fn draws_label(&self) -> String {
        listed_draws(&self.draws)
    }

    pub fn dims(&self) -> usize {
        self.axes.len()
    }

    pub fn domain(&self) -> Vec<[f64; 2]> {
        self.axes.iter().map(|axis| axis.extent).collect()
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.iter().map(|text| Warning::plain(text)).collect()
    }

    /// From coarse to fine, and the reference last.
    pub fn members(&self) -> Vec<Member<'_>> {
        let of_gas = self
            .gas
            .iter()
            .flat_map(|gas| gas.levels.iter().map(move |level| Member::Gas(gas, level)));
        let mut members: Vec<_> = of_gas.chain(self.outside.iter().map(Member::Outside)).collect();
        members.sort_by_key(|member| member.name().is_reference());
        members
    }

    /// The name that the reference has in the study's list of levels, if it may be the last of those.
    pub fn as_level(&self, reference: Member) -> Option<LevelName> {
        match &self.parameter {
            Some((parameter, values)) => Some(parameter.level((*values.last()?)?)),
            None => self.solver_folder.is_some().then(|| LevelName::K(reference.k())),
        }
    }

    pub fn stored_variables(&self) -> usize {
        self.variables.len() - usize::from(self.equations.is_some_and(|own| own.has_entropy()))
    }

    pub(crate) fn offer(&self) -> Offer {
        let mut offer = Offer::of(&Measurable {
            variables: &self.variables,
            stored_variables: self.stored_variables(),
            components: self.equations.map(|_| self.dims()),
            analysis: &self.analysis,
            is_ensemble: self.ensemble.is_some(),
            published: self.published.as_ref(),
        });
        offer.ks = self.members().into_iter().map(Member::k).collect();
        offer.parameter = self.parameter.clone();
        offer.final_time = self.final_time;
        offer.domain = self.domain();
        offer.samples = self.ensemble.map_or(0, |own| own.samples);
        offer.values = self.sweep_values.clone();
        offer
    }

    /// What all samples of an ensemble must share.
    pub(crate) fn frame(&self) -> Value {
        let cells: Vec<_> = self.members().into_iter().map(|own| (own.k(), own.cells())).collect();
        // A program's weak form is taken with those of the first sample.
        let forces =
            self.forces.as_ref().filter(|_| self.analysis.consistency && self.gas.is_empty());
        let times = (self.final_time, &self.analysis.snapshots);
        json!([self.domain(), axis::grading_digests(&self.axes), cells, times, forces])
    }
}
