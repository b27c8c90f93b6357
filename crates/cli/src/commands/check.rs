//! `kconv check`.

use kconv_core::level_name::LevelName;
use kconv_pipeline::{EnsemblePlan, LevelPlan, Result, plan};
use kconv_store::folder::Folder;
use kconv_text::{bytes_label, counted, duration_label, product_label, significant};

use crate::args::StudyArguments;
use crate::console::{print, warn};
use crate::studies;

pub fn check(arguments: &StudyArguments) -> Result<()> {
    let study = studies::open(arguments)?;
    let plan = plan(&study)?;
    let mut text = String::new();
    for case in &study.0.cases {
        text.extend(case.folder.iter().map(|name| format!("--- # {name}\n")));
        text += &format!("{}#\n", case.resolved);
        text += &row(["level", "cells", "memory", "steps", "cell updates"]);
        text.extend(plan.levels.iter().filter(|level| level.case == case.folder).map(level_row));
        if !case.gas.is_empty() {
            text += "# Steps are estimated by the scheme's own rule, at the start; at shocks `sufficient` takes many more.\n";
        }
        let mut has_program = false;
        for member in case.members() {
            has_program |= member.program().is_some();
            text.extend(
                member
                    .program()
                    .map(|run| format!("# {:<10}runs {}\n", member.name(), run.shown())),
            );
        }
        let levels = plan.levels.iter().filter(|level| level.case == case.folder);
        let advice = levels.clone().find_map(|level| level.advice.as_ref());
        text.extend(advice.map(|advice| format!("# {advice}\n")));
        text.extend(viscosity_line(levels.clone()));
        if has_program {
            text += "# The program's own time and memory are not known. `kconv run` starts it only with --allow-commands.\n";
        } else {
            text.extend(ensemble_line(
                &levels.filter_map(|level| level.ensemble).collect::<Vec<_>>(),
            ));
        }
        text.extend(case.notes.iter().map(|note| format!("# {note}\n")));
    }
    print(&text)?;
    let bytes: f64 = plan.levels.iter().filter_map(|level| Some(level.ensemble?.bytes)).sum();
    if let Some(free) =
        Folder::new(studies::default_folder(arguments)).free_bytes().filter(|free| bytes > *free)
    {
        warn(&format!(
            "the samples need more than the {} that is free on this disk",
            bytes_label(free)
        ));
    }
    for warning in plan.warnings.iter() {
        warn(warning);
    }
    Ok(())
}

fn row([level, cells, memory, steps, updates]: [&str; 5]) -> String {
    format!("# {level:<10}{cells:>24}{memory:>12}{steps:>12}{updates:>16}\n")
}

fn level_row(level: &LevelPlan) -> String {
    let cells: f64 = level.cells.iter().map(|&cells| cells as f64).product();
    row([
        &level.name,
        &product_label(level.cells.iter().copied()),
        &bytes_label(level.bytes),
        &significant(level.steps, 3),
        &significant(level.steps * cells, 2),
    ])
}

fn viscosity_line<'a>(levels: impl Iterator<Item = &'a LevelPlan>) -> Option<String> {
    let slowed: Vec<_> =
        levels.filter_map(|level| Some((&level.name, level.slowing_by_viscosity?))).collect();
    let names: Vec<LevelName> =
        slowed.iter().filter_map(|own| own.0.clone().try_into().ok()).collect();
    let most = slowed.iter().map(|(_, factor)| *factor).reduce(f64::max)?;
    Some(format!(
        "# The viscosity sets the step at {}. It makes it up to {} times shorter.\n",
        LevelName::listed(&names),
        significant(most, 2)
    ))
}

fn ensemble_line(levels: &[EnsemblePlan]) -> Option<String> {
    let samples = counted(levels.first()?.samples as u64, "sample");
    let seconds = duration_label(levels.iter().map(|level| level.seconds).sum());
    let bytes = bytes_label(levels.iter().map(|level| level.bytes).sum());
    Some(format!(
        "# That is one sample. {samples} take about {seconds} on one core, and {bytes} of disk space.\n"
    ))
}
