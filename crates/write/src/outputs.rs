//! The files that one analysis writes. None replaces an earlier one until all are written.

use std::path::PathBuf;

use kconv_store::Result;
use kconv_store::folder::{Folder, Lock};
use kconv_store::records::STUDY_FILE;
use kconv_store::staged::Staged;

pub struct Outputs {
    staged: Vec<Staged>,
    folder: Folder,
    _lock: Lock,
}

impl Outputs {
    /// Waits for any other analysis that writes to this folder.
    pub fn begin(folder: &Folder) -> Result<Self> {
        Ok(Self { _lock: folder.lock("analysis")?, folder: folder.clone(), staged: Vec::new() })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path.join(name)
    }

    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.staged.push(Staged::holding(&self.path(name), bytes.as_ref())?);
        Ok(())
    }

    pub fn add_staged(&mut self, file: Staged) {
        self.staged.push(file);
    }

    pub fn commit(self, removes_stale: bool) -> Result<()> {
        let name = |file: &Staged| {
            let relative = file.target.strip_prefix(&self.folder.path).unwrap_or(&file.target);
            relative.to_string_lossy().into_owned()
        };
        let names: Vec<String> = self.staged.iter().map(name).collect();
        self.folder.claim(&names)?;
        self.staged.into_iter().try_for_each(Staged::commit)?;
        let is_output = |name: &str| {
            name != STUDY_FILE && !name.starts_with("runs/") && !name.starts_with("slurm/")
        };
        self.folder.remove_own(|name| {
            removes_stale && is_output(name) && !names.iter().any(|written| written == name)
        })
    }
}
