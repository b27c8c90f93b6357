//! The study that the command line names, and where its results go.

use std::path::{Path, PathBuf};

use kconv_pipeline::{Result, Study};
use kconv_store::level::sample_name;

use crate::args::StudyArguments;
use crate::console::warn;

pub fn open(arguments: &StudyArguments) -> Result<Study> {
    let sets = arguments.sets();
    let sets: Vec<&str> = sets.iter().map(String::as_str).collect();
    let (study, warning) = Study::find(&arguments.study, &sets)?;
    for warning in warning.iter() {
        warn(warning);
    }
    Ok(study)
}

/// A single sample gets a folder of its own, so that its tables do not replace the ensemble's.
pub fn default_folder(arguments: &StudyArguments) -> PathBuf {
    let mut folder = folder_for(&arguments.study).into_os_string();
    if let Some(sample) = arguments.sample {
        folder.push(format!("-{}", sample_name(sample)));
    }
    folder.into()
}

pub fn folder_for(study: &Path) -> PathBuf {
    // The stem of `...yaml` is `..`, which must not lead out of `results`.
    let stem = study.file_stem().filter(|stem| *stem != "." && *stem != "..");
    Path::new("results").join(stem.unwrap_or("study".as_ref()))
}

pub fn listing() -> Result<String> {
    let line = |(name, _): &(&str, &str)| {
        Ok(format!("{name:<36}{}\n", Study::shipped(name, &[])?.title()))
    };
    Study::SHIPPED.iter().map(line).collect()
}
