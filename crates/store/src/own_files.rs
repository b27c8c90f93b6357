//! `kconv-files.txt`: the files that kconv wrote, and so may overwrite or delete.

use std::collections::BTreeSet;
use std::iter::successors;

use crate::error::{Error, Result, WithPath};
use crate::folder::{Folder, OWN_FILES};
use crate::place::is_absent;
use crate::records::is_plain_name;
use crate::staged::Staged;

const HEADING: &str =
    "# The files that kconv may overwrite or delete here. It leaves all others alone.";
/// One entry stands for all the samples of a level, since the list is rewritten whole at each change.
pub(crate) const ALL_SAMPLES: &str = "sample-*";

type Names = BTreeSet<String>;

impl Folder {
    pub fn own_files(&self) -> Result<BTreeSet<String>> {
        let place = self.place.join(OWN_FILES);
        match place.read() {
            Err(error) if is_absent(&error) => Ok(Names::new()),
            list => {
                let list = String::from_utf8_lossy(&list.reading(place.path())?).into_owned();
                let is_name =
                    |name: &&str| !name.starts_with('#') && name.split('/').all(is_plain_name);
                Ok(list.lines().filter(is_name).map(String::from).collect())
            }
        }
    }

    fn write_list(&self, names: &Names) -> Result<()> {
        let list = names.iter().fold(format!("{HEADING}\n"), |list, name| list + name + "\n");
        Staged::holding(&self.place.join(OWN_FILES), list.as_bytes())?.commit()
    }

    /// Under the list's lock: lists `names`, does `work`, and then drops the names that no file has.
    /// They are listed first, so that a kill cannot leave a file of kconv's that seems to be a stranger's.
    fn with_list<T>(
        &self,
        names: impl FnOnce(&Names) -> Result<Vec<String>>,
        work: impl FnOnce(&Names) -> Result<T>,
    ) -> Result<T> {
        let _lock = self.lock("files")?;
        let mut own = self.own_files()?;
        let count = own.len();
        own.extend(names(&own)?);
        if own.len() > count {
            self.write_list(&own)?;
        }
        let outcome = work(&own);
        let count = own.len();
        own.retain(|name| self.place.join(name.trim_end_matches(ALL_SAMPLES)).exists());
        let pruned = if own.len() < count { self.write_list(&own) } else { Ok(()) };
        outcome.and_then(|value| pruned.map(|()| value))
    }

    pub(crate) fn owns(&self, name: &str) -> Result<bool> {
        Ok(self.own_files()?.contains(name))
    }

    fn refuse_strangers(&self, own: &Names, names: &[String]) -> Result<()> {
        let is_strangers = |name: &&String| !own.contains(*name) && self.place.join(name).exists();
        names.iter().find(is_strangers).map_or(Ok(()), |name| {
            Err(Error::Input(format!(
                "{} is in the way, and kconv did not write it. Move it, or choose another folder with --out",
                self.path().join(name).display()
            )))
        })
    }

    /// Fails if somebody else's file has one of these names.
    pub fn require_free(&self, names: &[String]) -> Result<()> {
        self.with_list(|_| Ok(Vec::new()), |own| self.refuse_strangers(own, names))
    }

    /// Lets `write` make the files of these names, unless one is somebody else's.
    pub(crate) fn write_own<T>(
        &self,
        names: Vec<String>,
        write: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.with_list(|own| self.refuse_strangers(own, &names).map(|()| names), |_| write())
    }

    /// Puts staged files in their places, in this order.
    pub fn put(&self, files: Vec<Staged>) -> Result<()> {
        let names = files.iter().map(|file| file.target.name_in(&self.place)).collect();
        self.write_own(names, || files.into_iter().try_for_each(Staged::commit))
    }

    /// Lists files that a record shows to be kconv's, such as a level copied from another folder.
    pub(crate) fn adopt(&self, names: Vec<String>) -> Result<()> {
        self.with_list(|_| Ok(names), |_| Ok(()))
    }

    /// Deletes those of kconv's own files that `is_stale` picks, and the folders that this empties.
    pub fn remove_own(&self, is_stale: impl Fn(&str) -> bool) -> Result<()> {
        let remove = |name: &String| {
            let file = self.place.join(name);
            // What lies behind a link that leads outside does not exist here.
            if file.exists() {
                file.remove().writing(file.path())?;
            }
            // Another level may be about to use `runs` itself.
            let parents = successors(Some(file.parent()), |folder| Some(folder.parent()));
            for parent in
                parents.take(name.matches('/').count() - usize::from(name.starts_with("runs/")))
            {
                parent.remove_if_empty();
            }
            Ok(())
        };
        let work = |own: &Names| own.iter().filter(|name| is_stale(name)).try_for_each(remove);
        self.with_list(|_| Ok(Vec::new()), work)
    }
}
