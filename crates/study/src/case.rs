//! One validated case of a study, and the levels that it asks for.

use kconv_formula::Definitions;
use kconv_settings::outputs::{AnalysisSettings, Ensemble, PlotSettings};
use kconv_settings::published::Published;
use serde_json::{Value, json};

use crate::flow::Flow;
use crate::level::Level;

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
    pub flow: Flow,
    /// From coarse to fine, and the reference last.
    pub levels: Vec<Level>,
    pub definitions: Definitions,
    pub analysis: AnalysisSettings,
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

    /// What all samples of an ensemble must share.
    pub(crate) fn frame(&self) -> Value {
        let cells: Vec<_> = self.levels.iter().map(|level| (level.k, &level.cells)).collect();
        json!([self.flow.domain(), self.flow.grading_digests(), cells, self.flow.final_time])
    }
}
