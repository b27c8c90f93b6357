//! Figures that are drawn later agree with the tables.

use kconv_settings::outputs::AnalysisSettings;
use kconv_store::Result;
use kconv_store::folder::Folder;
use kconv_store::records::CaseRecord;

/// Leaves in `record` just the settings that decide the figures, as the last analysis had them.
pub fn settings_for_figures(record: &mut CaseRecord, folder: &Folder) -> Result<()> {
    let used = record.last_analysis(folder)?;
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
