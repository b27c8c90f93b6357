//! A plain table with a row for each mesh or time step, however it was saved.

mod columns;
mod layout;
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

const MOST_BYTES: u64 = 1 << 22;

pub fn read(path: &Path) -> Result<Table, String> {
    let mut bytes = Vec::new();
    open_at(path, 0)?.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(cannot_read)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err("the file has more than 4 MB, and a table has one row for each mesh".into());
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("this is a spreadsheet's own format; save the table as CSV".into());
    }
    columns::of(Cells::of(&decode(&bytes)?)?)
}
