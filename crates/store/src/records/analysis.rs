//! `tables/analysis.json`: the settings that the tables were made with. Flags may have changed them
//! from the study's, and figures that are drawn later must agree with the tables.

use kconv_settings::outputs::AnalysisSettings;
use serde::{Deserialize, Serialize};

use super::CaseRecord;
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::migrate;
use crate::versions::{Record, from_json, to_json};

pub const ANALYSIS_FILE: &str = "tables/analysis.json";

#[derive(Serialize, Deserialize)]
struct LastAnalysis {
    /// Of the levels, which a later `kconv run --only` may have replaced.
    fingerprints: Vec<String>,
    analysis: AnalysisSettings,
}

impl Record for LastAnalysis {}

impl CaseRecord {
    fn fingerprints(&self) -> Vec<String> {
        self.levels.iter().map(|level| level.fingerprint.clone()).collect()
    }

    /// For [`ANALYSIS_FILE`].
    pub fn analysis_json(&self) -> Vec<u8> {
        to_json(&LastAnalysis {
            fingerprints: self.fingerprints(),
            analysis: self.analysis.clone(),
        })
    }

    /// The settings of the tables in `folder`, and else the study's own.
    pub fn last_analysis(&self, folder: &Folder) -> Result<AnalysisSettings> {
        let place = folder.place.join(ANALYSIS_FILE);
        let path = place.path();
        let Ok(json) = place.read() else { return Ok(self.analysis.clone()) };
        let last = from_json(path, &json, |stored| migrate::last_analysis(stored, self, folder))?;
        let last: LastAnalysis = last.map_err(|cause| {
            let path = path.display();
            Error::Input(format!("cannot use {path}: {cause}. `kconv analyze` writes it again"))
        })?;
        let is_current = last.fingerprints == self.fingerprints();
        Ok(if is_current { last.analysis } else { self.analysis.clone() })
    }
}
