//! The keyword `junit`.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::errors::raised;

#[pyclass(frozen, module = "kconv._native")]
pub struct JunitFile(pub kconv_pipeline::junit_file::JunitFile);

#[pymethods]
impl JunitFile {
    #[new]
    fn new(path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<Self> {
        let mut file = kconv_pipeline::junit_file::JunitFile::begin(&path).map_err(raised)?;
        file.spare(inputs).map_err(raised).map(|()| Self(file))
    }

    fn report_error(&self, cause: &str) {
        self.0.report_error(cause);
    }
}
