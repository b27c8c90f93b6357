//! Reads one file, by the reader that its name calls for.

use std::path::Path;

use crate::data::Content;
use crate::options::Options;
use crate::{array, clawpack, numpy, table};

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

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
