//! The files of one case.

use kconv_store::Result;
use kconv_store::folder::Folder;
use kconv_store::records::ANALYSIS_FILE;

use super::outputs::Outputs;
use super::report::{PAGE, Report};
use super::{ensemble_files, field_files, figures, tables};
use kconv_analysis::results::CaseResults;

/// The caller holds the case's levels. With `removes_stale`, kconv's earlier outputs that are not
/// written again are deleted.
pub fn case(results: &CaseResults, out: &Folder, removes_stale: bool) -> Result<()> {
    let sequence = &results.sequence;
    let record = &results.sequence.record;
    let mut outputs = Outputs::begin(out)?;
    if sequence.has_field() {
        field_files::write(sequence, &mut outputs)?;
        ensemble_files::write(sequence, &mut outputs)?;
    }
    outputs.add(ANALYSIS_FILE, record.analysis_json())?;
    let tables = tables::of_case(results);
    tables::write(&tables, &record.name, &record.title, &mut outputs)?;
    let pictures = figures::job::write(figures::of_case(results), &record.plots, &mut outputs)?;
    outputs.add("report.html", Report::of_case(results).to_html(PAGE, &tables, &pictures)?)?;
    outputs.commit(removes_stale)
}

/// The figures, and the VTK files if they are asked for. The caller holds the case's levels.
pub fn case_figures(results: &CaseResults, out: &Folder) -> Result<()> {
    let mut outputs = Outputs::begin(out)?;
    field_files::write_vtk(&results.sequence, &mut outputs)?;
    figures::job::write(figures::of_case(results), &results.sequence.record.plots, &mut outputs)?;
    outputs.commit(false)
}
