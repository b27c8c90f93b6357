//! A plain table with a row for each mesh or time step, however it was saved.

mod columns;
mod layout;
pub mod results;
mod sizes;

use std::io::Read;
use std::path::Path;

use kconv_text::decode;
use kconv_text::lines::cannot_read;

use crate::contents::open_at;
pub use crate::interpret::spacing::counts_up;
pub use columns::Table;
use layout::Cells;
pub use sizes::size_name;

const MOST_MEGABYTES: u64 = 4;

pub fn read(path: &Path) -> Result<Table, String> {
    columns::of(Cells::of(&text_of(path, MOST_MEGABYTES)?, true)?)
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
