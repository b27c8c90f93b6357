//! The tables of quantities.

use kconv_text::significant;

use super::explanations;
use super::table::{Column, Format, Role, Section, Shown, Table};
use crate::plus_minus::value_with_bar;
use kconv_analysis::quantities::{
    Assessment, Behaviour, Convergence, Quantities, QuantityResults, Sizes, TableResults,
};
use kconv_analysis::results::{CaseResults, Mark, SweepResults};

pub const FILE: &str = "tables/quantities.csv";

pub fn of_table(results: &TableResults) -> Vec<Table> {
    results.series.iter().flat_map(tables).collect()
}

pub fn tables(quantities: &Quantities) -> Vec<Table> {
    let sizes = &quantities.sizes;
    let mut tables = Vec::new();
    for quantity in &quantities.each {
        tables.push(shown(sizes, quantity));
        let in_csv = |convergence: &Convergence| {
            let mut columns = columns(Column::meshes(&sizes.ks), convergence);
            columns.extend(given_sizes(sizes));
            let table = Table::new("quantities", String::new(), columns);
            table.keyed("quantity", &quantity.name).shown(Shown::OnlyInCsv)
        };
        tables.push(in_csv(&quantity.at_end));
        for (time, convergence) in &quantity.in_time {
            let table = in_csv(convergence).keyed("time", &time.to_string());
            tables.push(table.in_csv("tables/quantities_in_time.csv"));
        }
        for (level, values) in quantity.samples.iter().enumerate() {
            let mut columns = vec![Column::meshes(&vec![sizes.ks[level]; values.len()])];
            columns.extend(
                sizes
                    .given
                    .iter()
                    .map(|(name, all)| Column::parameter(name, vec![all[level]; values.len()])),
            );
            columns.extend([
                Column::numbers("sample", Format::Count, (0..values.len()).map(|n| n as f64)),
                Column::errors("value", values.clone()),
            ]);
            let table = Table::new("quantity_samples", String::new(), columns);
            tables.push(table.keyed("quantity", &quantity.name).shown(Shown::OnlyInCsv));
        }
    }
    tables
}

fn given_sizes(sizes: &Sizes) -> Option<Column> {
    let (key, values) = sizes.given.as_ref()?;
    let are_whole = values.iter().all(|value| value.fract() == 0.0 && *value < 1e15);
    let format = if are_whole { Format::Count } else { Format::Digits(6) };
    Some(Column { role: Role::Parameter, ..Column::numbers(key, format, values.clone()) })
}

fn shown(sizes: &Sizes, quantity: &QuantityResults) -> Table {
    let QuantityResults { name, stem, description, at_end, .. } = quantity;
    let first = given_sizes(sizes).unwrap_or_else(|| Column::meshes(&sizes.ks));
    let caption =
        if description.is_empty() { name.clone() } else { format!("{name}, {description}") };
    let mut table = Table::new(&format!("quantity_{stem}"), caption, columns(first, at_end))
        .explained(explanations::QUANTITY);
    if at_end.has_known_limit {
        table.columns.retain(|own| !["extrapolated", "gci", "error_bar"].contains(&&*own.key));
        table.explanation = explanations::KNOWN_LIMIT;
    }
    let last = at_end.last().1;
    if last.behaviour == Some(Behaviour::AtRounding) {
        // The bar is then the size of the rounding errors.
        let is_zero = |&row: &usize| at_end.values[row].abs() <= last.error_bar;
        for column in
            table.columns.iter_mut().filter(|own| ["value", "extrapolated"].contains(&&*own.key))
        {
            column.noise = (0..at_end.values.len()).filter(is_zero).collect();
        }
    }
    if let Some(value) = quantity.of_reference.filter(|value| value.is_finite()) {
        table.notes.push(format!("On the reference it is {}.", significant(value, digits(at_end))));
    }
    if let Some(exact) = at_end.exact.filter(|exact| exact.value.is_finite()) {
        let value = significant(exact.value, digits(at_end));
        let mut note = if at_end.has_known_limit {
            format!("Its limit is given as {value}.")
        } else {
            format!("Of the exact solution it is {value}.")
        };
        if !exact.resolves(at_end.last().0) {
            let uncertainty = significant(exact.uncertainty, 1);
            note += &format!(
                " Its mesh leaves that uncertain by about {uncertainty}: raise `reference.cells`."
            );
        }
        table.notes.push(note);
    }
    if !at_end.standard_errors.is_empty() {
        table.notes.push(
            "The values are means. Each bar includes the 95% confidence interval of its mean."
                .into(),
        );
    }
    Table { section: Section::Quantities, ..table.keyed("quantity", name).in_no_csv() }
}

/// Enough to show the last step.
fn digits(convergence: &Convergence) -> usize {
    let [.., before, last] = convergence.values[..] else { return 6 };
    let needed = (last / (last - before)).abs().log10() + 4.0;
    if needed.is_finite() { needed.clamp(6.0, 13.0) as usize } else { 6 }
}

fn columns(sizes: Column, convergence: &Convergence) -> Vec<Column> {
    let Convergence { values, assessments, standard_errors, exact, .. } = convergence;
    let format = Format::Digits(digits(convergence));
    let each = |figure: fn(&Assessment) -> f64| assessments.iter().map(figure);
    let behaviour = |own: &Assessment| own.behaviour.map_or("", |own| own.name()).to_string();
    let mut columns = vec![
        sizes,
        Column::numbers("value", format, values.clone()),
        Column::numbers("order", Format::Order, each(|own| own.order)),
        Column::numbers("extrapolated", format, each(|own| own.extrapolated)),
        Column::errors("gci", each(|own| own.gci)).headed("GCI"),
        Column::errors("error_bar", each(|own| own.error_bar)).headed("error bar"),
        Column::texts("behaviour", assessments.iter().map(behaviour)),
    ];
    if !standard_errors.is_empty() {
        columns.push(
            Column::errors("standard_error", standard_errors.clone()).headed("standard error"),
        );
    }
    if let Some(exact) = exact {
        let errors = values.iter().map(|value| (value - exact.value).abs());
        let mark = |&value: &f64| (!exact.resolves(value)).then_some(Mark::Unresolved);
        let marks = values.iter().map(mark).collect();
        columns.push(Column { marks, ..Column::errors("true_error", errors).headed("true error") });
    }
    columns
}

/// With a row for each case.
pub fn by_case(results: &SweepResults) -> Option<Table> {
    let names = &results.cases[0].quantities.each;
    names.first()?;
    let column = |first: &QuantityResults| {
        let cell = |case: &CaseResults| {
            let own = case.quantities.each.iter().find(|own| own.name == first.name);
            own.map(value_with_bar).unwrap_or_default()
        };
        Column::texts(&first.name, results.cases.iter().map(cell))
    };
    let mut columns = vec![Column::texts("case", results.labelled().map(|(label, _)| label))];
    columns.extend(names.iter().map(column));
    let table = Table::new("quantities_by_case", "The quantities on the finest level", columns);
    Some(Table {
        section: Section::Quantities,
        ..table.in_no_csv().explained(explanations::QUANTITIES_BY_CASE)
    })
}
