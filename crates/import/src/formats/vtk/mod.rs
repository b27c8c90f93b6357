//! VTK's grids and lists of cells. The crate vtkio reads neither the present legacy version nor every
//! appended encoding, so the two formats are read here.

pub mod containers;
pub mod dataset;
pub mod grid;
mod legacy;
mod legacy_cells;
mod legacy_data;
mod marks;
mod markup;
mod polyhedra;
mod xml;
mod xml_data;

use super::format::Format;

pub const LEGACY: Format = Format {
    extensions: &["vtk"],
    recognises: |start, _| start.to_ascii_lowercase().starts_with(b"# vtk datafile"),
    read: |input| legacy::read(input).map(Some),
    is_generic: false,
};

pub const XML: Format = Format {
    extensions: &["vti", "vtr", "vts", "vtu"],
    recognises: |start, _| start.windows(8).any(|text| text == b"<VTKFile"),
    read: |input| xml::read(input).map(Some),
    is_generic: false,
};

pub const CONTAINER: Format = Format { extensions: &containers::EXTENSIONS, ..XML };
