//! A plain table with a row for each mesh or time step, however it was saved.

mod columns;
mod layout;

use std::io::Read;
use std::path::Path;

use kconv_settings::decode::decode;

use crate::contents::{cannot_read, open_at};
use layout::Layout;

const MOST_BYTES: u64 = 1 << 22;
pub const SIZE_NAMES: [&str; 4] = ["k", "h", "dt", "cells"];

pub struct Table {
    /// Each with its name.
    pub columns: Vec<(String, Vec<f64>)>,
    /// The place of each row, such as `line 3`.
    pub places: Vec<String>,
    pub warnings: Vec<String>,
}

/// Which of [`SIZE_NAMES`] a heading is, whatever its case and unit.
pub fn size_name(heading: &str) -> Option<&'static str> {
    let bare = heading.split(['(', '[']).next().unwrap_or_default();
    let bare = bare.replace(['$', '*', ' '], "").replace(['Δ', 'δ'], "d");
    SIZE_NAMES.into_iter().find(|name| name.eq_ignore_ascii_case(&bare))
}

pub fn read(path: &Path) -> Result<Table, String> {
    let mut bytes = Vec::new();
    open_at(path, 0)?.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(cannot_read)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err("the file has more than 4 MB, and a table has one row for each mesh".into());
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("this is a spreadsheet's own format; save the table as CSV".into());
    }
    parse(&decode(&bytes)?)
}

pub fn parse(text: &str) -> Result<Table, String> {
    columns::of(Layout::of(text)?)
}
