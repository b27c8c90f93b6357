//! Standard output and standard error, either of which may be closed.

use std::collections::BTreeSet;
use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::sync::{Mutex, PoisonError};

use kconv_pipeline::{Error, Result};
use kconv_text::excerpt;

/// A reader that has had enough, like `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::System(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// One line on standard error. If that fails there is nowhere left to say so.
pub fn say(line: &str) {
    let _ = stderr().write_all(format!("{line}\n").as_bytes());
}

/// A doubt that is told before solving comes again with the results, and is then left out.
pub fn warn(warning: &str) {
    static TOLD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if TOLD.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.into()) {
        say(&format!("warning: {}", excerpt(warning, usize::MAX)));
    }
}

pub fn has_colour() -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    // mpirun gives its ranks a terminal even when its own output goes to a file.
    let is_terminal = stdout().is_terminal() && std::env::var_os("OMPI_COMM_WORLD_SIZE").is_none();
    is_terminal && !is_refused && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Whether a line on standard error can be drawn again.
pub fn has_bars() -> bool {
    stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb")
}

pub fn is_one_terminal() -> bool {
    stdout().is_terminal() && stderr().is_terminal()
}
