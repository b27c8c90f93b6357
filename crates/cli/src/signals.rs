//! The signals that stop a run: Ctrl-C, a closed terminal, and a scheduler's warnings.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use kconv_pipeline::{Error, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ};
use signal_hook::{flag, iterator, low_level};

pub const INTERRUPTED: u8 = 130;
/// Signals this close are one request. `timeout`, for one, signals its command and then the whole group.
const MOMENT: Duration = Duration::from_millis(250);

pub struct Signals {
    stop_requested: Arc<AtomicBool>,
    has_seen_ctrl_c: Arc<AtomicBool>,
    /// Outside the solvers there is nothing to save, and every file is written atomically.
    exits_at_once: Arc<AtomicBool>,
}

/// As SIGHUP is under `nohup`.
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

impl Signals {
    pub fn install() -> Result<Self> {
        let signals = Self {
            stop_requested: Arc::default(),
            has_seen_ctrl_c: Arc::default(),
            exits_at_once: Arc::new(AtomicBool::new(true)),
        };
        signals
            .register()
            .map_err(|error| Error::System(format!("cannot handle signals: {error}")))?;
        Ok(signals)
    }

    fn register(&self) -> std::io::Result<()> {
        // A second Ctrl-C does not wait for the checkpoint.
        let was_asked_before = Arc::new(AtomicBool::new(false));
        for is_at_once in [&was_asked_before, &self.exits_at_once] {
            flag::register_conditional_default(SIGINT, is_at_once.clone())?;
        }
        flag::register(SIGINT, self.has_seen_ctrl_c.clone())?;
        flag::register(SIGINT, self.stop_requested.clone())?;
        let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
        for signal in [SIGTERM, SIGUSR1, SIGXCPU].into_iter().chain(hangup) {
            flag::register_conditional_shutdown(
                signal,
                INTERRUPTED.into(),
                self.exits_at_once.clone(),
            )?;
            flag::register(signal, self.stop_requested.clone())?;
        }
        let mut requests = iterator::Signals::new([SIGINT, SIGTERM, SIGUSR1, SIGXCPU])?;
        std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
            requests.forever().next();
            std::thread::sleep(MOMENT);
            was_asked_before.store(true, SeqCst);
        })?;
        // Once handled, a file-size limit is an error of the write, and not the end of the process.
        flag::register(SIGXFSZ, Arc::default()).map(drop)
    }

    /// While `work` runs, a signal only asks it to stop. One that came too late for it stops what follows.
    pub fn deferred(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        self.exits_at_once.store(false, SeqCst);
        let result = work();
        self.exits_at_once.store(true, SeqCst);
        result.and(if self.is_stop_requested() { Err(Error::Stopped) } else { Ok(()) })
    }

    pub fn is_stop_requested(&self) -> bool {
        self.stop_requested.load(SeqCst)
    }

    /// A shell leaves its loop only if the command died of Ctrl-C, and not if it exited.
    pub fn die_of_ctrl_c(&self) {
        if self.has_seen_ctrl_c.load(SeqCst) {
            // If this fails, the exit status still says what happened.
            let _ = low_level::emulate_default_handler(SIGINT);
        }
    }
}
