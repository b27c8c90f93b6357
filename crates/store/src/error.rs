//! Errors that name their file, and that all ranks can agree on.

use std::io::{self, ErrorKind};
use std::path::Path;

use kconv_core::ranks::Ranks;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::place::LeadsOutside;

#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum Error {
    /// What the user gave cannot be used.
    #[error("{0}")]
    Input(String),
    /// Work failed on the way.
    #[error("{0}")]
    Failed(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

pub trait WithPath<T> {
    fn reading(self, path: &Path) -> Result<T>;

    fn writing(self, path: &Path) -> Result<T>;
}

impl<T> WithPath<T> for io::Result<T> {
    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|error| of_kind(&error, format!("cannot read {}: {error}", path.display())))
    }

    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| {
            let advice = match error.kind() {
                ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                    ". Free some space and run the same command again; earlier results are untouched"
                }
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                    ". Make the folder writable, or choose another with --out"
                }
                _ => "",
            };
            of_kind(&error, format!("cannot write {}: {error}{advice}", path.display()))
        })
    }
}

fn of_kind(error: &io::Error, message: String) -> Error {
    let is_bad_input = error.get_ref().is_some_and(|cause| cause.is::<LeadsOutside>());
    if is_bad_input { Error::Input(message) } else { Error::Failed(message) }
}

/// Fails on every rank, with the lowest rank's error, if it fails on any.
pub fn agree<T, E>(ranks: &dyn Ranks, result: Result<T, E>) -> Result<T, E>
where
    E: Serialize + DeserializeOwned,
{
    let own =
        result.as_ref().err().and_then(|error| serde_json::to_vec(error).ok()).unwrap_or_default();
    let all = ranks.gather_bytes(&own);
    match serde_json::Deserializer::from_slice(&all).into_iter().next() {
        Some(Ok(error)) => Err(error),
        _ => result,
    }
}

/// Runs `work` on the root, and fails on all ranks if it fails.
pub fn on_root<T: Default, E>(
    ranks: &dyn Ranks,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T, E>
where
    E: Serialize + DeserializeOwned,
{
    agree(ranks, if ranks.is_root() { work() } else { Ok(T::default()) })
}
