//! The files that compare a sweep's cases.

use kconv_store::Result;
use kconv_store::folder::Folder;

use super::outputs::Outputs;
use super::report::Report;
use super::summary::Summary;
use super::{figures, tables};
use crate::results::SweepResults;

pub fn sweep(results: &SweepResults, out: &Folder, removes_stale: bool) -> Result<()> {
    let (sweep, first) = (&results.record, &results.cases[0].sequence.record);
    let mut outputs = Outputs::begin(out)?;
    let tables = tables::of_sweep(results);
    tables::write(&tables, &first.name, &sweep.title, &mut outputs)?;
    let pictures = figures::job::write(figures::of_sweep(results)?, &first.plots, &mut outputs)?;

    let verdicts = results.labelled().flat_map(|(label, case)| {
        let name = move |variable| format!("{label}: {variable}");
        case.sequence.variables().iter().map(name).zip(&case.verdicts)
    });
    let mut notes: Vec<String> =
        results.cases.iter().flat_map(|case| case.sequence.record.notes.clone()).collect();
    notes.sort();
    notes.dedup();
    let folders = sweep.cases.iter().map(|case| case.folder.clone());
    let links: Vec<_> = results.labelled().map(|(label, _)| label).zip(folders).collect();
    let report = Report {
        summary: Summary::of_sweep(results),
        title: &sweep.title,
        notes: &notes,
        verdicts: verdicts.collect(),
        tables: &tables,
        pictures,
        resolved: &format!("# The first case: {}\n{}", links[0].0, first.resolved),
        builds: Vec::new(),
        links,
    };
    outputs.add("report.html", report.to_html()?)?;
    outputs.commit(removes_stale)
}

pub fn sweep_figures(results: &SweepResults, out: &Folder) -> Result<()> {
    let (mut outputs, settings) = (Outputs::begin(out)?, &results.cases[0].sequence.record.plots);
    figures::job::write(figures::of_sweep(results)?, settings, &mut outputs)?;
    outputs.commit(false)
}
