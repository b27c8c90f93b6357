//! The tables of the averages over boxes.

use super::explanations;
use super::table::{Column, Shown, Table};
use kconv_analysis::results::CaseResults;
use kconv_analysis::weak::CoarseGrained;

pub const FILE: &str = "tables/coarse_grain.csv";

pub fn tables(results: &CaseResults) -> Vec<Table> {
    let weak = &results.weak;
    let names = results.sequence.variables();
    let mut tables = Vec::new();
    for (variable, verdict) in weak.verdicts.iter().enumerate() {
        tables.extend(weak.coarse_grained.iter().map(|own| of_boxes(results, own, variable)));
        if let Some(last) = tables.last_mut() {
            last.notes.push(format!(
                "Weak convergence of {}: {}. {}",
                names[variable],
                verdict.finding.names().1,
                verdict.reason
            ));
        }
    }
    if !weak.verdicts.is_empty() {
        let columns = vec![
            Column::texts("variable", names.iter().cloned()),
            Column::texts("verdict", weak.verdicts.iter().map(|own| own.finding.names().0.into())),
            Column::texts("reason", weak.verdicts.iter().map(|own| own.reason.clone())),
        ];
        tables.push(Table::new("weak_verdicts", String::new(), columns).shown(Shown::OnlyInCsv));
    }
    tables
}

fn of_boxes(results: &CaseResults, own: &CoarseGrained, variable: usize) -> Table {
    let name = &results.sequence.variables()[variable];
    let boxes = own.boxes;
    let ks = results.sequence.chain_ks();
    let mut errors = own.variables[variable].errors.clone();
    errors.resize(ks.len(), f64::NAN);
    let columns = [
        Column::errors("error", errors).headed("from the reference"),
        Column::errors("difference", own.variables[variable].differences())
            .headed("from the level before"),
    ];
    let caption =
        format!("L¹ distances of {name} after averaging over {boxes} boxes along each axis");
    let mut table =
        Table::with_orders(&format!("coarse_grain_{boxes}_{name}"), caption, &ks, columns)
            .with_noise_below(results.noise(variable));
    let rounding = results.rounding(variable);
    table.drop_orders_below(rounding);
    let shown = if variable == 0 { Shown::Everywhere } else { Shown::NotInTerminal };
    table
        .in_csv(FILE)
        .explained(explanations::COARSE_GRAINED)
        .keyed("variable", name)
        .keyed("boxes", &boxes.to_string())
        .shown(shown)
}
