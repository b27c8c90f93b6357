//! Text and paths as words of a shell script.

use std::path::Path;

use kconv_pipeline::{Error, Result};
use kconv_store::WithPath;

/// One word for a POSIX shell, whatever it holds.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

pub fn quoted_path(path: &Path) -> Result<String> {
    let path = std::path::absolute(path).reading(path)?;
    path.to_str().map(quoted).ok_or_else(|| {
        Error::Input(format!("{} is not valid UTF-8, so a script cannot name it", path.display()))
    })
}
