//! A plain table with a row for each mesh or time step, however it was saved.

mod columns;
mod layout;
mod numbers;
mod rates;
pub mod results;
mod sizes;
mod zones;

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use kconv_text::lines::cannot_read;
use kconv_text::{decode, excerpt};

use crate::contents::open_at;
use crate::formats::tecplot::is_tecplot;
pub use crate::interpret::spacing::counts_up;
pub use columns::{Column, Table};
use layout::Cells;
pub use numbers::Decimal;
pub use sizes::{Size, take as take_sizes};

const MOST_MEGABYTES: u64 = 4;

/// What the user says about a table.
#[derive(Clone, Default)]
pub struct Options {
    /// The column of sizes, by its name or number, and perhaps after its kind, as in `h=2`.
    pub size: Option<String>,
    /// Of the space that a count of cells fills.
    pub dimensions: Option<usize>,
    pub decimal: Option<Decimal>,
}

/// One for each series.
pub fn read(path: &Path, options: &Options) -> Result<Vec<Table>, String> {
    let text = text_of(path, MOST_MEGABYTES)?;
    if !is_tecplot(text.as_bytes()) {
        return Ok(vec![columns::of(Cells::of(&text, Some(options))?, options)?]);
    }
    let zones = zones::of(&text)?;
    let options = &Options { decimal: Some(Decimal::Point), ..options.clone() };
    let has_several = zones.len() > 1;
    let mut titles = HashSet::new();
    let table = |(number, (mut series, cells)): (usize, (String, Cells))| {
        if !titles.insert(series.clone()) {
            series += &format!(", zone {number}");
        }
        let series = if has_several { excerpt(&series, 100) } else { String::new() };
        Ok(Table { series, ..columns::of(cells, options)? })
    };
    (1..).zip(zones).map(table).collect()
}

fn text_of(path: &Path, most_megabytes: u64) -> Result<String, String> {
    let mut bytes = Vec::new();
    open_at(path, 0)?
        .take((most_megabytes << 20) + 1)
        .read_to_end(&mut bytes)
        .map_err(cannot_read)?;
    if bytes.len() as u64 > (most_megabytes << 20) {
        return Err(format!(
            "the file has more than {most_megabytes} MB, which is too much for a table of results"
        ));
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("this is a spreadsheet's own format; save the table as CSV".into());
    }
    decode(&bytes)
}
