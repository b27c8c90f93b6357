//! Figures that are drawn later agree with the tables.

use kconv_settings::outputs::AnalysisSettings;
use kconv_store::Result;
use kconv_store::folder::Folder;
use kconv_store::records::CaseRecord;

/// Gives `record` the settings of the last analysis, without what that only writes or demands.
pub fn settings_for_figures(record: &mut CaseRecord, folder: &Folder) -> Result<()> {
    record.analysis = AnalysisSettings { vtk: false, ..record.last_analysis(folder)? };
    record.expect.clear();
    Ok(())
}
