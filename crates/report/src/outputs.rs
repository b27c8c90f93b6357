//! The files that one analysis writes. None replaces an earlier one until all are written.

use kconv_store::folder::{Folder, Lock};
use kconv_store::records::STUDY_FILE;
use kconv_store::staged::Staged;
use kconv_store::{Place, Result};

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

    pub fn place(&self, name: &str) -> Place {
        self.folder.place.join(name)
    }

    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.staged.push(Staged::holding(&self.place(name), bytes.as_ref())?);
        Ok(())
    }

    pub fn add_staged(&mut self, file: Staged) {
        self.staged.push(file);
    }

    pub fn commit(self, removes_stale: bool) -> Result<()> {
        let name = |file: &Staged| file.target.name_in(&self.folder.place);
        let names: Vec<String> = self.staged.iter().map(name).collect();
        self.folder.put(self.staged)?;
        let is_output = |name: &str| {
            name != STUDY_FILE && !name.starts_with("runs/") && !name.starts_with("slurm/")
        };
        self.folder.remove_own(|name| {
            removes_stale && is_output(name) && !names.iter().any(|written| written == name)
        })
    }
}
