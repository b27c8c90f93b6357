//! The long table of measures, as a CSV file.

use kconv_analysis::measures::{Entry, When};
use kconv_analysis::results::{CaseResults, Mark};

use super::table::{Column, Format, Table};

pub const FILE: &str = "tables/measures.csv";

pub fn table(results: &CaseResults) -> Table {
    let rungs = results.sequence.rungs();
    let mut rows = Vec::new();
    for measured in results.measures.0.iter().filter(|own| own.batches().is_empty()) {
        for (time, series) in &measured.moments {
            let entries = (0..series.values.len()).map(|row| (rungs[row], series.entry(row)));
            let known = entries.filter(|(_, own)| own.value.is_finite() || own.order.is_finite());
            rows.extend(known.map(|(rung, entry)| (&measured.measure, *time, rung, entry)));
        }
    }
    let numbers =
        |key, number: fn(&Entry) -> f64| Column::errors(key, rows.iter().map(|row| number(&row.3)));
    let signs = |key, mark: fn(&Entry) -> Option<Mark>| {
        Column::texts(key, rows.iter().map(|row| String::from_iter(mark(&row.3).map(Mark::sign))))
    };
    let mut columns = vec![
        Column::texts("subject", rows.iter().map(|row| row.0.subject.clone())),
        Column::texts(
            "measure",
            rows.iter().map(|row| {
                format!("{}{}", if row.1 == When::Mean { "time_average_" } else { "" }, row.0.name)
            }),
        ),
        Column::numbers(
            "time",
            Format::General,
            rows.iter()
                .map(|row| row.1.time(results.sequence.record.final_time).unwrap_or(f64::NAN)),
        ),
    ];
    columns.extend(Column::levels(
        results.sequence.naming(),
        &Vec::from_iter(rows.iter().map(|row| row.2)),
    ));
    columns.extend([
        numbers("value", |own| own.value),
        numbers("order", |own| own.order),
        numbers("standard_error", |own| own.standard_error),
        signs("mark", |own| own.mark),
        signs("order_mark", |own| own.mark_of_order),
    ]);
    Table::for_programs(FILE, columns)
}
