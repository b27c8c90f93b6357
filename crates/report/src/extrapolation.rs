//! The files of a plain table of numbers.

use kconv_settings::outputs::PlotSettings;
use kconv_store::Result;
use kconv_store::folder::Folder;

use super::outputs::{Outputs, Removal};
use super::report::{PAGE, Report};
use super::tier::Tier;
use super::{figures, tables};
use kconv_analysis::quantities::TableResults;

pub fn extrapolation(results: &TableResults, plots: &PlotSettings, out: &Folder) -> Result<()> {
    let mut outputs = Outputs::begin(out, Removal::Everything)?;
    let tables = tables::quantities::of_table(results);
    tables::write_csv(&tables, &mut outputs)?;
    tables::write_typeset(&tables, Tier::Extra, [&results.title; 2], &mut outputs)?;
    let jobs = results.series.iter().flat_map(figures::quantities::of).collect();
    let pictures = figures::job::write(jobs, plots, Tier::Extra, &mut outputs)?;
    outputs.add("report.html", Report::of_table(results).to_html(PAGE, &tables, &pictures)?)?;
    outputs.commit()
}
