//! `tables/analysis.json`: the settings that the tables were made with. Flags may have changed them
//! from the study's, and figures that are drawn later must agree with the tables.

use kconv_settings::outputs::AnalysisSettings;
use kconv_store::folder::Folder;
use kconv_store::records::CaseRecord;
use kconv_store::versions::{Record, from_json, to_json};
use kconv_store::{Error, Result};
use serde::{Deserialize, Serialize};

use super::outputs::Outputs;

const FILE: &str = "tables/analysis.json";

#[derive(Serialize, Deserialize)]
struct LastAnalysis {
    /// Of the levels, which a later `kconv run --only` may have replaced.
    fingerprints: Vec<String>,
    analysis: AnalysisSettings,
}

impl Record for LastAnalysis {
    fn format_version(&self) -> u64 {
        self.analysis.format_version()
    }
}

fn fingerprints(record: &CaseRecord) -> Vec<String> {
    record.levels.iter().map(|level| level.fingerprint.clone()).collect()
}

pub fn write(record: &CaseRecord, outputs: &mut Outputs) -> Result<()> {
    let last =
        LastAnalysis { fingerprints: fingerprints(record), analysis: record.analysis.clone() };
    outputs.add(FILE, to_json(&last))
}

/// Those of the tables in `folder`, and else the study's own.
pub fn last_settings(record: &CaseRecord, folder: &Folder) -> Result<AnalysisSettings> {
    let place = folder.place.join(FILE);
    let path = place.path();
    let Ok(json) = place.read() else { return Ok(record.analysis.clone()) };
    let last: LastAnalysis = from_json(path, &json)?.map_err(|cause| {
        let path = path.display();
        Error::Input(format!("cannot use {path}: {cause}. `kconv analyze` writes it again"))
    })?;
    let is_current = last.fingerprints == fingerprints(record);
    Ok(if is_current { last.analysis } else { record.analysis.clone() })
}

/// Leaves in `record` just the settings that decide the figures, as the last analysis had them.
pub fn settings_for_figures(record: &mut CaseRecord, folder: &Folder) -> Result<()> {
    let used = last_settings(record, folder)?;
    record.expect.clear();
    record.analysis = AnalysisSettings {
        snapshots: record.analysis.snapshots.clone(),
        norm: used.norm,
        defects: used.defects,
        structure_functions: used.structure_functions,
        quantities: used.quantities,
        region: used.region,
        coarse_grain: used.coarse_grain,
        histograms: used.histograms,
        ..AnalysisSettings::default()
    };
    Ok(())
}
