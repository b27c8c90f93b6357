//! What is wrong with a study, and where.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// Both count from 1; the column counts characters.
    File { line: usize, column: usize },
    /// The `KEY=VALUE` of a `--set` flag.
    Flag(Arc<str>),
}

impl Place {
    pub fn shifted(&self, characters: usize) -> Self {
        match *self {
            Self::File { line, column } => Self::File { line, column: column + characters },
            Self::Flag(_) => self.clone(),
        }
    }

    pub fn problem(&self, cause: impl Into<String>) -> Problem {
        Problem { place: self.clone(), cause: cause.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub place: Place,
    pub cause: String,
}
