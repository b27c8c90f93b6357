//! The tables that set a sweep's cases side by side.

use super::explanations;
use super::schemes;
use super::table::{Column, Format, Table};
use kconv_analysis::results::{CaseResults, SweepResults, Verdict, orders};

pub fn tables(results: &SweepResults) -> Vec<Table> {
    let mut tables = vec![finest_errors(results), summary(results)];
    tables.extend(entropies(results));
    if results.compares_schemes() {
        tables.extend(schemes::tables(results));
    }
    tables
}

/// Of the first variable. The sweep's `errors.csv` has these numbers.
fn finest_errors(results: &SweepResults) -> Table {
    let cases = &results.cases;
    let last = |case: &CaseResults| case.sequence.levels().len() - 1;
    let error = |index: usize| {
        let of_case = |case: &CaseResults| case.at_end.variables[0].errors[index][last(case)];
        let number = index + 1;
        Column::errors(&format!("E{number}"), cases.iter().map(of_case))
            .in_math(&format!("E_{number}"))
    };
    let order = |case: &CaseResults| {
        let order = orders(&case.sequence.ks(), &case.at_end.variables[0].errors[0])[last(case)];
        if case.at_end.variables[0].errors[0][last(case)] > case.noise(0) {
            order
        } else {
            f64::NAN
        }
    };
    let marks =
        cases.iter().map(|case| case.marks.variables[0].errors[0].orders[last(case)]).collect();
    let ks: Vec<f64> = cases.iter().map(|case| case.sequence.ks()[last(case)]).collect();
    let mut columns = vec![
        Column::texts("case", results.labelled().map(|(label, _)| label)),
        Column::meshes(&ks),
        error(0),
    ];
    columns.extend((1..6).map(error));
    let caption = format!("Errors of {} on the finest level", cases[0].sequence.variables()[0]);
    for (number, column) in columns[2..].iter_mut().enumerate() {
        column.marks = cases
            .iter()
            .map(|case| case.marks.variables[0].errors[number].values[last(case)])
            .collect();
    }
    let mut table = Table::new("errors_by_case", caption, columns)
        .with_noise_where(|case, error| error <= cases[case].noise(0));
    let orders = Column::numbers("order", Format::Order, cases.iter().map(order));
    table.columns.insert(3, Column { marks, ..orders });
    table.explained(explanations::ERRORS_BY_CASE).in_no_csv().main_if(true)
}

fn summary(results: &SweepResults) -> Table {
    let words = |verdict: &Verdict| verdict.finding.names().1.to_string();
    let variable = &results.cases[0].sequence.variables()[0];
    let eta_max = |case: &CaseResults| {
        case.sequence.levels().iter().filter_map(|level| level.run.summary.eta_max).reduce(f64::max)
    };
    let columns = vec![
        Column::texts("case", results.labelled().map(|(label, _)| label)),
        Column::eta_max(results.cases.iter().map(eta_max)),
        Column::texts("verdict", results.cases.iter().map(|case| words(&case.verdicts[0])))
            .headed(&format!("verdict on {variable}")),
        Column::texts("study_verdict", results.cases.iter().map(|case| words(&case.verdict)))
            .headed("on all variables"),
    ];
    Table::new("cases", "The cases".into(), columns).explained(explanations::CASES)
}

/// With a column for each case, if all have the same meshes.
fn entropies(results: &SweepResults) -> Option<Table> {
    let ks = results.cases[0].sequence.ks();
    let cases = results.record.cases.iter().zip(&results.cases);
    let cases = cases.map(|(case, results)| {
        let noise =
            (0..results.sequence.levels().len()).filter(|&level| results.equals_reference(level));
        let column = Column::errors(&case.folder, results.at_end.relative_entropy.clone());
        Column { noise: noise.collect(), ..column }
    });
    let columns = [Column::meshes(&ks)].into_iter().chain(cases).collect();
    let table = Table::new("relative_entropy_by_case", "Relative entropy".into(), columns)
        .explained(explanations::BY_MESH_AND_CASE);
    let is_alike =
        |case: &CaseResults| case.sequence.ks() == ks && case.sequence.record.gas.is_some();
    results.cases.iter().all(is_alike).then_some(table)
}
