//! A study file may come from anyone, so its commands run only with the caller's consent.

use kconv_study::outside::ProgramRun;
use kconv_study::{Member, Study};

use crate::error::{Error, Result};
use crate::program::reading;

const MOST_SHOWN: usize = 20;

/// The coarsest run of each case.
fn first_runs(study: &Study) -> impl Iterator<Item = &ProgramRun> {
    study.cases.iter().filter_map(|case| case.members().into_iter().find_map(Member::program))
}

/// Finds what is wrong with `solver.read`, before anything runs.
pub fn check_reading(study: &Study) -> Result<()> {
    let checked = first_runs(study).try_for_each(|run| reading::options(run).map(drop));
    checked.map_err(|cause| Error::Study(format!("`solver.read`: {cause}")))
}

/// Fails with the commands, if the study has any and they are not allowed.
pub fn require(study: &Study, is_allowed: bool) -> Result<()> {
    let mut commands: Vec<String> = first_runs(study).map(ProgramRun::shown).collect();
    commands.dedup();
    if is_allowed || commands.is_empty() {
        return Ok(());
    }
    let mut text =
        String::from("the study runs a program, on each mesh. For the coarsest, the command is\n");
    text.extend(commands.iter().take(MOST_SHOWN).map(|command| format!("  {command}\n")));
    if commands.len() > MOST_SHOWN {
        text +=
            &format!("  … and {} more, which `kconv check` shows\n", commands.len() - MOST_SHOWN);
    }
    Err(Error::Input(
        text + "If you trust it and its inputs, give --allow-commands; in Python, allow_commands=True.",
    ))
}
