//! Ctrl-C, SIGTERM, and the SIGUSR1 that Slurm sends before a time limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use kconv_pipeline::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::flag;

pub const INTERRUPTED: u8 = 130;

pub struct Signals {
    stop_requested: Arc<AtomicBool>,
    /// Outside the solvers there is nothing to save, and every file is written atomically.
    exits_at_once: Arc<AtomicBool>,
}

impl Signals {
    pub fn install() -> Result<Self> {
        let signals =
            Self { stop_requested: Arc::default(), exits_at_once: Arc::new(AtomicBool::new(true)) };
        let register = || -> std::io::Result<()> {
            // A second Ctrl-C does not wait for the checkpoint.
            flag::register_conditional_shutdown(
                SIGINT,
                INTERRUPTED.into(),
                signals.stop_requested.clone(),
            )?;
            for signal in [SIGINT, SIGTERM, SIGUSR1] {
                flag::register_conditional_shutdown(
                    signal,
                    INTERRUPTED.into(),
                    signals.exits_at_once.clone(),
                )?;
                flag::register(signal, signals.stop_requested.clone())?;
            }
            // Once handled, a file-size limit is an error of the write, and not the end of the process.
            flag::register(SIGXFSZ, Arc::default()).map(drop)
        };
        register().map_err(|error| Error::System(format!("cannot handle signals: {error}")))?;
        Ok(signals)
    }

    /// While `work` runs, a signal only asks it to stop.
    pub fn deferred<T>(&self, work: impl FnOnce() -> T) -> T {
        self.exits_at_once.store(false, SeqCst);
        let result = work();
        self.exits_at_once.store(true, SeqCst);
        result
    }

    pub fn is_stop_requested(&self) -> bool {
        self.stop_requested.load(SeqCst)
    }
}
