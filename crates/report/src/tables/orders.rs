//! The tables that can show any order: errors in the levels' own terms.

use kconv_settings::placement::ValueKind;

use super::explanations;
use super::table::{Column, Format, Shown, Table};
use kconv_analysis::results::{CaseResults, ReferenceError};

pub fn classical(results: &CaseResults, variable: usize) -> Table {
    let name = &results.sequence.variables()[variable];
    let norms = [("L1", "L¹", "L^1"), ("L2", "L²", "L^2"), ("Linf", "L∞", r"L^\infty")];
    let columns = norms.iter().zip(&results.averaged[variable].errors).map(
        |((key, heading, math), values)| {
            Column::errors(key, values.clone()).headed(heading).in_math(math)
        },
    );
    let level = &results.sequence.members[0];
    let terms = match level.numbers.kind {
        _ if results.sequence.is_on_common_mesh => "on the common mesh",
        _ if level.holds_a_function() => "as a function on each mesh's cells",
        ValueKind::Points => "at each mesh's points",
        ValueKind::Averages | ValueKind::Elements => "averaged onto each mesh",
    };
    let caption = format!("Errors of {name} against the reference {terms}");
    let mut table =
        Table::with_orders(&format!("classical_{name}"), caption, &results.sequence.ks(), columns);
    for ((key, ..), marks) in norms.into_iter().zip(&results.marks.variables[variable].classical) {
        table.mark(key, marks);
    }
    let table = table.with_noise_below(results.noise(variable));
    table.in_csv("tables/classical.csv").explained(explanations::CLASSICAL).keyed("variable", name)
}

pub fn observed(results: &CaseResults, variable: usize) -> Table {
    let name = &results.sequence.variables()[variable];
    let own = &results.averaged[variable];
    let columns = vec![
        Column::meshes(&results.sequence.chain_ks()),
        Column::errors("difference", own.differences.clone()),
        Column::numbers("order", Format::Order, own.orders.clone()),
        Column::errors("estimated_error", own.estimated_errors.clone()).headed("estimated error"),
    ];
    let caption = format!("Observed orders of {name} in L¹, from the levels alone");
    let mut table = Table::new(&format!("observed_orders_{name}"), caption, columns);
    table.mark_orders("difference", results.marks.variables[variable].observed.clone());
    let table = table.with_noise_below(results.noise(variable));
    table
        .in_csv("tables/observed_orders.csv")
        .explained(explanations::OBSERVED)
        .keyed("variable", name)
}

pub fn reference_errors(results: &CaseResults) -> Table {
    let errors = &results.reference_errors;
    let estimates = |figure: fn(&ReferenceError) -> f64| {
        errors.iter().map(move |own| if own.is_an_estimate { figure(own) } else { f64::NAN })
    };
    let columns = vec![
        Column::texts("variable", results.sequence.variables().iter().cloned()),
        Column::errors("estimated_error", estimates(|error| error.pointwise)).headed("in E1"),
        Column::errors("estimated_error_of_averages", estimates(|error| error.averaged))
            .headed("in own terms"),
    ];
    let caption = "The reference's own error in L¹, as the levels suggest it".into();
    let is_exact = errors.iter().all(|error| error.pointwise == 0.0);
    let shown = if is_exact { Shown::OnlyInCsv } else { Shown::Everywhere };
    Table::new("reference_error", caption, columns)
        .explained(explanations::REFERENCE_ERROR)
        .with_noise_where(|variable, error| error <= results.noise(variable))
        .shown(shown)
}
