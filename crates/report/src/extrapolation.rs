//! The files of a plain table of numbers.

use kconv_settings::outputs::PlotSettings;
use kconv_store::Result;
use kconv_store::folder::Folder;

use super::outputs::Outputs;
use super::report::{PAGE, Report};
use super::{figures, tables};
use kconv_analysis::quantities::TableResults;

pub fn extrapolation(results: &TableResults, plots: &PlotSettings, out: &Folder) -> Result<()> {
    let mut outputs = Outputs::begin(out)?;
    let tables = tables::quantities::of_table(results);
    tables::write(&tables, &results.title, &results.title, &mut outputs)?;
    let jobs = results.series.iter().flat_map(figures::quantities::of).collect();
    let pictures = figures::job::write(jobs, plots, &mut outputs)?;
    outputs.add("report.html", Report::of_table(results).to_html(PAGE, &tables, &pictures)?)?;
    outputs.commit(true)
}
