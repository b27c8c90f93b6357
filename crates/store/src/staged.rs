//! Atomic writes: a file is written under a staging name, and renamed once it is known to be on the
//! disk. A network file system may report a full quota only as the file is synced or closed.
//!
//! Writers hold a lock on what they write, and remove what a killed run left under a staging name.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::os::fd::IntoRawFd;
use std::time::SystemTime;

use crate::error::{Result, WithPath};
use crate::place::Place;

const ENDING: &str = ".kconv-partial";

/// Later runs look for a kept file here.
pub fn staging_path(target: &Place) -> Place {
    hidden(target, "")
}

/// The file that one under a staging name is meant to become; and any other file itself.
pub(crate) fn staging_target(file: &Place) -> Place {
    let name = file.file_name();
    let target = name.strip_prefix('.').and_then(|name| name.strip_suffix(ENDING));
    file.parent().join(target.unwrap_or(&name))
}

pub(crate) fn shared_path(target: &Place, mark: u64) -> Place {
    hidden(target, &format!("~{mark:016x}"))
}

fn hidden(target: &Place, mark: &str) -> Place {
    target.parent().join(format!(".{}{mark}{ENDING}", target.file_name()))
}

/// Syncs and closes a file, with the errors that dropping it would hide.
pub fn close_checked(file: File) -> io::Result<()> {
    file.sync_data()?;
    #[allow(unsafe_code)]
    // SAFETY: the file gives up its descriptor, so nothing uses or closes that again.
    match unsafe { libc::close(file.into_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// A file that is being written.
pub struct Draft {
    pub file: File,
    staged: Staged,
}

impl Draft {
    pub fn create(target: &Place) -> Result<Self> {
        Self::at(target, staging_path(target))
    }

    /// For a file that other machines open too, and what they need to find it. It gets a name that
    /// is new, since they may have cached which file an older one led to.
    pub(crate) fn shared(target: &Place) -> Result<(Self, u64)> {
        let start = format!(".{}~", target.file_name());
        for sibling in target.parent().entries() {
            let name = sibling.file_name();
            if name.starts_with(&start) && name.ends_with(ENDING) {
                sibling.remove().writing(target.path())?;
            }
        }
        let mark = RandomState::new().hash_one(SystemTime::now());
        Ok((Self::at(target, shared_path(target, mark))?, mark))
    }

    fn at(target: &Place, path: Place) -> Result<Self> {
        let file = path.create().writing(target.path())?;
        Ok(Self { file, staged: Staged { target: target.clone(), path, is_pending: true } })
    }

    pub fn target(&self) -> &Place {
        &self.staged.target
    }

    pub fn finish(self) -> Result<Staged> {
        close_checked(self.file).writing(self.staged.target.path()).map(|()| self.staged)
    }
}

/// A whole file that is not in its place yet. It is removed unless it is committed or kept.
pub struct Staged {
    pub target: Place,
    path: Place,
    is_pending: bool,
}

impl Staged {
    /// Takes charge of a file that was kept.
    pub(crate) fn kept(target: &Place) -> Self {
        Self { target: target.clone(), path: staging_path(target), is_pending: true }
    }

    pub fn holding(target: &Place, bytes: &[u8]) -> Result<Self> {
        let mut draft = Draft::create(target)?;
        draft.file.write_all(bytes).writing(target.path())?;
        draft.finish()
    }

    pub fn commit(self) -> Result<()> {
        let target = self.target.clone();
        self.move_to(&target)
    }

    /// Leaves the file for a later commit, perhaps by another process.
    pub fn keep(self) -> Result<()> {
        let path = staging_path(&self.target);
        self.move_to(&path)
    }

    fn move_to(mut self, path: &Place) -> Result<()> {
        self.path.rename_to(path).writing(self.target.path())?;
        self.is_pending = false;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if self.is_pending {
            // An error is already on its way to the user.
            let _ = self.path.remove();
        }
    }
}

/// The CRC-32 of all that `source` yields.
pub fn checksum(mut source: impl Read) -> io::Result<u32> {
    let mut hasher = crc32fast::Hasher::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match source.read(&mut buffer)? {
            0 => return Ok(hasher.finalize()),
            count => hasher.update(&buffer[..count]),
        }
    }
}

/// Passes bytes on, and keeps their CRC-32.
pub(crate) struct Checksummed<'a>(pub &'a mut dyn Write, pub &'a mut crc32fast::Hasher);

impl Write for Checksummed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
