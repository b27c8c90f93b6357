//! `--junit`, which outlasts any way in which a command can fail.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use kconv_pipeline::Result;
use kconv_pipeline::junit_file::JunitFile;

/// Runs a command with the file that it was asked to write, if any.
pub fn reporting<T>(
    path: Option<&Path>,
    command: impl FnOnce(&mut Option<JunitFile>) -> Result<T>,
) -> Result<T> {
    let mut file = path.map(JunitFile::begin).transpose()?;
    reported(command(&mut file), file.as_ref())
}

pub fn reported<T>(outcome: Result<T>, file: Option<&JunitFile>) -> Result<T> {
    if let (Err(error), Some(file)) = (&outcome, file) {
        file.report_error(&error.to_string());
    }
    outcome
}

/// From a command line that cannot be parsed.
pub fn path_among(arguments: &[OsString]) -> Option<PathBuf> {
    let value =
        |(index, word): (usize, &OsString)| match word.as_bytes().strip_prefix(b"--junit")? {
            [] => arguments.get(index + 1).map(PathBuf::from),
            [b'=', path @ ..] => Some(std::ffi::OsStr::from_bytes(path).into()),
            _ => None,
        };
    arguments.iter().enumerate().find_map(value)
}
