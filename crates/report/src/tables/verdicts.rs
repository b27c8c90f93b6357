//! What the analysis concludes, for programs to read.

use kconv_analysis::results::{CaseResults, ReferenceError, Verdict};
use kconv_core::named::Named;

use super::explanations;
use super::table::{Column, Shown, Table};
use crate::tier::Tier;

/// `columns` says what is judged, and each of `findings` has its name and its reason.
fn table(name: &str, mut columns: Vec<Column>, key: &str, findings: Vec<(&str, String)>) -> Table {
    columns.push(Column::texts(key, findings.iter().map(|own| own.0.into())));
    columns.push(Column::texts("reason", findings.into_iter().map(|own| own.1)));
    Table::for_programs(&format!("tables/{name}.csv"), columns)
}

pub fn tables(results: &CaseResults) -> Vec<Table> {
    let variables =
        || vec![Column::texts("variable", results.sequence.variables().iter().cloned())];
    let finding = |verdict: &Verdict| (verdict.finding.names().0, verdict.explanation());
    let mut tables = vec![
        reference_errors(results),
        table("verdicts", variables(), "verdict", results.verdicts.iter().map(finding).collect()),
        table("study_verdict", Vec::new(), "verdict", vec![finding(&results.verdict)]),
    ];
    if !results.weak.verdicts.is_empty() {
        let weak =
            results.weak.verdicts.iter().map(|own| (own.finding.names().0, own.reason.clone()));
        tables.push(table("weak_verdicts", variables(), "verdict", weak.collect()));
    }
    if let Some(hypotheses) = &results.hypotheses {
        let findings = hypotheses.findings.iter();
        let names =
            Column::texts("hypothesis", findings.clone().map(|own| own.hypothesis.name().into()));
        let outcomes = findings.map(|own| (own.standing.name(), own.reason.clone()));
        tables.push(table("hypotheses", vec![names], "outcome", outcomes.collect()));
    }
    tables
}

fn reference_errors(results: &CaseResults) -> Table {
    let errors = &results.reference_errors;
    let estimates = |key, figure: fn(&ReferenceError) -> f64| {
        let values =
            errors.iter().map(|own| if own.is_an_estimate { figure(own) } else { f64::NAN });
        let noise = (0..errors.len())
            .filter(|&variable| figure(&errors[variable]) <= results.noise(variable));
        Column { noise: noise.collect(), ..Column::errors(key, values) }
    };
    let columns = vec![
        Column::texts("variable", results.sequence.variables().iter().cloned()),
        estimates("estimated_error", |error| error.pointwise).headed("in E1"),
        estimates("estimated_error_of_averages", |error| error.averaged).headed("in own terms"),
    ];
    let shown = match results.ensemble {
        _ if errors.iter().all(|error| error.pointwise == 0.0) => Shown::OnlyInCsv,
        Some(_) => Shown::NotInTerminal,
        None => Shown::Everywhere,
    };
    let table = Table::new(
        "reference_error",
        "The reference's own error in L¹, as the levels suggest it",
        columns,
    );
    Table { tier: Tier::Extra, ..table.explained(explanations::REFERENCE_ERROR).shown(shown) }
}
