//! Levels that a caller's function computes. They wait in the results folder until all are there, and
//! are then imported.

use std::path::{Path, PathBuf};

use kconv_core::ranks::{Alone, Ranks};
use kconv_store::folder::Folder;
use kconv_store::level::LevelFiles;
use kconv_store::staged::{Draft, staging_path};
use kconv_store::{Place, WithPath};

use crate::error::Result;
use crate::observer::Observer;
use crate::schedule::{self, Estimate, Producer, Resources, Unit};

/// `callback(k, path)` writes the level k to that path, as a `.npy` file.
pub type Callback<'a> = &'a (dyn Fn(usize, &Path) -> Result<()> + Sync);

fn waiting_folder(folder: &Path) -> Place {
    Place::root(folder).join("runs/given")
}

fn place_of(folder: &Path, k: usize) -> Place {
    waiting_folder(folder).join(format!("{k}.npy"))
}

pub fn path_of(folder: &Path, k: usize) -> PathBuf {
    place_of(folder, k).path().into()
}

/// Calls `callback` for each k that is not there yet, in turn and on this thread.
pub fn solve(
    folder: &Path,
    ks: &[usize],
    callback: Callback,
    observer: &dyn Observer,
) -> Result<()> {
    let producers: Vec<_> =
        ks.iter().map(|&k| Call { callback, k, place: place_of(folder, k) }).collect();
    let mut units = Vec::new();
    for producer in &producers {
        units.push(Unit {
            producer,
            files: LevelFiles::new(&Folder::new(folder), producer.k),
            label: format!("k = {}", producer.k),
            is_missing: !producer.place.exists(),
        });
    }
    schedule::run(
        &units,
        Resources { ranks: &Alone, threads: 1, jobs: 1, processes: 1 },
        observer,
        &|_| {},
    )
}

/// Deletes the levels that wait, and what a killed call left of one.
pub fn forget(folder: &Path) -> Result<()> {
    let waiting = waiting_folder(folder);
    for entry in waiting.entries() {
        let name = entry.file_name();
        let Some((k, ending)) = name.trim_start_matches('.').split_once('.') else { continue };
        if k.parse::<usize>().is_ok() && ["npy", "npy.kconv-partial"].contains(&ending) {
            entry.remove().writing(entry.path())?;
        }
    }
    waiting.remove_if_empty();
    Ok(())
}

struct Call<'a> {
    callback: Callback<'a>,
    k: usize,
    place: Place,
}

impl Producer for Call<'_> {
    fn estimate(&self, threads: usize) -> Result<Estimate> {
        Ok(Estimate { work: self.k as f64, useful_threads: threads, bytes: 0.0 })
    }

    fn useful_ranks(&self, _: usize) -> usize {
        1
    }

    fn is_program(&self) -> bool {
        false
    }

    /// Nothing tells what a function depends on. So its levels count only until the study is whole.
    fn fingerprint(&self) -> Option<String> {
        None
    }

    fn reuse(&self, _: &Unit, _: Option<&Unit>, _: &dyn Observer) -> Result<bool> {
        // The caller reads it by its path, so it must not lead outside.
        let opened = self.place.exists().then(|| self.place.open());
        Ok(opened.transpose().reading(self.place.path())?.is_some())
    }

    fn make(&self, _: &Unit, _: &dyn Ranks, _: &dyn Observer) -> Result<()> {
        let draft = Draft::create(&self.place)?;
        (self.callback)(self.k, staging_path(&self.place).path())?;
        Ok(draft.finish()?.commit()?)
    }
}
