//! Atomic writes: a file is written under a staging name, and renamed once it is whole.
//!
//! Staging names are fixed, so the next run takes over what a killed one left. Writers hold a lock
//! on what they write.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::{Result, WithPath};

pub fn staging_path(target: &Path) -> PathBuf {
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    target.with_file_name(format!(".{name}.kconv-partial"))
}

/// A file that is not in its place yet. It is removed unless it is committed or kept.
pub struct Staged {
    pub target: PathBuf,
    is_pending: bool,
}

impl Staged {
    pub fn create(target: &Path) -> Result<(Self, File)> {
        let staged = Self::existing(target);
        let create = || {
            fs::create_dir_all(target.parent().unwrap_or(Path::new("")))?;
            // Removed first, so that a link left under this name is not followed.
            remove_if_present(&staging_path(target))?;
            File::create_new(staging_path(target))
        };
        Ok((staged, create().writing(target)?))
    }

    /// Takes charge of a staging file that is already there.
    pub fn existing(target: &Path) -> Self {
        Self { target: target.into(), is_pending: true }
    }

    pub fn holding(target: &Path, bytes: &[u8]) -> Result<Self> {
        let (staged, mut file) = Self::create(target)?;
        file.write_all(bytes).writing(target)?;
        Ok(staged)
    }

    pub fn commit(mut self) -> Result<()> {
        fs::rename(staging_path(&self.target), &self.target).writing(&self.target)?;
        self.is_pending = false;
        Ok(())
    }

    /// Leaves the staging file for a later commit, perhaps by another process.
    pub fn keep(mut self) {
        self.is_pending = false;
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if self.is_pending {
            // An error is already on its way to the user.
            let _ = fs::remove_file(staging_path(&self.target));
        }
    }
}

pub fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(()),
    }
}

/// The CRC-32 of all that `source` yields.
pub fn checksum(mut source: impl Read) -> io::Result<u32> {
    let (mut hasher, mut buffer) = (crc32fast::Hasher::new(), vec![0; 1 << 18]);
    loop {
        match source.read(&mut buffer)? {
            0 => return Ok(hasher.finalize()),
            count => hasher.update(&buffer[..count]),
        }
    }
}
