//! `checkpoint.bin`.

use std::io::{self, Read};

use kconv_core::history::{Entries, Step};
use kconv_settings::fingerprint::fingerprint;
use serde_json::{Value, json};

use super::{fill, settings, take};
use crate::history;

#[derive(Clone, Copy, Default)]
pub enum CheckpointFormat {
    #[default]
    Current,
    Former {
        heeded_forces: bool,
        began_with_version_1: bool,
    },
}

impl CheckpointFormat {
    /// Migrates a header, and notes what it tells of the rest.
    pub fn migrate(&mut self, header: &mut Value) {
        fill(header, "logbook", json!({}));
        let Some(logbook) = header.get_mut("logbook") else { return };
        *self = Self::Former {
            heeded_forces: logbook.get("steps_limited_by_forces").is_some(),
            began_with_version_1: take(logbook, "earlier_numerics_until").is_some(),
        };
    }

    /// One whose numerics no longer exist is for no settings.
    pub fn is_for(self, stored_fingerprint: &str, settings: &Value) -> bool {
        match self {
            Self::Current => stored_fingerprint == fingerprint(settings),
            Self::Former { heeded_forces, began_with_version_1 } => {
                stored_fingerprint == settings::former_fingerprint(settings)
                    && (heeded_forces || !settings::is_forced(settings))
                    && !began_with_version_1
            }
        }
    }

    pub fn read_row(self, file: &mut impl Read, entries: Entries) -> io::Result<Step> {
        if matches!(self, Self::Current) {
            return history::read_row(file);
        }
        let mut word = || {
            let mut bytes = [0; 8];
            file.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
        };
        let number = f64::from_bits;
        // In the order of the file.
        Ok(Step {
            time: number(word()?),
            dt: number(word()?),
            mass: number(word()?),
            energy: number(word()?),
            momentum: [word()?, word()?, word()?].map(number),
            energy_outflow: number(word()?),
            rho_min: number(word()?),
            eta: number(word()?),
            eta_margin: number(word()?),
            inflow_margin: number(word()?),
            newton_iterations: word()?,
            linear_iterations: word()?,
            retakes: word()?,
            entropy: if entries.has_entropy { number(word()?) } else { 0.0 },
            entropy_outflow: if entries.has_entropy { number(word()?) } else { 0.0 },
            viscous_dissipation: if entries.is_viscous { number(word()?) } else { 0.0 },
        })
    }
}
