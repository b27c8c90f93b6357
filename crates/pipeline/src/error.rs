//! What can go wrong.

use serde::{Deserialize, Serialize};

/// Why a call did not finish. Each message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The study is not valid.
    #[error("{0}")]
    Study(String),
    /// An option, a results folder or another solver's file cannot be used.
    #[error("{0}")]
    Input(String),
    /// A level needs more memory than there is. Nothing was solved.
    #[error("{0}")]
    Memory(String),
    /// A scheme could not go on. Finished levels are kept.
    #[error("{0}")]
    Solver(String),
    /// The system refused something, such as a write.
    #[error("{0}")]
    System(String),
    /// The observer asked to stop. The same call goes on from there.
    #[error("stopped on request")]
    Stopped,
}

/// The result of this crate's functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

#[doc(hidden)]
impl From<kconv_store::Error> for Error {
    fn from(error: kconv_store::Error) -> Self {
        match error {
            kconv_store::Error::Input(message) => Self::Input(message),
            kconv_store::Error::Failed(message) => Self::System(message),
        }
    }
}

#[doc(hidden)]
impl From<kconv_study::Error> for Error {
    fn from(error: kconv_study::Error) -> Self {
        Self::Study(error.to_string())
    }
}
