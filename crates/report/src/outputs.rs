//! The files that one analysis writes. None replaces an earlier one until all are written.

use std::collections::BTreeSet;

use kconv_store::folder::{Folder, Lock};
use kconv_store::records::STUDY_FILE;
use kconv_store::staged::Staged;
use kconv_store::{Place, Result};

pub const PAPER: &str = "paper/";

/// Which of kconv's earlier files are deleted, if they are not written again.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Removal {
    #[default]
    Nothing,
    /// The tables and figures that are no longer declared.
    Undeclared,
    Everything,
}

pub struct Outputs {
    staged: Vec<Staged>,
    /// kconv's own files that stay, and so must not go stale.
    kept: BTreeSet<String>,
    removal: Removal,
    folder: Folder,
    _lock: Lock,
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |own| own.0)
}

impl Outputs {
    /// Waits for any other analysis that writes to this folder.
    pub fn begin(folder: &Folder, removal: Removal) -> Result<Self> {
        let _lock = folder.lock("analysis")?;
        let kept =
            if removal == Removal::Everything { BTreeSet::new() } else { folder.own_files()? };
        Ok(Self { _lock, kept, removal, folder: folder.clone(), staged: Vec::new() })
    }

    pub fn place(&self, name: &str) -> Place {
        self.folder.place.join(name)
    }

    /// Whether an earlier file stays whose name starts so.
    pub fn keeps(&self, start: &str) -> bool {
        let from = self.kept.range(start.to_string()..);
        from.take_while(|name| name.starts_with(start)).any(|name| self.place(name).exists())
    }

    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.staged.push(Staged::holding(&self.place(name), bytes.as_ref())?);
        Ok(())
    }

    pub fn add_staged(&mut self, file: Staged) {
        self.staged.push(file);
    }

    pub fn commit(self) -> Result<()> {
        let name = |file: &Staged| file.target.name_in(&self.folder.place);
        let names: BTreeSet<String> = self.staged.iter().map(name).collect();
        self.folder.put(self.staged)?;
        // Another format of a declared figure stays.
        let is_undeclared = |name: &str| {
            name.trim_start_matches("plots/").starts_with(PAPER)
                && names.iter().all(|own| stem(own) != stem(name))
        };
        let is_output = |name: &str| {
            name != STUDY_FILE && !name.starts_with("runs/") && !name.starts_with("slurm/")
        };
        self.folder.remove_own(|name| match self.removal {
            Removal::Nothing => false,
            Removal::Undeclared => is_undeclared(name),
            Removal::Everything => is_output(name) && !names.contains(name),
        })
    }
}
