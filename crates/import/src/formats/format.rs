//! What each reader provides.

use crate::contents::{Contents, Input};

pub struct Format {
    /// Files that end so are read without `--pattern`.
    pub extensions: &'static [&'static str],
    /// From the start of a file.
    pub recognises: fn(&[u8], &Input) -> bool,
    /// None for a file that holds no field, such as a log.
    pub read: fn(&Input) -> Result<Option<Contents>, String>,
    /// Whether its extensions are common enough to hold anything.
    pub is_generic: bool,
}
