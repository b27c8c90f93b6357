//! One process with its children, which outlive neither it nor kconv.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use super::guard::Guard;

/// Between the request to end and the kill.
const GRACE: Duration = Duration::from_secs(1);

pub enum Ending {
    /// With its seconds.
    Succeeded(f64),
    /// Completes "the program …".
    Failed(String),
    Stopped,
}

pub struct Process<'a> {
    pub arguments: &'a [OsString],
    pub folder: &'a Path,
    /// No other process has the same.
    pub id: &'a str,
    pub log: &'a File,
    pub timeout: Option<Duration>,
}

impl Process<'_> {
    pub fn run(&self, should_stop: impl Fn() -> bool) -> io::Result<Ending> {
        let mark = format!("KCONV_RUN_{}", self.id);
        let mut guard = Guard::start(&mark)?;
        let mut child = match self.start(&mark) {
            Ok(child) => child,
            Err(error) => {
                guard.dismiss();
                return Ok(Ending::Failed(match error.kind() {
                    ErrorKind::NotFound => {
                        "was not found. It must be on the PATH, or among `inputs`".into()
                    }
                    _ => format!("could not be started: {error}"),
                }));
            }
        };
        guard.watch(&child)?;
        let start = Instant::now();
        let is_late = || self.timeout.is_some_and(|timeout| start.elapsed() > timeout);
        let has_ended = wait(&child, || should_stop() || is_late());
        let seconds = start.elapsed().as_secs_f64();
        if has_ended {
            guard.dismiss();
        } else {
            signal(&child, Signal::TERM);
            let asked = Instant::now();
            wait(&child, || asked.elapsed() > GRACE);
        }
        drop(guard);
        // The process is not reaped yet, so its group's number cannot have passed to another.
        signal(&child, Signal::KILL);
        let status = child.wait()?;
        Ok(match self.timeout {
            _ if has_ended && status.success() => Ending::Succeeded(seconds),
            _ if should_stop() => Ending::Stopped,
            Some(timeout) if !has_ended => {
                Ending::Failed(format!("passed its timeout of {} s", timeout.as_secs_f64()))
            }
            _ => Ending::Failed(describe(status)),
        })
    }

    fn start(&self, mark: &str) -> io::Result<Child> {
        let program = Path::new(&self.arguments[0]);
        let among_inputs = std::path::absolute(self.folder)?.join(program);
        let is_input = program.components().count() > 1 || among_inputs.is_file();
        let mut command = Command::new(if is_input { &among_inputs } else { program });
        command.args(&self.arguments[1..]).current_dir(self.folder).env(mark, "1").process_group(0);
        command.stdin(Stdio::null()).stdout(self.log.try_clone()?).stderr(self.log.try_clone()?);
        // While another thread starts its own process, that holds the program's new copy open for a moment.
        for _ in 0..200 {
            match command.spawn() {
                Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => {
                    sleep(Duration::from_millis(5))
                }
                outcome => return outcome,
            }
        }
        command.spawn()
    }
}

/// Whether the process has ended, before `gives_up` said so. It is left to be reaped.
fn wait(child: &Child, gives_up: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    while matches!(waitid(WaitId::Pid(Pid::from_child(child)), options), Ok(None)) {
        if gives_up() {
            return false;
        }
        // So the time is right to a hundredth.
        sleep((start.elapsed() / 100).clamp(Duration::from_micros(100), Duration::from_millis(50)));
    }
    true
}

fn signal(child: &Child, signal: Signal) {
    // Fails if nothing is left of the group.
    let _ = kill_process_group(Pid::from_child(child), signal);
}

fn describe(status: ExitStatus) -> String {
    match (status.code(), status.signal()) {
        (Some(code), _) => format!("ended with status {code}"),
        (_, signal) => format!("was killed by signal {}", signal.unwrap_or_default()),
    }
}
