//! `kconv.analyze` and `kconv.load`. Their options arrive as the flags of `kconv analyze`.

use std::path::{Path, PathBuf};

use kconv::parse_analysis_flags;
use kconv_pipeline::{
    AnalyseOptions, Error, GivenArray, GivenCells, GivenLevel, GivenValues, Result, Writes,
    analyse, import, import_arrays,
};
use kconv_store::folder::Folder;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::detached;
use crate::job::Job;
use crate::results::Results;

pub fn analyse_and_write(folder: &Path, job: &Job) -> Result<Results> {
    let mut options = AnalyseOptions::default();
    options.removes_stale = true;
    analyse(folder, &options, job).map(Results::new)
}

/// The caller deletes a temporary folder as soon as this returns.
fn analyse_imported(folder: &Path, is_temporary: bool, job: &Job) -> Result<Results> {
    if !is_temporary {
        return analyse_and_write(folder, job);
    }
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    Results::outliving_their_folder(analyse(folder, &options, job)?)
}

#[pyfunction]
pub fn load(py: Python, job: &Job, folder: PathBuf, flags: Vec<String>) -> PyResult<Results> {
    detached(py, job.threads, || {
        let mut options = AnalyseOptions::default();
        options.writes = Writes::Nothing;
        options.keeps_last_settings = true;
        options.changes = parse_analysis_flags(&flags)?.changes;
        analyse(folder, &options, job).map(Results::new)
    })
}

#[pyfunction]
pub fn prepare_import(py: Python, out: PathBuf, flags: Vec<String>) -> PyResult<()> {
    detached(py, Some(1), || kconv_pipeline::prepare_import(&out, &parse_analysis_flags(&flags)?))
}

#[pyfunction]
pub fn analyse_files(
    py: Python,
    job: &Job,
    source: PathBuf,
    flags: Vec<String>,
    out: PathBuf,
    is_temporary: bool,
) -> PyResult<Results> {
    detached(py, job.threads, || {
        if Folder::new(&source).holds_results() {
            let source = source.display();
            return Err(Error::Input(format!(
                "{source} is a results folder of kconv; open it with kconv.load"
            )));
        }
        import(source, &out, &parse_analysis_flags(&flags)?, job)?;
        analyse_imported(&out, is_temporary, job)
    })
}

/// Its name, its shape, whether it is in single precision, and a function that yields its values as bytes of f64.
type HandedOver = (String, Vec<usize>, bool, Py<PyAny>);

#[derive(FromPyObject)]
#[expect(clippy::large_enum_variant, reason = "there is one for each level")]
pub enum Values {
    Array(HandedOver),
    /// The points, the types, the ends and the vertices; the cell data; and the point data.
    Cells([HandedOver; 4], Vec<HandedOver>, Vec<HandedOver>),
}

fn array((name, shape, is_single, pieces): HandedOver) -> GivenArray {
    let fill = move |values: &mut Vec<f64>| {
        Python::attach(|py| append(py, &pieces, values)).map_err(|error| error.to_string())
    };
    GivenArray { name, shape, is_single, fill: Box::new(fill) }
}

/// The last is a function to call if its values are not finite.
fn level((name, values, on_not_finite): (String, Values, Py<PyAny>)) -> GivenLevel {
    let values = match values {
        Values::Array(own) => GivenValues::Array(array(own)),
        Values::Cells(topology, cell_data, point_data) => {
            let [points, types, ends, vertices] = topology.map(array);
            let [cell_data, point_data] =
                [cell_data, point_data].map(|all| all.into_iter().map(array).collect());
            GivenValues::Cells(Box::new(GivenCells {
                points,
                types,
                ends,
                vertices,
                cell_data,
                point_data,
            }))
        }
    };
    // The refusal is the error to report, even if this fails too.
    let on_not_finite = Box::new(move || _ = Python::attach(|py| on_not_finite.call0(py)));
    GivenLevel { name, values, on_not_finite }
}

#[pyfunction]
pub fn analyse_arrays(
    py: Python,
    job: &Job,
    name: &str,
    arrays: Vec<(String, Values, Py<PyAny>)>,
    flags: Vec<String>,
    out: PathBuf,
    is_temporary: bool,
) -> PyResult<Results> {
    let arrays: Vec<_> = arrays.into_iter().map(level).collect();
    detached(py, job.threads, || {
        import_arrays(name, &arrays, &out, &parse_analysis_flags(&flags)?, job)?;
        analyse_imported(&out, is_temporary, job)
    })
}

fn append(py: Python, pieces: &Py<PyAny>, values: &mut Vec<f64>) -> PyResult<()> {
    for piece in pieces.bind(py).call0()?.try_iter()? {
        let piece = piece?.cast_into::<PyBytes>()?;
        let numbers = piece.as_bytes().as_chunks().0;
        values.extend(numbers.iter().map(|&bytes| f64::from_ne_bytes(bytes)));
    }
    Ok(())
}
