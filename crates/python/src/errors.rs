//! From the pipeline's errors to the package's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use kconv_pipeline::{Error, Result, with_threads};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(kconv._errors, KconvError);
import_exception!(kconv._errors, StudyError);
import_exception!(kconv._errors, InputError);
import_exception!(kconv._errors, OutOfMemoryError);
import_exception!(kconv._errors, SolverError);
import_exception!(kconv._errors, StorageError);

pub fn raised(error: Error) -> PyErr {
    match error {
        Error::Study(message) => StudyError::new_err(message),
        Error::Input(message) => InputError::new_err(message),
        Error::Memory(message) => OutOfMemoryError::new_err(message),
        Error::Solver(message) => SolverError::new_err(message),
        Error::System(message) => StorageError::new_err(message),
        Error::Stopped => PyKeyboardInterrupt::new_err(()),
        other => KconvError::new_err(other.to_string()),
    }
}

/// Runs `work` without the GIL, in a pool that ends with it, so that a later fork finds none.
pub fn detached<T: Send>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| with_threads(threads, work)))) {
        Ok(result) => result.map_err(raised),
        // PyO3's own exception for a panic is one that `except Exception` lets through.
        Err(_) => Err(KconvError::new_err("kconv failed through a fault of its own; see stderr")),
    }
}
