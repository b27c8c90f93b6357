//! Tables as CSV files, of which several tables may share one.

use std::path::Path;

use kconv_store::csv;

use super::table::{Cells, Column, Format, Role, Table};

pub struct CsvFile {
    pub path: String,
    pub columns: Vec<(String, csv::Column)>,
}

impl CsvFile {
    /// Without its folder and ending.
    pub fn name(&self) -> String {
        Path::new(&self.path).file_stem().unwrap_or_default().to_string_lossy().into()
    }
}

pub fn csv_files(tables: &[Table]) -> Vec<CsvFile> {
    let mut files: Vec<CsvFile> = Vec::new();
    for table in tables {
        if !table.csv.is_empty() && files.iter().all(|file| file.path != table.csv) {
            let parts = tables.iter().filter(|other| other.csv == table.csv);
            let parts: Vec<Table> = parts.map(with_distinct_parameter).collect();
            files.push(CsvFile { path: table.csv.clone(), columns: joined(&parts) });
        }
    }
    files
}

/// A parameter may be called `time`, or `p`.
fn with_distinct_parameter(table: &Table) -> Table {
    let mut table = table.clone();
    let others = table.columns.iter().filter(|own| own.role != Role::Parameter).map(|own| &own.key);
    let taken: Vec<String> = others.chain(table.keys.iter().map(|own| &own.0)).cloned().collect();
    for column in table
        .columns
        .iter_mut()
        .filter(|own| own.role == Role::Parameter && taken.contains(&own.key))
    {
        column.key.insert_str(0, "define.");
    }
    table
}

/// The parts have the same keys. A column that only some have is one of numbers, and empty in the others.
fn joined(parts: &[Table]) -> Vec<(String, csv::Column)> {
    let rows = |part: &Table| part.columns[0].len();
    let key = |(index, (name, _)): (usize, &(String, String))| {
        (
            name.clone(),
            csv::Column::Text(
                parts
                    .iter()
                    .flat_map(|part| vec![part.keys[index].1.clone(); rows(part)])
                    .collect(),
            ),
        )
    };
    let column = |first: &Column| {
        let mut texts = Vec::new();
        let mut numbers = Vec::new();
        for part in parts {
            match part.columns.iter().find(|own| own.key == first.key).map(|own| &own.cells) {
                Some(Cells::Texts(more)) => texts.extend_from_slice(more),
                Some(Cells::Named(more)) => texts.extend(more.iter().map(|own| own.0.clone())),
                Some(Cells::Numbers(more, _)) => numbers.extend_from_slice(more),
                None => numbers.extend(vec![f64::NAN; rows(part)]),
            }
        }
        let cells = match first.cells {
            Cells::Texts(_) | Cells::Named(_) => csv::Column::Text(texts),
            Cells::Numbers(_, Format::Count) => csv::Column::Counts(
                numbers.iter().map(|n| n.is_finite().then_some(*n as u64)).collect(),
            ),
            Cells::Numbers(..) => csv::Column::Numbers(numbers),
        };
        (first.key.clone(), cells)
    };
    let keys = parts[0].keys.iter().enumerate().map(key);
    let mut columns: Vec<&Column> = parts[0].columns.iter().collect();
    for own in parts.iter().flat_map(|part| &part.columns) {
        if columns.iter().all(|known| known.key != own.key) {
            columns.push(own);
        }
    }
    keys.chain(columns.into_iter().map(column)).collect()
}
