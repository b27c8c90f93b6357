//! All that a results folder has set aside: to show it, and to delete it.

use std::time::{Duration, SystemTime};

use crate::error::{Result, WithPath};
use crate::place::Place;
use crate::records::RunRecord;
use crate::run_folder::{CHECKPOINT, LOG, RECORD, RunFolder, is_data_file};
use crate::set_aside::{ORIGIN, SUPERSEDED, SetAside};
use crate::staged::staging_target;

pub struct Entry {
    folder: RunFolder,
    /// Those that kconv put there.
    files: Vec<Place>,
    pub since: SystemTime,
    pub bytes: u64,
}

impl Entry {
    fn at(folder: Place) -> Option<Self> {
        let nanoseconds =
            u64::from_str_radix(folder.file_name().trim_start_matches('.'), 16).ok()?;
        let mut files = [folder.entries(), folder.join("snapshots").entries()].concat();
        files.retain(|file| {
            let name = staging_target(file).name_in(&folder);
            is_data_file(&name) || [RECORD, CHECKPOINT, LOG, ORIGIN].contains(&name.as_str())
        });
        Some(Self {
            bytes: files.iter().filter_map(|file| Some(file.metadata().ok()?.len())).sum(),
            since: SystemTime::UNIX_EPOCH + Duration::from_nanos(nanoseconds),
            folder: RunFolder(folder),
            files,
        })
    }

    /// The folder that it came from, such as `runs/64`.
    pub fn origin(&self) -> String {
        String::from_utf8_lossy(&self.folder.place(ORIGIN).read().unwrap_or_default()).trim().into()
    }

    /// None for a checkpoint.
    pub fn record(&self) -> Option<RunRecord> {
        self.folder.finished()
    }
}

impl SetAside {
    /// The earliest first.
    pub fn inventory(&self) -> Vec<Entry> {
        let folders = self.0.entries().into_iter().flat_map(|group| group.entries());
        let mut entries: Vec<_> = folders.filter_map(Entry::at).collect();
        entries.sort_by_key(|entry| entry.since);
        entries
    }

    pub fn delete(&self, entries: &[Entry]) -> Result<()> {
        let _lock = self.lock()?;
        for Entry { folder, files, .. } in entries {
            files.iter().try_for_each(|file| file.remove().writing(file.path()))?;
            for emptied in [folder.place("snapshots"), folder.0.clone(), folder.0.parent()] {
                emptied.remove_if_empty();
            }
        }
        if self.inventory().is_empty() {
            self.0.join(SUPERSEDED).remove().writing(self.0.path())?;
            self.0.remove_if_empty();
        }
        Ok(())
    }
}
