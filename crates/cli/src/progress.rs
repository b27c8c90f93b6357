//! Shows the pipeline's progress on standard error, and passes signals on to it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use kconv_pipeline::Observer;
use kconv_text::duration_label;

use crate::console::{has_bars, say, warn};
use crate::signals::Signals;

const BAR_EVERY: Duration = Duration::from_millis(100);
const PLAIN_LINE_EVERY: Duration = Duration::from_secs(10);
const BAR_STEPS: f64 = 1000.0;

pub struct Reporter<'a> {
    signals: &'a Signals,
    /// False on all ranks but the first.
    speaks: bool,
    shows_progress: bool,
    /// Of one task under way. Any news clears it, and the next task to advance takes it.
    meter: Mutex<Option<Meter>>,
}

impl<'a> Reporter<'a> {
    pub fn new(signals: &'a Signals, speaks: bool, is_quiet: bool) -> Self {
        Self { signals, speaks, shows_progress: speaks && !is_quiet, meter: Mutex::default() }
    }

    fn meter(&self) -> MutexGuard<'_, Option<Meter>> {
        self.meter.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Reporter<'_> {
    fn started(&self, task: &str) {
        // On a terminal the bar says so.
        if !has_bars() {
            self.note(&format!("{task}: solving"));
        }
    }

    fn advanced(&self, task: &str, share: f64) {
        if self.shows_progress {
            self.meter().get_or_insert_with(|| Meter::new(task, share)).show(task, share);
        }
    }

    fn note(&self, news: &str) {
        self.meter().take();
        if self.shows_progress {
            say(news);
        }
    }

    fn warning(&self, warning: &str) {
        self.meter().take();
        if self.speaks {
            warn(warning);
        }
    }

    fn should_stop(&self) -> bool {
        self.signals.is_stop_requested()
    }
}

/// A bar on a terminal, and else a line now and then.
struct Meter {
    task: String,
    bar: Option<ProgressBar>,
    start: Instant,
    last_shown: Instant,
    /// What an earlier run left behind.
    share_at_start: f64,
}

impl Meter {
    fn new(task: &str, share_at_start: f64) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}% {msg:<14}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = has_bars().then(|| {
            ProgressBar::new(BAR_STEPS as u64).with_style(style).with_prefix(task.to_string())
        });
        Self {
            task: task.into(),
            bar,
            start: Instant::now(),
            last_shown: Instant::now(),
            share_at_start,
        }
    }

    fn show(&mut self, task: &str, share: f64) {
        let pause = if self.bar.is_some() { BAR_EVERY } else { PLAIN_LINE_EVERY };
        if task != self.task || self.last_shown.elapsed() < pause {
            return;
        }
        self.last_shown = Instant::now();
        let pace = self.start.elapsed().as_secs_f64() / (share - self.share_at_start);
        let left = duration_label(pace * (1.0 - share));
        match &self.bar {
            Some(bar) => {
                bar.set_position((share * BAR_STEPS) as u64);
                bar.set_message(format!("{left} left"));
            }
            None => say(&format!("{task}: {:.0}%, {left} left", 100.0 * share)),
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
