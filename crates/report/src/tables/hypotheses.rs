//! The tables of `analysis.consistency`.

use kconv_analysis::hypotheses::{Hypotheses, LevelFigures};
use kconv_analysis::results::CaseResults;
use kconv_core::named::Named;

use super::explanations;
use super::table::{Column, Format, Shown, Table};

pub const FILES: [&str; 3] =
    ["tables/consistency.csv", "tables/bounds.csv", "tables/hypotheses.csv"];

pub fn tables(results: &CaseResults) -> Vec<Table> {
    let Some(hypotheses) = &results.hypotheses else { return Vec::new() };
    let variables = 0..hypotheses.roundings.len();
    let residuals = variables.map(|variable| residuals(results, hypotheses, variable));
    residuals.chain([bounds(results, hypotheses), outcomes(hypotheses)]).collect()
}

fn residuals(results: &CaseResults, hypotheses: &Hypotheses, variable: usize) -> Table {
    let name = &results.sequence.variables()[variable];
    let levels = hypotheses.levels.iter();
    let residuals = Column::errors("residual", levels.clone().map(|own| own.residuals[variable]));
    let caption = format!("The residual of the weak form for {name}");
    let ks = results.sequence.chain_ks();
    let mut table = Table::with_orders(&format!("consistency_{name}"), caption, &ks, [residuals]);
    table.columns[2].key = "order".into();
    let time_errors = levels.map(|own| own.time_errors[variable]);
    table.columns.push(Column::errors("time_error", time_errors).headed("time error"));
    table.drop_orders_below(hypotheses.roundings[variable]);
    table
        .with_noise_below(hypotheses.roundings[variable])
        .in_csv(FILES[0])
        .explained(explanations::CONSISTENCY)
        .keyed("variable", name)
        .shown(if variable == 0 { Shown::Everywhere } else { Shown::NotInTerminal })
}

fn bounds(results: &CaseResults, hypotheses: &Hypotheses) -> Table {
    let column = |key, heading, format, figure: fn(&LevelFigures) -> f64| {
        Column::numbers(key, format, hypotheses.levels.iter().map(figure)).headed(heading)
    };
    let digits = Format::Digits(4);
    let columns = vec![
        Column::meshes(&results.sequence.chain_ks()),
        column("rho_min", "min ρ", digits, |own| own.extremes.rho_min).in_math(r"\min\rho"),
        column("rho_max", "max ρ", digits, |own| own.extremes.rho_max).in_math(r"\max\rho"),
        column("speed_max", "max speed", digits, |own| own.extremes.speed_max),
        column("excess", "excess", Format::Scientific(3), |own| own.excess),
    ];
    Table::new("bounds", "The bounds of each level, and its stability".into(), columns)
        .explained(explanations::BOUNDS)
}

fn outcomes(hypotheses: &Hypotheses) -> Table {
    let findings = hypotheses.findings.iter();
    let columns = vec![
        Column::texts("hypothesis", findings.clone().map(|own| own.hypothesis.name().into())),
        Column::texts("outcome", findings.clone().map(|own| own.standing.name().into())),
        Column::texts("reason", findings.map(|own| own.reason.clone())),
    ];
    Table::new("hypotheses", String::new(), columns).shown(Shown::OnlyInCsv)
}
