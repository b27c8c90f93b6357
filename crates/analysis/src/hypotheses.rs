//! The hypotheses of the convergence theorem, and the figures behind them.

use kconv_core::weak_form::Extremes;
use kconv_settings::expectation::{Hypothesis, Standing};

pub struct Hypotheses {
    /// For each member of the chain.
    pub levels: Vec<LevelFigures>,
    /// For each conserved variable: a residual below this is rounding.
    pub roundings: Vec<f64>,
    pub findings: [Judgement; 3],
}

/// In an ensemble, the worst of the samples.
pub struct LevelFigures {
    /// These two have an entry for each conserved variable.
    pub residuals: Vec<f64>,
    pub time_errors: Vec<f64>,
    pub extremes: Extremes,
    /// By how much the energy or entropy inequality is broken.
    pub excess: f64,
}

pub struct Judgement {
    pub hypothesis: Hypothesis,
    pub standing: Standing,
    /// With its figures.
    pub reason: String,
}

impl Hypotheses {
    pub fn with(&self, standing: Standing) -> Vec<Hypothesis> {
        let those = self.findings.iter().filter(|own| own.standing == standing);
        those.map(|own| own.hypothesis).collect()
    }
}
