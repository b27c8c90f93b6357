//! `kconv.study`: a Python function as the producer of levels.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use kconv_pipeline::{Error, Observer, callback};
use pyo3::prelude::*;

use crate::errors::raised;

/// Keeps the exception that ends the study, which passes through the scheduler as a stop.
#[derive(Default)]
struct Interruption(OnceLock<PyErr>);

impl Interruption {
    fn catch<T>(&self, outcome: PyResult<T>) -> Result<(), Error> {
        let Err(exception) = outcome else { return Ok(()) };
        self.0.get_or_init(|| exception);
        Err(Error::Stopped)
    }
}

impl Observer for Interruption {
    fn should_stop(&self) -> bool {
        self.catch(Python::attach(|py| py.check_signals())).is_err()
    }
}

/// `solve(k, path)` runs on the calling thread, so that it hears Ctrl-C.
#[pyfunction]
pub fn solve_levels(py: Python, folder: PathBuf, ks: Vec<usize>, solve: Py<PyAny>) -> PyResult<()> {
    let interruption = Interruption::default();
    let call =
        |k: usize, path: &Path| interruption.catch(Python::attach(|py| solve.call1(py, (k, path))));
    let outcome = py.detach(|| callback::solve(&folder, &ks, &call, &interruption));
    match interruption.0.into_inner() {
        Some(exception) => Err(exception),
        None => outcome.map_err(raised),
    }
}

#[pyfunction]
pub fn level_path(folder: PathBuf, k: usize) -> PathBuf {
    callback::path_of(&folder, k)
}

#[pyfunction]
pub fn forget_levels(folder: PathBuf) -> PyResult<()> {
    callback::forget(&folder).map_err(raised)
}
