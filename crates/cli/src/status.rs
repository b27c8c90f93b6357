//! How a command ends, if it does not fail.

use crate::console;

#[derive(Clone, Copy)]
pub enum Status {
    Done = 0,
    Missed = 3,
}

impl Status {
    /// The lines are in the summary already. Programs find them on standard error.
    pub fn after(misses: &[String]) -> Self {
        if !console::is_one_terminal() {
            for line in misses {
                console::say(&kconv_text::excerpt(line, 1000));
            }
        }
        if misses.is_empty() { Self::Done } else { Self::Missed }
    }
}
