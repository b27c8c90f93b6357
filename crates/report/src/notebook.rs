//! The results as a notebook shows them: the summary, the terminal's tables, and light figures.

use kconv_store::Result;

use super::figures::{self, job};
use super::report::{NOTEBOOK_CELL, Report};
use super::tables::{self, table::Shown, table::Table};
use kconv_analysis::results::{CaseResults, SweepResults};

fn main_tables(mut tables: Vec<Table>) -> Vec<Table> {
    tables.retain(|table| table.shown == Shown::Everywhere);
    tables
}

pub fn notebook_of_case(results: &CaseResults) -> Result<String> {
    let _locks = results.sequence.hold()?;
    let pictures = job::previews(figures::of_case(results), &results.sequence.record.plots)?;
    let tables = main_tables(tables::of_case(results));
    Report::of_case(results).to_html(NOTEBOOK_CELL, &tables, &pictures)
}

pub fn notebook_of_sweep(results: &SweepResults) -> Result<String> {
    let settings = &results.cases[0].sequence.record.plots;
    let pictures = job::previews(figures::of_sweep(results), settings)?;
    let tables = main_tables(tables::of_sweep(results));
    Report::of_sweep(results).to_html(NOTEBOOK_CELL, &tables, &pictures)
}
