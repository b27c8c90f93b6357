//! `kconv plot`.

use std::path::PathBuf;

use kconv_pipeline::{AnalyseOptions, Error, Result, Study, Writes, adopt, analyse};

use super::analyze::Warner;
use crate::args::{PlotArguments, StudyArguments};
use crate::console::{self, say};
use crate::launch::Launch;
use crate::studies;

pub fn plot(arguments: &PlotArguments) -> Result<()> {
    Launch::alone().start_threads(arguments.threads.threads)?;
    let mut options = AnalyseOptions::default();
    options.changes.options = arguments.options.0.clone();
    let source = &arguments.source;
    let is_shipped = !source.exists() && Study::shipped_text(&source.to_string_lossy()).is_ok();
    let is_study = source.is_file()
        || is_shipped
        || source.extension().is_some_and(|own| own == "yaml" && !source.is_dir());
    let folder = if is_study {
        of_study(arguments, &mut options)?
    } else {
        of_folder(arguments, &mut options)?
    };
    let results = analyse(&folder, &options, &Warner)?;
    for warning in results.warnings().iter() {
        console::warn(warning);
    }
    let out = options.out.unwrap_or(folder);
    let is_all = options.changes.options.contains_key("all");
    let (what, place) = if results.has_paper() && !is_all {
        ("tables and figures", "paper")
    } else {
        ("figures", "plots")
    };
    say(&format!("The {what} are in {}", out.join(place).display()));
    Ok(())
}

/// The study may have changed its analysis too, so all tables are written again.
fn of_study(arguments: &PlotArguments, options: &mut AnalyseOptions) -> Result<PathBuf> {
    if arguments.paper.is_some() {
        return Err(Error::Input(
            "--paper is for a results folder; a study has its own `tables` and `figures`".into(),
        ));
    }
    let study = StudyArguments {
        study: arguments.source.clone(),
        set: arguments.set.clone(),
        sample: None,
        consistency: false,
    };
    let folder = arguments.out.clone().unwrap_or_else(|| studies::default_folder(&study));
    adopt(&studies::open(&study)?, &folder)?;
    options.removes_undeclared = true;
    Ok(folder)
}

fn of_folder(arguments: &PlotArguments, options: &mut AnalyseOptions) -> Result<PathBuf> {
    if !arguments.set.is_empty() {
        return Err(Error::Input("--set is for a study file, and not for a results folder".into()));
    }
    options.out = arguments.out.clone();
    options.writes = Writes::Figures;
    options.changes.paper = arguments.paper.clone();
    Ok(arguments.source.clone())
}
