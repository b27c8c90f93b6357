//! The files that compare a sweep's cases.

use kconv_store::Result;
use kconv_store::folder::Folder;

use super::outputs::Outputs;
use super::report::{PAGE, Report};
use super::{figures, tables};
use kconv_analysis::results::SweepResults;

pub fn sweep(results: &SweepResults, out: &Folder, removes_stale: bool) -> Result<()> {
    let sweep = &results.record;
    let first = &results.cases[0].sequence.record;
    let mut outputs = Outputs::begin(out)?;
    let tables = tables::of_sweep(results);
    tables::write(&tables, &first.name, &sweep.title, &mut outputs)?;
    let pictures = figures::job::write(figures::of_sweep(results), &first.plots, &mut outputs)?;
    outputs.add("report.html", Report::of_sweep(results).to_html(PAGE, &tables, &pictures)?)?;
    outputs.commit(removes_stale)
}

pub fn sweep_figures(results: &SweepResults, out: &Folder) -> Result<()> {
    let mut outputs = Outputs::begin(out)?;
    let settings = &results.cases[0].sequence.record.plots;
    figures::job::write(figures::of_sweep(results), settings, &mut outputs)?;
    outputs.commit(false)
}
