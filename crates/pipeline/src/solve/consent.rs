//! A study file may come from anyone, so its commands run only with the caller's consent.

use std::collections::BTreeMap;

use kconv_study::outside::ProgramRun;
use kconv_study::outside::inputs::Input;
use kconv_study::{Member, Study};
use kconv_text::{bytes_label, counted, excerpt};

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
    let runs = study.cases.iter().flat_map(|case| case.members()).filter_map(Member::program);
    let inputs: BTreeMap<_, _> =
        runs.flat_map(|run| &run.inputs).map(|own| (&own.source, own)).collect();
    if !inputs.is_empty() {
        text += "It gets copies of\n";
        text.extend(inputs.values().map(|input| input_line(input)));
    }
    Err(Error::Input(
        text + "If you trust it and its inputs, give --allow-commands; in Python, allow_commands=True.",
    ))
}

fn input_line(input: &Input) -> String {
    let size = bytes_label(input.files.iter().map(|file| file.size as f64).sum());
    let mut line = format!("  {} (", excerpt(&input.source.to_string_lossy(), usize::MAX));
    if input.source.is_dir() {
        line += &format!("{}, ", counted(input.files.len() as u64, "file"));
    }
    format!("{line}{size})\n")
}
