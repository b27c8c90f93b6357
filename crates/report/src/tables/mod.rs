//! Which tables a study gets, and how they reach their files.

pub mod built_in;
pub mod csv_files;
pub mod diagnostics;
mod dissipation;
mod doubtful_orders;
mod ensemble;
pub mod explanations;
mod fits;
pub mod latex;
mod measures;
pub mod quantities;
mod schemes;
mod sweep;
pub mod table;
pub mod text;
mod verdicts;
pub mod view;

use kconv_store::Result;
use kconv_store::csv::to_csv;
use kconv_text::Label;

use super::cases::Cases;
use super::outputs::Outputs;
use super::tier::Tier;
use csv_files::{CsvFile, csv_files};
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{CaseResults, SweepResults};
use table::{Shown, Table};

pub fn of(cases: Cases) -> Vec<Table> {
    match cases {
        Cases::One(results) => of_case(results),
        Cases::Sweep(results) => of_sweep(results),
    }
}

fn of_case(results: &CaseResults) -> Vec<Table> {
    if !results.sequence.has_field() {
        return [quantities::tables(&results.quantities), vec![measures::table(results)]].concat();
    }
    let mut tables = built_in::of_case(results);
    tables
        .extend(results.sequence.variables().iter().map(|variable| fits::table(results, variable)));
    tables.extend(verdicts::tables(results));
    tables.extend(ensemble::tables(results));
    tables.extend(quantities::tables(&results.quantities));
    tables.extend(
        doubtful_orders::FILES
            .map(|file| doubtful_orders::table(results.sequence.naming(), &tables, file)),
    );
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

fn of_sweep(results: &SweepResults) -> Vec<Table> {
    let has_field = results.cases[0].sequence.has_field();
    let mut tables = Vec::new();
    if has_field {
        tables = built_in::of_sweep(results);
        tables.insert(1, sweep::cases(results));
    }
    if has_field && results.compares_schemes() {
        tables.extend(schemes::tables(results));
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
                "tables/ensemble_joint.csv",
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

/// With those of the declared tables.
pub fn csv_files_of(cases: Cases) -> Vec<CsvFile> {
    csv_files(&[of(cases), crate::paper::tables(cases)].concat())
}

pub fn csv_files_of_table(results: &TableResults) -> Vec<CsvFile> {
    csv_files(&quantities::of_table(results))
}

pub fn write_csv(tables: &[Table], outputs: &mut Outputs) -> Result<()> {
    csv_files(tables)
        .into_iter()
        .try_for_each(|file| outputs.add(&file.path, to_csv(file.columns)?))
}

/// As LaTeX and Markdown: those of at least this tier, and those whose earlier files stay. `name` is that of the
/// study's file.
pub fn write_typeset(
    tables: &[Table],
    least: Tier,
    [name, title]: [&str; 2],
    outputs: &mut Outputs,
) -> Result<()> {
    for table in tables.iter().filter(|table| table.shown != Shown::OnlyInCsv) {
        if table.tier > least
            && !["tex", "md"]
                .iter()
                .any(|own| outputs.keeps(&format!("tables/{}.{own}", table.name)))
        {
            continue;
        }
        outputs.add(&format!("tables/{}.md", table.name), text::markdown(table, title))?;
        let caption = Label::text(title).and(": ").then(table.caption.clone()).and(".");
        let latex = latex::booktabs(table, &caption, &latex::label(name, title, &table.name));
        outputs.add(&format!("tables/{}.tex", table.name), latex)?;
    }
    Ok(())
}
