//! Which tables a study gets, and how they reach their files.

mod built_in;
pub mod csv_files;
mod diagnostics;
mod dissipation;
mod doubtful_orders;
mod ensemble;
mod explanations;
mod fits;
mod latex;
mod measures;
pub mod quantities;
mod schemes;
mod sweep;
pub mod table;
pub mod text;
mod verdicts;
mod view;

use kconv_store::Result;
use kconv_store::csv::to_csv;
use kconv_text::Label;

use super::outputs::Outputs;
use csv_files::{CsvFile, csv_files};
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{CaseResults, SweepResults};
use table::{Shown, Table};

pub fn of_case(results: &CaseResults) -> Vec<Table> {
    if !results.sequence.has_field() {
        let is_shown = |table: &Table| table.shown == Shown::Everywhere;
        return quantities::tables(&results.quantities)
            .into_iter()
            .chain([measures::table(results)])
            .map(|own| Table { is_main: is_shown(&own), ..own })
            .collect();
    }
    let mut tables = built_in::of_case(results);
    tables
        .extend(results.sequence.variables().iter().map(|variable| fits::table(results, variable)));
    tables.extend(verdicts::tables(results));
    tables.extend(results.ensemble.iter().flat_map(|ensemble| ensemble::tables(results, ensemble)));
    tables.extend(quantities::tables(&results.quantities));
    tables.extend(doubtful_orders::FILES.map(|file| doubtful_orders::table(&tables, file)));
    tables.push(measures::table(results));
    tables.extend(diagnostics::published(results));
    tables.extend(diagnostics::runs(&results.sequence));
    tables.extend(dissipation::table(&results.sequence));
    let record = &results.sequence.record;
    let fitted = record.published.as_ref().and_then(|published| published.note.as_ref());
    for table in &mut tables {
        table.caveats = record.notes.iter().chain(fitted).cloned().collect();
    }
    tables
}

pub fn of_sweep(results: &SweepResults) -> Vec<Table> {
    let has_field = results.cases[0].sequence.has_field();
    let mut tables = Vec::new();
    if has_field {
        tables = built_in::of_sweep(results);
        tables[0].is_main = true;
        tables.insert(1, sweep::cases(results));
    }
    if has_field && results.compares_schemes() {
        tables.extend(schemes::tables(results));
    }
    for (label, case) in results.labelled().filter(|_| has_field) {
        let published = diagnostics::published(case);
        let largest = published.and_then(|table| table.notes.first().cloned());
        tables[0]
            .notes
            .extend(largest.map(|note| format!("{label}, against the published figures: {note}")));
    }
    tables.extend(quantities::by_case(results));
    for (case, results_of_case) in results.record.cases.iter().zip(&results.cases) {
        let is_combined = |table: &Table| {
            [
                "errors.csv",
                "relative_entropy.csv",
                "tables/classical.csv",
                "tables/observed_orders.csv",
                doubtful_orders::FILES[0],
                doubtful_orders::FILES[1],
                quantities::FILE,
                measures::FILE,
                "tables/coarse_grain.csv",
                "tables/consistency.csv",
                "tables/bounds.csv",
                "tables/hypotheses.csv",
                "tables/ensemble.csv",
                "tables/sample_errors.csv",
                "tables/sampling_error.csv",
            ]
            .iter()
            .any(|file| *file == table.csv)
        };
        let combined = of_case(results_of_case).into_iter().filter(is_combined);
        tables.extend(combined.map(|table| table.within(&results.record.keys, &case.values)));
    }
    tables
}

pub fn csv_files_of_case(results: &CaseResults) -> Vec<CsvFile> {
    csv_files(&of_case(results))
}

pub fn csv_files_of_sweep(results: &SweepResults) -> Vec<CsvFile> {
    csv_files(&of_sweep(results))
}

pub fn csv_files_of_table(results: &TableResults) -> Vec<CsvFile> {
    csv_files(&quantities::of_table(results))
}

pub fn write(tables: &[Table], name: &str, title: &str, outputs: &mut Outputs) -> Result<()> {
    for file in csv_files(tables) {
        outputs.add(&file.path, to_csv(file.columns)?)?;
    }
    for table in tables.iter().filter(|table| table.shown != Shown::OnlyInCsv) {
        outputs.add(&format!("tables/{}.md", table.name), text::markdown(table, title))?;
        let caption = Label::text(title).and(": ").then(table.caption.clone()).and(".");
        let latex = latex::booktabs(table, &caption, &latex::label(name, title, &table.name));
        outputs.add(&format!("tables/{}.tex", table.name), latex)?;
    }
    Ok(())
}
