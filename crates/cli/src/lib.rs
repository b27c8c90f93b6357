//! The `kconv` program: arguments, console, signals, MPI and Slurm around the pipeline library.
//!
//! Internal to kconv. It is a library so that the Python package can be the program too.
#![doc(hidden)]

mod args;
mod commands;
mod console;
mod junit;
mod launch;
#[cfg(feature = "mpi")]
mod mpi_ranks;
mod progress;
mod signals;
mod status;
mod studies;

use std::ffi::OsString;

use clap::Parser;
use kconv_pipeline::junit_file::JunitFile;
use kconv_pipeline::{Error, Result};

use args::{Arguments, Command};

pub use commands::analyze::parse_analysis_flags;
use launch::Launch;
use signals::Signals;
use status::Status;
pub use studies::folder_for;

/// Returns the exit status. `program` has the words that start kconv, if it is no file of its own.
pub fn main(arguments: impl IntoIterator<Item = OsString>, program: Option<&[String]>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let command =
        Arguments::try_parse_from(&arguments).map(|own| own.command).unwrap_or_else(|error| {
            if let Some(path) = junit::path_among(&arguments).filter(|_| error.use_stderr()) {
                let _ = JunitFile::begin(&path);
            }
            error.exit()
        });
    let launch = Launch::detect();
    let outcome = Signals::install().and_then(|signals| {
        execute(command, &launch, &signals, program).inspect_err(|error| {
            if *error == Error::Stopped && launch.is_first() {
                signals.die_of_ctrl_c();
            }
        })
    });
    match outcome {
        // Of several ranks only the first speaks, or fails: a launcher kills all the others as soon
        // as one exits with an error, which could cut that one message off.
        _ if !launch.is_first() => 0,
        Ok(status) => status as u8,
        Err(Error::Stopped) => signals::INTERRUPTED,
        Err(error) => {
            console::say(&format!("error: {error}"));
            let is_bad_input =
                matches!(error, Error::Study(_) | Error::Input(_) | Error::Memory(_));
            if is_bad_input { 2 } else { 1 }
        }
    }
}

fn execute(
    command: Command,
    launch: &Launch,
    signals: &Signals,
    program: Option<&[String]>,
) -> Result<Status> {
    let outcome = match command {
        Command::Run(arguments) => return commands::run::run(&arguments, launch, signals),
        Command::Check(arguments) => commands::check::check(&arguments),
        Command::Analyze(arguments) => {
            return junit::reporting(arguments.test.junit.as_deref(), |junit| {
                commands::analyze::analyze(&arguments, junit, signals)
            });
        }
        Command::Plot(arguments) => commands::plot::plot(&arguments),
        Command::Extrapolate(arguments) => {
            return junit::reporting(arguments.test.junit.as_deref(), |junit| {
                commands::extrapolate::extrapolate(&arguments, junit)
            });
        }
        Command::New { file, from } => commands::new::new(&file, from.as_deref()),
        Command::Slurm(arguments) => commands::slurm::slurm(&arguments, program),
        Command::Clean { dir, delete } => commands::clean::clean(&dir, delete),
        Command::List => console::print(&studies::listing()?),
        Command::Schema => console::print(&kconv_study::schema::json_schema()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let mut command = <Arguments as clap::CommandFactory>::command();
            clap_complete::generate(shell, &mut command, "kconv", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    };
    outcome.map(|()| Status::Done)
}
