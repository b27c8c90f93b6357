//! What is wrong with a study, and where.

use std::fmt;
use std::sync::Arc;

use kconv_core::text::excerpt;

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
    place: Place,
    pub cause: String,
}

impl Problem {
    pub fn in_file(self, name: &str, text: &str) -> Error {
        const CONTEXT: usize = 60;
        let cause = excerpt(&self.cause, 1000);
        match self.place {
            Place::Flag(flag) => Error(format!("--set {}: {cause}", excerpt(&flag, 80))),
            Place::File { line, column } => {
                let source = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
                let skipped = column.saturating_sub(CONTEXT);
                let shown =
                    excerpt(&source.chars().skip(skipped).collect::<String>(), CONTEXT + 25);
                let gutter = format!("line {line}");
                let indent = column - skipped;
                let blank = " ".repeat(gutter.len());
                Error(format!(
                    "{name}:{line}:{column}: {cause}\n  {gutter} | {shown}\n  {blank} |{:indent$}^",
                    ""
                ))
            }
        }
    }
}

/// A problem, ready to print.
#[derive(Clone, Debug)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
