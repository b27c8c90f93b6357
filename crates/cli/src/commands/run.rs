//! `kconv run`.

use std::time::Duration;

use kconv_core::ranks::Ranks;
use kconv_pipeline::junit_file::JunitFile;
use kconv_pipeline::{AnalyseOptions, Error, Result, SolveOptions, Study, solve_on_ranks};
use kconv_store::agree;

use super::analyze::analyse_and_print;
use crate::args::{RunArguments, TestFlags};
use crate::junit::reported;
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
    let solve = |world: &dyn Ranks, junit: &mut Option<JunitFile>| {
        agree(world, launch.start_threads(arguments.threads.threads))?;
        let study = agree(world, studies::open(&arguments.study))?;
        let inputs = [vec![arguments.study.study.clone(), folder.clone()], study.inputs()].concat();
        agree(world, junit.as_mut().map_or(Ok(()), |file| file.spare(inputs)))?;
        agree(world, check_expectations(&study, &arguments.test))?;
        let reporter = Reporter::new(signals, world.is_root(), arguments.quiet);
        signals.deferred(|| {
            solve_on_ranks(&study, &folder, &options, &reporter, world, launch.local_size)
        })
    };
    let mut junit = None;
    let solved = launch.with_ranks(|world| {
        let path = arguments.test.junit.as_deref().filter(|_| world.is_root());
        junit = agree(world, path.map(JunitFile::begin).transpose())?;
        solve(world, &mut junit)
    });
    let outcome = solved.and_then(|()| {
        if !launch.is_first() || arguments.only.is_some() || arguments.part.is_some() {
            return Ok(Status::Done);
        }
        let mut options = AnalyseOptions::default();
        options.removes_stale = true;
        options.changes.expect = arguments.test.expect.clone();
        analyse_and_print(&folder, &options, junit.as_ref(), arguments.verbose)
    });
    reported(outcome, junit.as_ref())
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
