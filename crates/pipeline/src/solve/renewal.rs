//! `--force`. The old runs are all set aside first, and lose their right to come back as the first new
//! one is stored. So wherever it stops, the levels are all old or all new.

use std::sync::{Mutex, PoisonError};

use kconv_store::folder::Folder;
use kconv_store::run_folder::RunFolder;
use kconv_store::set_aside::SetAside;

use crate::error::Result;

pub struct Renewal {
    set_aside: SetAside,
    old_runs: Mutex<Vec<RunFolder>>,
}

impl Renewal {
    pub fn of(folder: &Folder) -> Self {
        Self { set_aside: SetAside::of(folder), old_runs: Mutex::default() }
    }

    /// Of what was set aside with this fingerprint.
    pub fn replaces(&self, fingerprint: &str) {
        let mut old_runs = self.old_runs.lock().unwrap_or_else(PoisonError::into_inner);
        old_runs.extend(self.set_aside.entries(fingerprint));
    }

    pub fn take_effect(&self) -> Result<()> {
        let mut old_runs = self.old_runs.lock().unwrap_or_else(PoisonError::into_inner);
        if !old_runs.is_empty() {
            self.set_aside.supersede(&old_runs)?;
            old_runs.clear();
        }
        Ok(())
    }
}
