//! `kconv-set-aside/<fingerprint>/<time>/`: the runs that others have replaced.
//!
//! Each entry is laid out as a level is, and holds a finished run or a checkpoint. It appears whole, by
//! one rename, before anything of the original is overwritten.

use std::collections::HashSet;
use std::io::Write;
use std::time::SystemTime;

use crate::error::{Result, WithPath};
use crate::folder::{Folder, Lock};
use crate::place::{Place, is_absent};
use crate::run_folder::RunFolder;
use crate::staged::Staged;

const NAME: &str = "kconv-set-aside";
/// In an entry: the folder that it came from.
pub(crate) const ORIGIN: &str = "origin.txt";
/// Lists the entries that never come back, since their runs were solved anew on request.
pub(crate) const SUPERSEDED: &str = "superseded.txt";

pub struct SetAside(pub(crate) Place);

impl SetAside {
    /// The cases of a sweep share one.
    pub fn of(folder: &Folder) -> Self {
        Self(folder.place.top().join(NAME))
    }

    pub(crate) fn lock(&self) -> Result<Lock> {
        Folder { place: self.0.top() }.lock("set-aside")
    }

    /// A record may hold any text as its fingerprint.
    fn group(&self, fingerprint: &str) -> Place {
        let name = fingerprint.chars().filter(char::is_ascii_alphanumeric).take(32);
        self.0.join(format!("{:0>8}", String::from_iter(name)))
    }

    /// The latest first.
    pub fn entries(&self, fingerprint: &str) -> Vec<RunFolder> {
        let all = self.group(fingerprint).entries().into_iter().rev();
        all.filter(|entry| !entry.file_name().starts_with('.')).map(RunFolder).collect()
    }

    pub(crate) fn holds(&self, run: &RunFolder) -> bool {
        run.0.parent().parent() == self.0
    }

    /// Makes an entry of those `files` of a run that exist. They stay in the run's folder too.
    pub(crate) fn add(&self, run: &RunFolder, fingerprint: &str, files: &[Place]) -> Result<()> {
        let _lock = self.lock()?;
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let [draft, entry] =
            [".", ""].map(|mark| self.group(fingerprint).join(format!("{mark}{time:016x}")));
        let fill = || {
            writeln!(draft.join(ORIGIN).create()?, "{}", run.0.name_in(&run.0.top()))?;
            for file in files.iter().filter(|file| file.open().is_ok()) {
                file.link_to(&draft.join(file.name_in(&run.0)))?;
            }
            draft.rename_to(&entry)
        };
        fill().inspect_err(|_| _ = draft.remove_all()).writing(entry.path())
    }

    pub(crate) fn superseded(&self) -> Result<HashSet<String>> {
        let list = self.0.join(SUPERSEDED);
        match list.read() {
            Err(error) if is_absent(&error) => Ok(HashSet::new()),
            bytes => Ok(String::from_utf8_lossy(&bytes.reading(list.path())?)
                .lines()
                .map(String::from)
                .collect()),
        }
    }

    pub(crate) fn name_of(&self, entry: &RunFolder) -> String {
        entry.0.name_in(&self.0)
    }

    /// All of them at once, so that no kill can leave some to come back.
    pub fn supersede(&self, entries: &[RunFolder]) -> Result<()> {
        let _lock = self.lock()?;
        let mut names = self.superseded()?;
        names.extend(entries.iter().map(|entry| self.name_of(entry)));
        let list: String = names
            .into_iter()
            .filter(|name| self.0.join(name).exists())
            .map(|name| name + "\n")
            .collect();
        Staged::holding(&self.0.join(SUPERSEDED), list.as_bytes())?.commit()
    }

    /// Deletes the entries that `is_needless` picks.
    pub(crate) fn forget(
        &self,
        fingerprint: &str,
        is_needless: impl Fn(&RunFolder) -> bool,
    ) -> Result<()> {
        for entry in self.entries(fingerprint).iter().filter(|entry| is_needless(entry)) {
            let _lock = self.lock()?;
            entry.0.remove_all().writing(entry.0.path())?;
            entry.0.parent().remove_if_empty();
            self.0.remove_if_empty();
        }
        Ok(())
    }
}
