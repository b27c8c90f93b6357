//! The tables that are no view of the measures: an ensemble's noise, and structure functions.

use kconv_analysis::results::{CaseResults, Estimate, STATISTICS, StructureFunction, orders};
use kconv_analysis::sequence::Sequence;
use kconv_stats::fit_order;
use kconv_text::{Label, short};

use super::explanations;
use super::table::{Column, Format, Table};
use crate::tier::Tier;

pub fn tables(results: &CaseResults) -> Vec<Table> {
    let sequence = &results.sequence;
    let mut tables = Vec::new();
    for (variable, name) in sequence.variables().iter().enumerate() {
        let statistics = results.at_end.statistics.iter();
        let mut own =
            Vec::from_iter(statistics.map(|own| {
                differences(sequence, &own.differences[variable]).keyed("variable", name)
            }));
        let functions: Vec<_> =
            results.structure_functions.iter().filter(|own| own.variable == variable).collect();
        own.extend(functions.iter().map(|function| {
            let mut table = structure_function(function).keyed("variable", name);
            let rungs = vec![function.rung; function.values.len()];
            table.columns.extend(Column::levels(sequence.naming(), &rungs).drain(1..));
            table
                .keyed("k", &function.rung.k.round().to_string())
                .keyed("p", &function.power.to_string())
        }));
        let tier = if variable == results.leading_variable() { Tier::Main } else { Tier::Extra };
        own.extend(
            (!functions.is_empty())
                .then(|| Table { tier, ..exponents(sequence, name, &functions) }),
        );
        tables.extend(own);
    }
    tables
}

fn column(key: &str, estimates: &[Estimate], part: fn(&Estimate) -> f64) -> Column {
    Column::errors(key, estimates.iter().map(part))
}

/// With the sampling noise.
fn differences(sequence: &Sequence, differences: &[Vec<Estimate>; 3]) -> Table {
    let mut columns = Column::levels(sequence.naming(), &sequence.rungs());
    let statistics = || STATISTICS.iter().map(|own| own.0).zip(differences);
    for (key, estimates) in statistics() {
        let values: Vec<f64> = estimates.iter().map(|own| own.value).collect();
        let orders = Column::errors(&format!("{key}_order"), orders(&sequence.chain_ks(), &values));
        columns.extend([Column::errors(key, values), orders]);
    }
    for (key, estimates) in statistics() {
        let is_noise = |own: &Estimate| {
            if own.noise.is_nan() { String::new() } else { own.is_within_noise().to_string() }
        };
        columns.extend([
            column(&format!("{key}_standard_error"), estimates, |own| own.standard_error),
            column(&format!("{key}_noise"), estimates, |own| own.noise),
            Column::texts(&format!("{key}_within_noise"), estimates.iter().map(is_noise)),
        ]);
    }
    Table::for_programs("tables/ensemble.csv", columns)
}

fn structure_function(function: &StructureFunction) -> Table {
    let columns = vec![
        Column::errors("r", function.separations.clone()),
        column("value", &function.values, |own| own.value),
        column("standard_error", &function.values, |own| own.standard_error),
    ];
    Table::for_programs("tables/structure_functions.csv", columns)
}

fn exponents(sequence: &Sequence, variable: &str, functions: &[&StructureFunction]) -> Table {
    let exponent = |function: &&StructureFunction| {
        let values: Vec<f64> = function.values.iter().map(|own| own.value).collect();
        fit_order(&function.separations, &values).map_or(f64::NAN, |fit| -fit.order)
    };
    let mut columns =
        Column::levels(sequence.naming(), &Vec::from_iter(functions.iter().map(|own| own.rung)));
    columns.extend([
        Column::texts("p", functions.iter().map(|function| short(function.power))).headed("$p$"),
        Column::numbers("exponent", Format::General, functions.iter().map(exponent)),
    ]);
    let caption = "Exponents of the structure functions of @, fitted from one cell to an eighth of the domain";
    Table::new(&format!("structure_exponents_{variable}"), Label::about(caption, variable), columns)
        .explained(explanations::EXPONENTS)
        .in_csv("tables/structure_exponents.csv")
        .keyed("variable", variable)
}
