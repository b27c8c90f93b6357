//! `kconv run`.

use std::time::Duration;

use kconv_pipeline::{AnalyseOptions, Error, Result, SolveOptions, Study, solve_on_ranks};
use kconv_store::agree;

use super::analyze::analyse_and_print;
use crate::args::{RunArguments, TestFlags};
use crate::launch::Launch;
use crate::progress::Reporter;
use crate::signals::Signals;
use crate::status::Status;
use crate::studies;

pub fn run(arguments: &RunArguments, launch: &Launch, signals: &Signals) -> Result<Status> {
    let folder = arguments.out.clone().unwrap_or_else(|| studies::default_folder(&arguments.study));
    let mut options = SolveOptions::default();
    options.only = arguments.only.clone();
    options.case = arguments.case.clone();
    options.part = arguments.part;
    options.allow_commands = arguments.allow_commands;
    options.jobs = arguments.jobs.into();
    options.force = arguments.force;
    options.checkpoint_every = Duration::from_secs_f64(arguments.checkpoint_every);
    launch.with_ranks(|world| {
        agree(world, launch.start_threads(arguments.threads.threads))?;
        let study = agree(world, studies::open(&arguments.study))?;
        agree(world, check_expectations(&study, &arguments.test))?;
        let reporter = Reporter::new(signals, world.is_root(), arguments.quiet);
        signals.deferred(|| {
            solve_on_ranks(&study, &folder, &options, &reporter, world, launch.local_size)
        })
    })?;
    if launch.is_first() && arguments.only.is_none() && arguments.part.is_none() {
        let mut options = AnalyseOptions::default();
        options.removes_stale = true;
        options.changes.expect = arguments.test.expect.clone();
        return analyse_and_print(
            &folder,
            &options,
            arguments.test.junit.as_deref(),
            arguments.verbose,
        );
    }
    Ok(Status::Done)
}

/// So that a mistyped name does not wait for the solving.
fn check_expectations(study: &Study, flags: &TestFlags) -> Result<()> {
    for case in &study.0.cases {
        let quantities: Vec<&str> =
            case.analysis.quantities.iter().map(|own| own.name.as_str()).collect();
        for own in &flags.expect {
            let refused = |cause| Error::Input(format!("--expect {}: {cause}", own.key()));
            own.check(&case.variables, &quantities).map_err(refused)?;
        }
        if flags.junit.is_some() && flags.expect.is_empty() && case.expect.is_empty() {
            return Err(Error::Input(
                "--junit: nothing is expected; give `expect` or --expect".into(),
            ));
        }
    }
    Ok(())
}
