//! `kconv.extrapolate`.

use std::path::PathBuf;

use kconv_pipeline::extrapolate::{Options, Table, of_file, of_table};
use kconv_report::csv_files_of_table;
use pyo3::prelude::*;

use crate::errors::detached;
use crate::results::{NamedTable, named_tables};

#[derive(FromPyObject)]
pub enum Values {
    Columns(Vec<(String, Vec<f64>)>),
    File(PathBuf),
}

/// Returns the tables and the warnings.
#[pyfunction]
pub fn extrapolate(
    py: Python,
    source: Values,
    size: Option<String>,
    dimensions: Option<usize>,
    limits: Vec<(Option<String>, f64)>,
    out: Option<PathBuf>,
) -> PyResult<(Vec<NamedTable>, Vec<String>)> {
    let options = Options { size, dimensions, limits, out, ..Options::default() };
    let results = detached(py, None, || match source {
        Values::File(path) => of_file(&path, &options),
        Values::Columns(columns) => {
            let rows = columns.first().map_or(0, |(_, values)| values.len());
            let places = (0..rows).map(|row| format!("index {row}")).collect();
            of_table("arrays", Table { columns, places, warnings: Vec::new() }, &options)
        }
    })?;
    Ok((named_tables(csv_files_of_table(&results)), results.warnings))
}
