//! Tables as CSV files, of which several tables may share one.

use std::path::Path;

use kconv_store::csv;

use super::table::{Cells, Column, Format, Table};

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
            let parts: Vec<_> = tables.iter().filter(|other| other.csv == table.csv).collect();
            files.push(CsvFile { path: table.csv.clone(), columns: joined(&parts) });
        }
    }
    files
}

/// The parts have the same keys and columns.
fn joined(parts: &[&Table]) -> Vec<(String, csv::Column)> {
    let rows = |part: &Table| part.columns[0].formatted().len();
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
    let column = |(index, first): (usize, &Column)| {
        let mut texts = Vec::new();
        let mut numbers = Vec::new();
        for part in parts {
            match &part.columns[index].cells {
                Cells::Texts(more) => texts.extend_from_slice(more),
                Cells::Numbers(more, _) => numbers.extend_from_slice(more),
            }
        }
        let cells = match first.cells {
            Cells::Texts(_) => csv::Column::Text(texts),
            Cells::Numbers(_, Format::Count) => csv::Column::Counts(
                numbers.iter().map(|n| n.is_finite().then_some(*n as u64)).collect(),
            ),
            Cells::Numbers(..) => csv::Column::Numbers(numbers),
        };
        (first.key.clone(), cells)
    };
    let keys = parts[0].keys.iter().enumerate().map(key);
    keys.chain(parts[0].columns.iter().enumerate().map(column)).collect()
}
