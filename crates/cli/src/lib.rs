//! The `kconv` program. This library exists for its tests and benchmarks, and is not a stable API.
#![doc(hidden)]

mod args;
mod commands;
mod console;
mod launch;
mod memory;
#[cfg(feature = "mpi")]
mod mpi_ranks;
pub mod schemes;
mod signals;
mod solve;
pub mod studies;

use std::process::ExitCode;

use clap::Parser;
use kconv_store::{Error, Result};

use args::{Arguments, Command};
use launch::Launch;

/// How a command ended, short of an error.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Done,
    Interrupted,
}

pub fn main() -> ExitCode {
    // Of several ranks only the first speaks, or fails: a launcher kills all the others as soon as
    // one exits with an error, which could cut that one message off.
    let launch = Launch::detect();
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command,
        Err(error) if launch.is_first() => error.exit(),
        Err(_) => return ExitCode::SUCCESS,
    };
    match execute(command, launch) {
        _ if !launch.is_first() => ExitCode::SUCCESS,
        Ok(Ending::Done) => ExitCode::SUCCESS,
        Ok(Ending::Interrupted) => ExitCode::from(signals::INTERRUPTED),
        Err(error) => {
            console::say(&format!("error: {error}"));
            ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
        }
    }
}

fn execute(command: Command, launch: Launch) -> Result<Ending> {
    let signals = signals::Signals::install()?;
    match command {
        Command::Run(arguments) => return commands::run::run(&arguments, launch, &signals),
        _ if !launch.is_first() => Ok(()),
        Command::Check(arguments) => commands::check::check(&arguments),
        Command::Analyze(arguments) => commands::analyze::analyze(&arguments),
        Command::Plot(arguments) => commands::analyze::plot(&arguments),
        Command::New { file, from } => commands::new::new(&file, from.as_deref()),
        Command::Slurm(arguments) => commands::slurm::slurm(&arguments),
        Command::List => console::print(&studies::listing()),
        Command::Schema => console::print(&kconv_study::schema::json_schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut <Arguments as clap::CommandFactory>::command(),
                "kconv",
                &mut script,
            );
            console::print(&String::from_utf8_lossy(&script))
        }
    }
    .map(|()| Ending::Done)
}
