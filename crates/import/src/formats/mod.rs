//! The table of readers, each in a file of its own.

mod binary;
mod cf;
mod clawpack;
mod delimited;
mod esri;
mod format;
mod hdf5;
mod hierarchy;
mod matlab;
mod netcdf;
mod numpy;
pub mod tecplot;
mod vtk;
mod xdmf;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use clawpack::frame_number as clawpack_frame;
use format::Format;

use crate::contents::{Contents, Input, extension, open_at};
use crate::guard::Budget;
use crate::options::Options;
use kconv_text::lines::{cannot_read, is_text};

/// The first that recognises a file reads it.
const FORMATS: [Format; 14] = [
    numpy::NPY,
    numpy::NPZ,
    matlab::FORMAT,
    netcdf::FORMAT,
    hdf5::FORMAT,
    vtk::LEGACY,
    vtk::XML,
    vtk::CONTAINER,
    xdmf::FORMAT,
    clawpack::FORMAT,
    binary::FORMAT,
    tecplot::FORMAT,
    esri::FORMAT,
    delimited::FORMAT,
];

/// Formats that would pass for bare numbers, by their first bytes.
const UNREAD: [(&[u8], &str); 6] = [
    (b"\x0e\x03\x13\x01", "it is an HDF4 file; convert it with h4toh5"),
    (b"# Created by Octave", "it is in Octave's text format; write it with `save -v7`"),
    (b"#!TDV", "it is a binary Tecplot file; save it as ASCII"),
    (b"\x1f\x8b\x08", "it is compressed with gzip; unpack it"),
    (b"\xfd7zXZ", "it is compressed with xz; unpack it"),
    (b"SIMPLE  =", "it is a FITS file, which kconv does not read"),
];

fn by_extension(path: &Path) -> Option<&'static Format> {
    FORMATS.iter().find(|format| format.extensions.contains(&extension(path).as_str()))
}

pub fn is_known(path: &Path) -> bool {
    by_extension(path).is_some() || clawpack_frame(path).is_some()
}

/// Whether it only goes with another file, which is read.
pub fn is_part_of_a_frame(path: &Path) -> bool {
    clawpack::is_companion(path) || xdmf::is_companion(path)
}

/// The files that this one names itself.
pub fn members(path: &Path) -> Vec<PathBuf> {
    [vtk::containers::members(path), xdmf::members(path)].concat()
}

/// Whether the name leaves open that the file holds something else than a field.
pub fn is_generic(path: &Path) -> bool {
    by_extension(path).is_some_and(|format| format.is_generic)
}

/// None for a file that holds no field, such as a log.
pub fn read(path: &Path, options: &Options) -> Result<Option<Contents>, String> {
    let file_bytes = path.metadata().map_err(cannot_read)?.len();
    let input = &Input { path, options, budget: Budget { file_bytes, memory: options.memory } };
    let mut start = Vec::new();
    open_at(input.path, 0)?.take(4096).read_to_end(&mut start).map_err(cannot_read)?;
    if start.is_empty() {
        return Err("the file is empty".into());
    } else if let Some((_, cause)) = UNREAD.iter().find(|(mark, _)| start.starts_with(mark)) {
        return Err(cause.to_string());
    }
    let format = FORMATS
        .iter()
        .find(|format| (format.recognises)(&start, input))
        .unwrap_or(&delimited::FORMAT);
    if format.is_generic && by_extension(input.path).is_some_and(|named| !named.is_generic) {
        return Err(format!(
            "it does not start as a .{} file does that kconv reads: it has another format or version, or is damaged",
            extension(input.path)
        ));
    }
    let mut found = (format.read)(input)?;
    if let Some(contents) = &mut found {
        contents.precision.is_printed |= format.is_generic && is_text(&start);
    }
    Ok(found)
}
