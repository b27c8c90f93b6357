//! `kconv check`.

use kconv_core::text::{bytes_label, product_label, significant};
use kconv_pipeline::{LevelPlan, Result, plan};

use crate::args::StudyArguments;
use crate::console::{print, warn};
use crate::studies;

pub fn check(arguments: &StudyArguments) -> Result<()> {
    let study = studies::open(arguments)?;
    let (plan, mut text) = (plan(&study)?, String::new());
    for case in &study.0.cases {
        text.extend(case.folder.iter().map(|name| format!("--- # {name}\n")));
        text += &format!("{}#\n", case.resolved);
        text += &row(["level", "cells", "memory", "steps", "cell updates"]);
        text.extend(plan.levels.iter().filter(|level| level.case == case.folder).map(level_row));
        text += "# Steps are estimated from the initial wave speeds; at shocks `sufficient` takes many more.\n";
        text.extend(case.notes.iter().map(|note| format!("# {note}\n")));
    }
    print(&text)?;
    plan.warnings.iter().for_each(|warning| warn(warning));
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
