//! The results, in the plain types that `kconv.Results` is built from.

use std::sync::OnceLock;

use kconv_analysis::arrays::FieldKind;
use kconv_pipeline::{Error, Result};
use kconv_report::CsvFile;
use kconv_store::csv::Column;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::errors::{detached, raised};
use crate::junit::JunitFile;

#[pyclass(frozen, module = "kconv._native")]
pub struct Results {
    inner: kconv_pipeline::Results,
    html: OnceLock<String>,
}

#[derive(IntoPyObject)]
pub enum Cells {
    Texts(Vec<String>),
    Counts(Vec<Option<u64>>),
    Numbers(Vec<f64>),
}

/// Its name, and each column with its own.
pub type NamedTable = (String, Vec<(String, Cells)>);

pub fn named_tables(files: Vec<CsvFile>) -> Vec<NamedTable> {
    let column = |(name, column)| match column {
        Column::Text(texts) => (name, Cells::Texts(texts)),
        Column::Counts(counts) => (name, Cells::Counts(counts)),
        Column::Numbers(numbers) => (name, Cells::Numbers(numbers)),
    };
    let table = |file: CsvFile| (file.name(), file.columns.into_iter().map(column).collect());
    files.into_iter().map(table).collect()
}

impl Results {
    pub fn new(inner: kconv_pipeline::Results) -> Self {
        Self { inner, html: OnceLock::new() }
    }

    pub fn outliving_their_folder(inner: kconv_pipeline::Results) -> Result<Self> {
        let sequence = &inner.only_case()?.sequence;
        // An ensemble's figures read its samples, which are too many to keep open.
        let html = (sequence.samples() > 0).then(|| inner.html()).transpose()?;
        sequence.pin()?;
        Ok(Self { html: html.map_or_else(OnceLock::new, OnceLock::from), inner })
    }

    fn field<'py>(
        &self,
        py: Python<'py>,
        level: &str,
        kind: FieldKind,
    ) -> PyResult<(Vec<usize>, Bound<'py, PyByteArray>)> {
        let field = self.inner.field(level, kind).map_err(raised)?;
        let size = size_of::<f64>() * field.shape().iter().product::<usize>();
        let bytes = PyByteArray::new_with(py, size, |bytes| {
            detached(py, None, || {
                let values = bytemuck::try_cast_slice_mut(bytes)
                    .map_err(|_| Error::System("Python's memory is not aligned".into()))?;
                Ok(field.fill(values)?)
            })
        })?;
        Ok((field.shape(), bytes))
    }
}

#[pymethods]
impl Results {
    fn tables(&self) -> Vec<NamedTable> {
        named_tables(self.inner.csv_files())
    }

    fn warnings(&self) -> Vec<String> {
        self.inner.warnings()
    }

    /// Whether each expectation is met, with its line: those of the flags, or without any the study's own.
    fn outcomes(&self, flags: Vec<String>) -> PyResult<Vec<(bool, String)>> {
        let expectations = kconv::parse_analysis_flags(&flags).map_err(raised)?.changes.expect;
        let outcomes = match expectations[..] {
            [] => self.inner.outcomes(),
            _ => self.inner.outcomes_of(&expectations).map_err(raised)?,
        };
        Ok(outcomes.iter().map(|own| (own.is_met, own.line())).collect())
    }

    fn write_junit(&self, file: &JunitFile) -> PyResult<()> {
        self.inner.write_junit(&file.0).map_err(raised)
    }

    fn cases(&self) -> Vec<(String, Self)> {
        self.inner.cases().into_iter().map(|(name, case)| (name, Self::new(case))).collect()
    }

    fn meshes(&self) -> PyResult<Vec<usize>> {
        let levels = self.inner.only_case().map_err(raised)?.sequence.levels();
        Ok(levels.iter().map(|level| level.entry.k).collect())
    }

    fn values(&self) -> PyResult<Vec<f64>> {
        let levels = self.inner.only_case().map_err(raised)?.sequence.levels();
        Ok(levels.iter().filter_map(|level| level.entry.value).collect())
    }

    fn ending(&self, lines: Vec<String>) -> String {
        self.inner.ending(&lines)
    }

    fn pages(&self, is_verbose: bool) -> String {
        self.inner.pages(false, is_verbose)
    }

    fn html(&self, py: Python) -> PyResult<&str> {
        if let Some(html) = self.html.get() {
            return Ok(html);
        }
        let html = detached(py, None, || self.inner.html())?;
        Ok(self.html.get_or_init(|| html))
    }

    fn state<'py>(
        &self,
        py: Python<'py>,
        level: &str,
    ) -> PyResult<(Vec<usize>, Bound<'py, PyByteArray>)> {
        self.field(py, level, FieldKind::State)
    }

    fn average<'py>(
        &self,
        py: Python<'py>,
        level: &str,
    ) -> PyResult<(Vec<usize>, Bound<'py, PyByteArray>)> {
        self.field(py, level, FieldKind::Average)
    }
}
