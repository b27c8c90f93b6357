//! Levels that a caller's function computes. They wait in the results folder until all are there, and
//! are then imported.

use std::path::{Path, PathBuf};

use kconv_core::ranks::{Alone, Ranks};
use kconv_store::WithPath;
use kconv_store::folder::Folder;
use kconv_store::level::LevelFiles;
use kconv_store::staged::{Draft, remove_if_present, staging_path};

use crate::error::Result;
use crate::observer::Observer;
use crate::schedule::{self, Estimate, Producer, Resources, Unit};

/// `callback(k, path)` writes the level k to that path, as a `.npy` file.
pub type Callback<'a> = &'a (dyn Fn(usize, &Path) -> Result<()> + Sync);

fn waiting_folder(folder: &Path) -> PathBuf {
    folder.join("runs").join("given")
}

pub fn path_of(folder: &Path, k: usize) -> PathBuf {
    waiting_folder(folder).join(format!("{k}.npy"))
}

/// Calls `callback` for each k that is not there yet, in turn and on this thread.
pub fn solve(
    folder: &Path,
    ks: &[usize],
    callback: Callback,
    observer: &dyn Observer,
) -> Result<()> {
    let producers: Vec<_> =
        ks.iter().map(|&k| Call { callback, k, path: path_of(folder, k) }).collect();
    let mut units = Vec::new();
    for producer in &producers {
        units.push(Unit {
            producer,
            files: LevelFiles::new(&Folder::new(folder), &producer.k.to_string()),
            label: format!("k = {}", producer.k),
            is_missing: !producer.path.exists(),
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
    for entry in std::fs::read_dir(&waiting).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let Some((k, ending)) = name.trim_start_matches('.').split_once('.') else { continue };
        if k.parse::<usize>().is_ok() && ["npy", "partial", "npy.kconv-partial"].contains(&ending) {
            remove_if_present(&entry.path()).writing(&entry.path())?;
        }
    }
    // Fails, as it should, while anything else is left in it.
    let _ = std::fs::remove_dir(waiting);
    Ok(())
}

struct Call<'a> {
    callback: Callback<'a>,
    k: usize,
    path: PathBuf,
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
        Ok(self.path.exists())
    }

    fn make(&self, _: &Unit, _: &dyn Ranks, _: &dyn Observer) -> Result<()> {
        let draft = Draft::create(&self.path)?;
        (self.callback)(self.k, &staging_path(&self.path))?;
        Ok(draft.finish()?.commit()?)
    }
}
