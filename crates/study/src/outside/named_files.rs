//! The files that a command uses where they are: its executable, and those that its arguments name.

use std::fs::{File, Metadata};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::inputs::digest;

/// These lead to whatever a process has open, which differs from run to run.
const NO_FILES: [&str; 3] = ["/dev/std", "/dev/fd/", "/proc/"];

#[derive(Debug)]
pub struct NamedFile {
    pub path: PathBuf,
    pub digest: String,
    stamp: [i64; 4],
}

fn stamp(metadata: &Metadata) -> [i64; 4] {
    [metadata.ino() as i64, metadata.len() as i64, metadata.ctime(), metadata.ctime_nsec()]
}

impl NamedFile {
    fn at(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(Metadata::is_file)?;
        let stamp = stamp(&metadata);
        let of_bytes = File::open(path).and_then(|file| digest(file.take(metadata.len())));
        // An executable need not be readable.
        let digest = of_bytes.unwrap_or_else(|_| format!("{stamp:?}"));
        Some(Self { path: path.into(), digest, stamp })
    }

    /// As found on the `PATH`.
    pub(crate) fn executable(name: &str) -> Option<Self> {
        Self::at(&which::which(name).ok()?)
    }

    /// Of an argument such as `/data/deck` or `--deck=/data/deck`. Any other path starts in the run's
    /// own folder, which holds only the inputs.
    pub(crate) fn of_argument(argument: &str) -> Option<Self> {
        let path = if argument.starts_with('/') { argument } else { argument.split_once('=')?.1 };
        let is_file = path.starts_with('/') && !NO_FILES.iter().any(|own| path.starts_with(own));
        is_file.then(|| Self::at(Path::new(path)))?
    }

    pub fn has_changed(&self) -> bool {
        !self.path.metadata().is_ok_and(|now| stamp(&now) == self.stamp)
            && Self::at(&self.path).is_none_or(|now| now.digest != self.digest)
    }
}
