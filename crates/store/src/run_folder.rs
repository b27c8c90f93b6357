//! A folder that holds one run, wherever it is: the names of its files, and whether they are whole.

use std::collections::BTreeMap;

use kconv_text::quoted;

use crate::error::{Result, WithPath};
use crate::migrate;
use crate::place::{Place, is_absent};
use crate::records::RunRecord;
use crate::staged::checksum;
use crate::versions;

pub const STATE: &str = "state.npy";
pub const HISTORY: &str = "history.csv";
pub const RECORD: &str = "run.json";
pub const CHECKPOINT: &str = "checkpoint.bin";
/// A level's own cells, if its state is on a common mesh…
pub const CELLS: &str = "cells.bin";
/// …and the share of each cell of that mesh which it covers. Of levels that share one, the first has that of all.
pub const COVERED: &str = "covered.npy";
/// What a program printed.
pub const LOG: &str = "solver.log";
/// The same, while a stored level is run again to check it.
pub const RECHECK_LOG: &str = "recheck.log";

/// The own cells that go with a state's file.
pub fn cells_name(state: &str) -> String {
    if state == STATE { CELLS.into() } else { state.replace(".npy", "-cells.bin") }
}

pub fn snapshot_name(index: usize) -> String {
    format!("snapshots/{index:04}.npy")
}

/// Whether a record or a checkpoint may name this file.
pub(crate) fn is_data_file(name: &str) -> bool {
    let digits = name.trim_matches(|letter: char| !letter.is_ascii_digit());
    [STATE, HISTORY, CELLS, COVERED].contains(&name)
        || digits.parse().is_ok_and(|index| snapshot_name(index) == name)
}

pub(crate) fn check_names(checksums: &BTreeMap<String, u32>) -> Result<(), String> {
    let stranger = checksums.keys().find(|name| !is_data_file(name));
    stranger.map_or(Ok(()), |name| Err(format!("it names the file {}", quoted(name))))
}

pub enum Stored {
    Missing,
    /// Computed from other settings.
    Stale,
    /// With the reason.
    Damaged(String),
    Whole(Box<RunRecord>),
}

/// Whether a file has this checksum; if not, why.
pub(crate) fn verify(file: &Place, expected: u32) -> Result<(), String> {
    let path = file.path();
    match file.open().and_then(checksum) {
        Ok(found) if found == expected => Ok(()),
        Ok(_) => Err(format!("{} is truncated or altered: its checksum is wrong", path.display())),
        Err(error) => Err(format!("{} cannot be read: {error}", path.display())),
    }
}

#[derive(Clone, PartialEq)]
pub struct RunFolder(pub Place);

impl RunFolder {
    pub fn place(&self, file: &str) -> Place {
        self.0.join(file)
    }

    /// The record, whatever its fingerprint, without a look at the other files.
    pub fn record(&self) -> Result<Stored> {
        let place = self.place(RECORD);
        let path = place.path();
        match place.read() {
            Err(error) if is_absent(&error) => Ok(Stored::Missing),
            json => Ok(
                match versions::from_json(path, &json.reading(path)?, migrate::run)?
                    .and_then(|record: RunRecord| check_names(&record.checksums).map(|()| record))
                {
                    Ok(record) => Stored::Whole(Box::new(record)),
                    Err(cause) => {
                        Stored::Damaged(format!("{} is damaged: {cause}", path.display()))
                    }
                },
            ),
        }
    }

    /// Checks the fingerprint, and every file against its checksum.
    pub fn inspect(&self, fingerprint: &str) -> Result<Stored> {
        Ok(match self.record()? {
            Stored::Whole(record) if record.fingerprint != fingerprint => Stored::Stale,
            stored => self.verify_files(stored),
        })
    }

    /// Checks every file, whatever the fingerprint.
    pub fn verified(&self) -> Result<Stored> {
        Ok(self.verify_files(self.record()?))
    }

    fn verify_files(&self, stored: Stored) -> Stored {
        match stored {
            Stored::Whole(record) if !record.checksums.contains_key(STATE) => Stored::Damaged(
                format!("{} has no checksum for the state", self.place(RECORD).path().display()),
            ),
            Stored::Whole(record) => {
                let verified = record
                    .checksums
                    .iter()
                    .try_for_each(|(file, &sum)| verify(&self.place(file), sum));
                verified.map_or_else(Stored::Damaged, |()| Stored::Whole(record))
            }
            other => other,
        }
    }

    /// The record, if it can be read.
    pub fn finished(&self) -> Option<RunRecord> {
        match self.record() {
            Ok(Stored::Whole(record)) => Some(*record),
            _ => None,
        }
    }
}
