//! Settings that replace or add to those stored with a study.

use std::path::PathBuf;

use kconv_settings::expectation::Expectation;
use kconv_settings::options::{Options, Subject};
use kconv_settings::outputs::{AnalysisSettings, PlotSettings};
use kconv_store::records::CaseRecord;
use kconv_text::excerpt;
use serde_json::{Map, Value};

use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub title: Option<String>,
    /// Each replaces the study's own with the same key.
    pub expect: Vec<Expectation>,
    /// A file whose tables and figures replace the study's, from now on.
    pub paper: Option<PathBuf>,
    /// Of `analysis` and `plots`, by key.
    pub options: Map<String, Value>,
}

impl Changes {
    pub fn apply(&self, record: &mut CaseRecord) -> Result<()> {
        if let Some(title) = &self.title {
            record.title = excerpt(title, 1000);
        }
        record.expect.retain(|own| self.expect.iter().all(|new| new.key() != own.key()));
        record.expect.extend(self.expect.iter().cloned());
        let subject = Subject {
            variables: &record.variables,
            components: record.gas.as_ref().map(|gas| gas.motion.len()),
            is_ensemble: record.ensemble.is_some(),
        };
        let mut options = self.options.clone();
        for key in AnalysisSettings::KEYS.iter().chain(PlotSettings::KEYS) {
            if let Some(value) = options.get_mut(key.name) {
                let flag = key.flag.unwrap_or(key.name);
                let refused = |cause| Error::Input(format!("--{flag}: {cause}"));
                *value = key.fitted(value.take(), &subject).map_err(refused)?;
            }
        }
        record.analysis = record.analysis.with(&options);
        record.plots = record.plots.with(&options);
        Ok(())
    }
}
