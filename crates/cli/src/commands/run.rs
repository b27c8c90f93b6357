//! `kconv run`.

use std::time::Duration;

use kconv_pipeline::{AnalyseOptions, Result, SolveOptions, solve_on_ranks};
use kconv_store::agree;

use super::analyze::analyse_and_print;
use crate::args::RunArguments;
use crate::launch::Launch;
use crate::progress::Reporter;
use crate::signals::Signals;
use crate::studies;

pub fn run(arguments: &RunArguments, launch: &Launch, signals: &Signals) -> Result<()> {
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
        let reporter = Reporter::new(signals, world.is_root(), arguments.quiet);
        signals.deferred(|| {
            solve_on_ranks(&study, &folder, &options, &reporter, world, launch.local_size)
        })
    })?;
    if launch.is_first() && arguments.only.is_none() && arguments.part.is_none() {
        let mut options = AnalyseOptions::default();
        options.removes_stale = true;
        analyse_and_print(&folder, &options)?;
    }
    Ok(())
}
