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
    pub(crate) fn in_file(self, name: &str, text: &str) -> Error {
        const CONTEXT: usize = 60;
        let cause = excerpt(&self.cause, 1000);
        match self.place {
            Place::Flag(flag) => Error(format!("--set {}: {cause}", excerpt(&flag, 80))),
            Place::File { line, column } => {
                let source = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
                let skipped = column.saturating_sub(CONTEXT);
                let shown =
                    excerpt(&source.chars().skip(skipped).collect::<String>(), CONTEXT + 25);
                let (gutter, indent) = (format!("line {line}"), column - skipped);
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
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// The user's text as a message quotes it.
pub fn quoted(text: &str) -> String {
    format!("`{}`", excerpt(text, 60))
}

/// The candidate that `typed` is most likely a misspelling of.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = excerpt(typed, 60).to_lowercase();
    let allowed = (typed.chars().count() + 1) / 3;
    let distance = |candidate: &str| {
        let candidate = excerpt(candidate, 60).to_lowercase();
        let shares_start = typed.len().min(candidate.len()) >= 3
            && (candidate.starts_with(&typed) || typed.starts_with(&candidate));
        strsim::osa_distance(&typed, &candidate).min(if shares_start {
            allowed
        } else {
            usize::MAX
        })
    };
    let scored = candidates.into_iter().map(|candidate| (distance(candidate), candidate));
    scored
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// "did you mean …?" if a candidate is near, and else the list of them.
pub fn suggestion(typed: &str, candidates: &[&str]) -> String {
    match nearest(typed, candidates.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("expected one of: {}", candidates.join(", ")),
    }
}
