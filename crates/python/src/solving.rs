//! `kconv.run`.

use std::path::PathBuf;

use kconv_pipeline::{Observer, SolveOptions, Study, solve};
use pyo3::prelude::*;

use crate::analysis::analyse_and_write;
use crate::errors::detached;
use crate::job::Job;
use crate::results::Results;

#[pyfunction]
pub fn default_folder(study: PathBuf) -> PathBuf {
    kconv::folder_for(&study)
}

/// With a `text`, `study` only names it.
#[pyfunction]
pub fn run(
    py: Python,
    job: &Job,
    study: PathBuf,
    text: Option<&str>,
    sets: Vec<String>,
    out: PathBuf,
    how: (bool, bool, usize),
) -> PyResult<Results> {
    let (force, allow_commands, jobs) = how;
    let sets: Vec<&str> = sets.iter().map(String::as_str).collect();
    detached(py, job.threads, || {
        let (study, warning) = match text {
            Some(text) => (Study::parse(&study.to_string_lossy(), text, &sets)?, None),
            None => Study::find(&study, &sets)?,
        };
        for warning in warning.iter() {
            job.warning(warning);
        }
        let mut options = SolveOptions::default();
        options.force = force;
        options.allow_commands = allow_commands;
        options.jobs = jobs;
        solve(&study, &out, &options, job)?;
        analyse_and_write(&out, job)
    })
}
