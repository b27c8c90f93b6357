//! A results folder: its locks, and the record of its study.

use std::fs::{File, TryLockError};
use std::path::Path;

use crate::error::{Error, Result, WithPath};
use crate::migrate;
use crate::place::Place;
use crate::records::{STUDY_FILE, StudyRecord, is_plain_name};
use crate::staged::Staged;
use crate::versions;

pub(crate) const OWN_FILES: &str = "kconv-files.txt";
const LOCKS: &str = ".kconv-locks";

#[derive(Clone, Debug)]
pub struct Folder {
    pub place: Place,
}

/// Held until dropped. The system releases it when a process dies, so none is ever stale.
pub struct Lock(#[allow(dead_code, reason = "kept open to hold the lock")] Option<File>);

impl Folder {
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { place: Place::root(path.as_ref()) }
    }

    pub fn path(&self) -> &Path {
        self.place.path()
    }

    /// The folder of a sweep's case, or this one.
    pub fn case(&self, name: Option<&str>) -> Self {
        name.map_or_else(|| self.clone(), |name| Self { place: self.place.join(name) })
    }

    /// Whether kconv has written here.
    pub fn holds_results(&self) -> bool {
        let is_own_record =
            |json: Vec<u8>| json.windows(16).take(40).any(|text| text == b"\"format_version\"");
        [OWN_FILES, LOCKS].iter().any(|name| self.place.join(name).exists())
            || self.place.join(STUDY_FILE).read().is_ok_and(is_own_record)
    }

    fn lock_file(&self, name: &str) -> Result<(Place, File)> {
        let place = self.place.join(LOCKS).join(name);
        place.parent().create_folder().writing(place.parent().path())?;
        let file = place.open_for_writing(true).writing(place.path())?;
        Ok((place, file))
    }

    /// Waits until no other process holds the lock of this name.
    pub fn lock(&self, name: &str) -> Result<Lock> {
        let (place, file) = self.lock_file(name)?;
        file.lock().map_err(|error| cannot_lock(place.path(), &error))?;
        Ok(Lock(Some(file)))
    }

    /// None if another process holds it.
    pub fn try_lock(&self, name: &str) -> Result<Option<Lock>> {
        let (place, file) = self.lock_file(name)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Lock(Some(file)))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(cannot_lock(place.path(), &error)),
        }
    }

    /// Keeps writers out, without writing: a folder that has no such lock has no writer.
    pub fn lock_for_reading(&self, name: &str) -> Lock {
        Lock(
            self.place.join(LOCKS).join(name).open().ok().filter(|file| file.lock_shared().is_ok()),
        )
    }

    /// The bytes that may still be written here; none if the system does not say. The folder need not exist.
    pub fn free_bytes(&self) -> Option<f64> {
        let path = std::path::absolute(self.path()).ok()?;
        let disk = path.ancestors().find_map(|folder| rustix::fs::statvfs(folder).ok())?;
        (disk.f_blocks > 0).then_some(disk.f_bavail as f64 * disk.f_frsize as f64)
    }

    /// The outer error is a newer format; the inner one says why there is no usable record.
    fn find_study(&self) -> Result<Result<StudyRecord, String>> {
        let place = self.place.join(STUDY_FILE);
        let record = match place.read() {
            Ok(json) => {
                versions::from_json(place.path(), &json, |stored| migrate::study(stored, self))?
            }
            Err(error) => Err(error.to_string()),
        };
        Ok(record.and_then(|record| match &record {
            StudyRecord::Case(case) => case.check().map(|()| record),
            StudyRecord::Sweep(sweep) => {
                let is_whole = sweep.cases.iter().all(|case| {
                    is_plain_name(&case.folder) && case.values.len() == sweep.keys.len()
                });
                if is_whole && !sweep.cases.is_empty() && sweep.paper.is_sound() {
                    Ok(record)
                } else {
                    Err("its list of cases, tables or figures is damaged".into())
                }
            }
        }))
    }

    pub fn study(&self) -> Result<StudyRecord> {
        self.find_study()?.map_err(|cause| {
            let path = self.path().join(STUDY_FILE);
            Error::Input(format!(
                "cannot use {}: {cause}. `kconv run` writes it once the levels are solved",
                path.display()
            ))
        })
    }

    /// Refuses a folder of a newer format, or with foreign files under the main names, before
    /// any time is spent on solving.
    pub fn prepare(&self) -> Result<()> {
        if self.find_study()?.is_ok() {
            self.adopt(vec![STUDY_FILE.to_string()])?;
        }
        self.require_free(
            &[STUDY_FILE, "errors.csv", "relative_entropy.csv", "report.html"].map(String::from),
        )
    }

    pub fn write_study(&self, record: &StudyRecord) -> Result<()> {
        let _lock = self.lock("study")?;
        self.put(vec![Staged::holding(&self.place.join(STUDY_FILE), &versions::to_json(record))?])
    }
}

fn cannot_lock(path: &Path, error: &std::io::Error) -> Error {
    Error::Failed(format!(
        "cannot lock {}: {error}. The results folder must be on a file system with locks",
        path.display()
    ))
}
