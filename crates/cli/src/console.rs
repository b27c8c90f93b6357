//! Standard output and standard error, either of which may be closed, and progress.

use std::io::{ErrorKind, IsTerminal, Write, stderr, stdout};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use kconv_analysis::write::Terminal;
use kconv_core::text::excerpt;
use kconv_store::{Error, Result};

const PLAIN_LINE_EVERY: Duration = Duration::from_secs(10);
const BAR_STEPS: f64 = 1000.0;

/// A reader that has had enough, like `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// One line on standard error. If that fails there is nowhere left to say so.
pub fn say(line: &str) {
    let _ = stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn warn(warning: &str) {
    say(&format!("warning: {}", excerpt(warning, usize::MAX)));
}

pub fn terminal() -> Terminal {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    // mpirun gives its ranks a terminal even when its own output goes to a file.
    let is_terminal = stdout().is_terminal() && std::env::var_os("OMPI_COMM_WORLD_SIZE").is_none();
    Terminal {
        has_colour: is_terminal
            && !is_refused
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb"),
    }
}

pub fn duration_label(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// Reports on one level.
pub struct Reporter {
    pub label: String,
    /// False on all ranks but the first.
    pub speaks: bool,
    pub is_quiet: bool,
}

impl Reporter {
    pub fn tell(&self, news: &str) {
        if self.speaks && !self.is_quiet {
            say(&format!("{}: {news}", self.label));
        }
    }

    /// For news that a progress bar makes plain enough.
    pub fn tell_unless_terminal(&self, news: &str) {
        if !stderr().is_terminal() {
            self.tell(news);
        }
    }

    pub fn warn(&self, warning: &str) {
        if self.speaks {
            warn(&format!("{}: {warning}", self.label));
        }
    }

    /// `done` is the share that an earlier run left behind.
    pub fn progress(&self, done: f64) -> Progress<'_> {
        let has_bar = self.speaks && !self.is_quiet && stderr().is_terminal();
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {msg:<14}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = has_bar.then(|| {
            ProgressBar::new(BAR_STEPS as u64).with_style(style).with_prefix(self.label.clone())
        });
        Progress {
            reporter: self,
            bar,
            start: Instant::now(),
            last_shown: Instant::now(),
            done_at_start: done,
        }
    }
}

pub struct Progress<'a> {
    reporter: &'a Reporter,
    bar: Option<ProgressBar>,
    start: Instant,
    last_shown: Instant,
    done_at_start: f64,
}

impl Progress<'_> {
    pub fn show(&mut self, done: f64) {
        if self.last_shown.elapsed()
            < if self.bar.is_some() { Duration::from_millis(100) } else { PLAIN_LINE_EVERY }
        {
            return;
        }
        self.last_shown = Instant::now();
        let left = duration_label(
            self.start.elapsed().as_secs_f64() * (1.0 - done) / (done - self.done_at_start),
        );
        match &self.bar {
            Some(bar) => {
                bar.set_position((done * BAR_STEPS) as u64);
                bar.set_message(format!("{left} left"));
            }
            None => self.reporter.tell(&format!("{:.0}%, {left} left", 100.0 * done)),
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
