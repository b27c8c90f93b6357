//! `kconv._native`. Its calls block with the GIL released; the package runs them on a thread.
#![cfg(feature = "extension")]

mod analysis;
mod callback;
mod errors;
mod extrapolation;
mod job;
mod junit;
mod results;
mod solving;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The `kconv` command.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: Vec<String>) -> u8 {
    py.detach(|| kconv::main(arguments, Some(&program)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::analysis::{analyse_arrays, analyse_files, load, prepare_import};
    #[pymodule_export]
    use super::callback::{forget_levels, level_path, solve_levels};
    #[pymodule_export]
    use super::extrapolation::extrapolate;
    #[pymodule_export]
    use super::job::Job;
    #[pymodule_export]
    use super::junit::JunitFile;
    #[pymodule_export]
    use super::main;
    #[pymodule_export]
    use super::results::Results;
    #[pymodule_export]
    use super::solving::{default_folder, run};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
