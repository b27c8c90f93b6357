//! Every mark of the printed tables, for programs to read.

use std::path::Path;

use kconv_analysis::results::Mark;
use kconv_analysis::rung::{Naming, Rung};

use super::table::{Cells, Column, Shown, Table};

/// The second has the errors that the reference may change by a quarter, and the first all other marks.
pub const FILES: [&str; 2] = ["tables/doubtful_orders.csv", "tables/doubtful_errors.csv"];

#[derive(PartialEq)]
struct Row {
    variable: String,
    quantity: String,
    rung: Rung,
    sign: char,
    file: &'static str,
}

pub fn table(naming: Naming, tables: &[Table], file: &str) -> Table {
    let printed = tables.iter().filter(|table| table.shown != Shown::OnlyInCsv);
    let rows: Vec<Row> = printed.flat_map(rows).filter(|row| row.file == file).collect();
    let mut columns = vec![
        Column::texts("variable", rows.iter().map(|row| row.variable.clone())),
        Column::texts("quantity", rows.iter().map(|row| row.quantity.clone())),
    ];
    columns.extend(Column::levels(naming, &Vec::from_iter(rows.iter().map(|row| row.rung))));
    columns.push(Column::texts("mark", rows.iter().map(|row| row.sign.into())));
    Table::for_programs(file, columns)
}

fn rows(table: &Table) -> Vec<Row> {
    let Cells::Numbers(ks, _) = &table.columns[0].cells else { return Vec::new() };
    let Cells::Numbers(numbers, _) = &table.columns[table.heads() - 1].cells else {
        return Vec::new();
    };
    let key = |name: &str| table.keys.iter().find(|key| key.0 == name).map(|key| key.1.as_str());
    let file = Path::new(&table.csv).file_stem().unwrap_or_default().to_string_lossy();
    let mut rows = Vec::new();
    for column in &table.columns {
        let name = column.key.strip_suffix("_order").unwrap_or(&column.key);
        let mut quantity = match (&*file, name) {
            ("relative_entropy", _) => file.to_string(),
            ("observed_orders", _) => "observed_order".into(),
            ("errors" | "classical" | "", _) => name.into(),
            _ => format!("{file}.{name}"),
        };
        quantity.extend(key("q").map(|q| format!(".L{q}")));
        for (index, &k) in ks.iter().enumerate() {
            let Some(mark) = column.mark(index) else { continue };
            let variable = key("variable").or(key("quantity")).unwrap_or("all").into();
            let file = FILES[usize::from(mark == Mark::ReferenceInError)];
            let row = Row {
                variable,
                quantity: quantity.clone(),
                rung: Rung { value: Some(numbers[index]), ..Rung::of_mesh(k) },
                sign: mark.sign(),
                file,
            };
            // A difference within the noise is marked, and so is its order.
            if !rows.contains(&row) {
                rows.push(row);
            }
        }
    }
    rows
}
