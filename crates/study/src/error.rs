//! A problem as the user sees it, with its place in the study's text.

use std::fmt;

use kconv_sampling::problem::{Place, Problem};
use kconv_text::excerpt;

/// A problem, ready to print.
#[derive(Clone, Debug)]
pub struct Error(pub String);

impl Error {
    pub(crate) fn of(problem: Problem, name: &str, text: &str) -> Self {
        const CONTEXT: usize = 60;
        let cause = excerpt(&problem.cause, 1000);
        match problem.place {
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

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
