//! `kconv check`, and the check of the initial data that `kconv run` shares.

use std::collections::HashSet;

use kconv_core::grid::share;
use kconv_core::ranks::{Alone, Ranks};
use kconv_core::text::{bytes_label, product_label, significant};
use kconv_core::time_loop::MAX_STEPS;
use kconv_settings::method::{Method, TimeStep};
use kconv_store::Result;
use kconv_study::{Case, Level, Problem};

use crate::args::StudyArguments;
use crate::console::{print, warn};
use crate::{memory, studies};

/// A mesh with more sample points than this is checked only as it is set up, so that the check
/// never takes more than seconds.
const MOST_POINTS: f64 = 3e8;

/// Samples each distinct initial state once.
#[derive(Default)]
pub struct InitialCheck(HashSet<String>);

impl InitialCheck {
    pub fn level(&mut self, case: &Case, level: &Level, ranks: &dyn Ranks) -> Result<(), Problem> {
        if !self.0.insert(case.initial_settings(level).to_string()) {
            return Ok(());
        }
        let mesh = case.mesh(level)?;
        if level.cell_count() * (case.initial.samples as f64).powi(case.dims() as i32) > MOST_POINTS
        {
            return Ok(());
        }
        case.sample(&mesh, share(mesh.row_count(), ranks.size(), ranks.rank()), |_| ())
    }
}

pub fn check(arguments: &StudyArguments) -> Result<()> {
    let study = studies::open(&arguments.study, &arguments.set)?;
    let (mut initial, mut text, mut warnings) =
        (InitialCheck::default(), String::new(), Vec::new());
    let available = memory::available().unwrap_or(f64::INFINITY);
    for case in &study.cases {
        text.extend(case.folder.iter().map(|name| format!("--- # {name}\n")));
        text += &format!(
            "{}#\n# {:<10}{:>24}{:>12}{:>12}{:>16}\n",
            case.resolved, "level", "cells", "memory", "steps", "cell updates"
        );
        let mut describe = |level: &Level| {
            initial.level(case, level, &Alone)?;
            let (bytes, steps) = (
                memory::to_solve(case, level, 1, rayon::current_num_threads()),
                estimated_steps(case, level)?,
            );
            let name = case.folder.as_ref().map_or(format!("level {}", level.name), |case| {
                format!("{case}, level {}", level.name)
            });
            warnings.extend((bytes > available).then(|| {
                format!(
                    "{name} needs more memory than the {} available here",
                    bytes_label(available)
                )
            }));
            warnings.extend((steps > MAX_STEPS).then(|| {
                format!("{name} needs more than the {MAX_STEPS:e} steps that a run may take")
            }));
            let (cells, work) = (
                product_label(level.cells.iter().copied()),
                significant(steps * level.cell_count(), 2),
            );
            Ok(format!(
                "# {:<10}{cells:>24}{:>12}{:>12}{work:>16}\n",
                level.name,
                bytes_label(bytes),
                significant(steps, 3)
            ))
        };
        let lines: Result<String, Problem> = case.levels.iter().map(&mut describe).collect();
        text += &lines.map_err(|problem| studies::bad_input(study.explain(problem)))?;
        text += "# Steps are estimated from the initial wave speeds; at shocks `sufficient` takes many more.\n";
        text.extend(case.notes.iter().map(|note| format!("# {note}\n")));
    }
    print(&text)?;
    warnings.iter().for_each(|warning| warn(warning));
    Ok(())
}

fn estimated_steps(case: &Case, level: &Level) -> Result<f64, Problem> {
    let (dims, fine) = (case.dims(), case.mesh(level)?);
    let coarse = case.mesh(&Level {
        cells: level.cells.iter().map(|&cells| cells.min([1024, 48, 12][dims - 1])).collect(),
        ..level.clone()
    })?;
    let (mut speeds, mut sound) = ([0.0_f64; 3], 0.0_f64);
    case.sample(&coarse, 0..coarse.row_count(), |row| {
        let mut components = row
            .chunks_exact(coarse.cells(0))
            .map(|values| values.iter().fold(0.0, |most: f64, value| most.max(value.abs())));
        sound = sound.max(level.equations.law().sound_speed(components.next().unwrap_or(0.0)));
        speeds.iter_mut().zip(components).for_each(|(speed, most)| *speed = speed.max(most));
    })?;
    let rate = |with: f64| {
        (0..dims)
            .map(|axis| {
                (speeds[axis] + with) / fine.widths(axis).into_iter().fold(f64::INFINITY, f64::min)
            })
            .sum::<f64>()
    };
    let steps_per_time = match level.method {
        Method::ExactRiemann(_) => return Ok(0.0),
        Method::Rusanov { cfl } => rate(sound) / cfl,
        Method::SemiImplicit(settings) => match settings.time_step {
            TimeStep::Fixed { dt_over_h } => 1.0 / (dt_over_h * fine.smallest_width()),
            TimeStep::Adaptive { cfl } => ((speeds.iter().fold(0.0, |sum: f64, u| sum.hypot(*u))
                + sound)
                / fine.smallest_width()
                / cfl)
                .max(2.0 * rate(0.0)),
            TimeStep::Sufficient => 6.0 * rate(sound),
        },
    };
    Ok((case.final_time * steps_per_time * (1.0 - 1e-12)).ceil().max(1.0))
}
