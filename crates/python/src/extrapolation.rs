//! `kconv.extrapolate`.

use std::path::PathBuf;

use kconv_pipeline::extrapolate::{Decimal, Options, TableOptions, of_arrays, of_file};
use kconv_report::csv_files_of_table;
use pyo3::prelude::*;

use crate::errors::detached;
use crate::results::{NamedTable, named_tables};

#[derive(FromPyObject)]
pub enum Values {
    /// Each with its name, and with whether it was held in single precision.
    Columns(Vec<(String, Vec<f64>, bool)>),
    File(PathBuf),
}

/// Returns the tables and the warnings.
#[pyfunction]
pub fn extrapolate(
    py: Python,
    source: Values,
    size: Option<String>,
    dimensions: Option<usize>,
    has_decimal_comma: Option<bool>,
    limits: Vec<(Option<String>, f64)>,
    out: Option<PathBuf>,
) -> PyResult<(Vec<NamedTable>, Vec<String>)> {
    let decimal =
        has_decimal_comma.map(|has_it| if has_it { Decimal::Comma } else { Decimal::Point });
    let options = Options {
        table: TableOptions { size, dimensions, decimal },
        limits,
        out,
        ..Options::default()
    };
    let results = detached(py, None, || match source {
        Values::File(path) => of_file(&path, &options),
        Values::Columns(columns) => of_arrays(columns, &options),
    })?;
    Ok((named_tables(csv_files_of_table(&results)), results.warnings))
}
