//! Reads another solver's output: finds one file for each mesh, and turns each into fields on a mesh.
//!
//! Internal to kconv. Errors are messages that name the file and the cause.
#![doc(hidden)]

mod array;
mod clawpack;
mod coordinates;
mod discover;
mod numpy;
mod table;
mod text;

use std::path::{Path, PathBuf};

pub use array::AxisOrder;
pub use discover::{Collection, Found, collect};

/// The name of the field in a file that holds just one.
pub const SCALAR_NAME: &str = "field";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Table,
    Matrix,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Empty for one scalar field.
    pub variables: Vec<String>,
    pub domain: Option<Vec<[f64; 2]>>,
    pub axis_order: Option<AxisOrder>,
    /// For text files, in place of a guess from their shape.
    pub layout: Option<Layout>,
    pub reference: Option<PathBuf>,
    /// With `*` and `?`; matched against a file's name or its path within the folder.
    pub pattern: Option<String>,
    /// For PyClaw; the last one by default.
    pub frame: Option<u32>,
}

impl Options {
    fn variable_count(&self) -> usize {
        self.variables.len().max(1)
    }
}

/// What one file holds.
#[derive(Debug)]
pub struct Data {
    /// Along x, y and z, as far as the file goes.
    pub cells: Vec<usize>,
    /// One variable after another, each with x fastest.
    pub values: Vec<f64>,
    /// The cell edges along each axis, if the file has coordinates.
    edges: Option<Vec<Vec<f64>>>,
    time: Option<f64>,
    format: &'static str,
}

pub enum Content {
    Fields(Data),
    /// Such as a README or a log, with the reason.
    Other(String),
}

pub fn read(path: &Path, options: &Options) -> Result<Content, String> {
    let bytes = std::fs::read(path)
        .map_err(|error| format!("{}: cannot read the file: {error}", path.display()))?;
    let content = parse(path, &bytes, options);
    content
        .map_err(|cause| format!("{}: {}", path.display(), kconv_core::text::excerpt(&cause, 600)))
}

/// The file's name decides its format.
pub fn parse(path: &Path, bytes: &[u8], options: &Options) -> Result<Content, String> {
    if bytes.is_empty() {
        return Err("the file is empty".into());
    }
    let data = match extension(path).as_str() {
        "npy" => array::stacked(numpy::read_npy(bytes)?, options, ".npy")?,
        "npz" => numpy::read_npz(bytes, options)?,
        _ if clawpack::frame_number(path).is_some() => {
            clawpack::read(path, &kconv_settings::decode::decode(bytes)?, options)?
        }
        _ => match table::read(&kconv_settings::decode::decode(bytes)?, options)? {
            Content::Fields(data) => data,
            other => return Ok(other),
        },
    };
    let Some(bad) = data.values.iter().position(|value| !value.is_finite()) else {
        return Ok(Content::Fields(data));
    };
    let (mut rest, mut indices) = (bad, Vec::new());
    for cells in &data.cells {
        indices.push((rest % cells).to_string());
        rest /= cells;
    }
    let variable = options.variables.get(rest).map_or("the field", String::as_str);
    Err(format!(
        "{variable} is {}, not a finite number, in cell ({}), counted from 0 with x first",
        data.values[bad],
        indices.join(", ")
    ))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
