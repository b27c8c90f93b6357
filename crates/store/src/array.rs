//! Arrays of f64 in files, read and written a few rows at a time.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::OnceLock;

use kconv_core::mesh::Mesh;

use crate::error::{Error, Result, WithPath};
use crate::place::Place;
use crate::staged::{Draft, Staged};

/// The start of a .npy file (version 1.0) of little-endian f64 in C order.
pub fn npy_header(shape: &[usize]) -> Vec<u8> {
    const PREAMBLE: usize = 10;
    let sizes = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let comma = if shape.len() == 1 { "," } else { "" };
    let fields = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({sizes}{comma}), }}");
    let width = (PREAMBLE + fields.len() + 1).next_multiple_of(64) - PREAMBLE - 1;
    let text = format!("{fields:width$}\n");
    [b"\x93NUMPY\x01\x00", &(text.len() as u16).to_le_bytes()[..], text.as_bytes()].concat()
}

/// The shape of `components` fields on a mesh.
pub fn stacked_shape(components: usize, mesh: &Mesh) -> Vec<usize> {
    [vec![components], mesh.array_shape()].concat()
}

/// A component of up to this many cells is read at once. Its rows are so short that a call for each costs more.
const MOST_CELLS_HELD: usize = 1 << 14;

/// A stored state. Any number of threads may read it at once.
pub struct StateFile {
    path: PathBuf,
    file: File,
    data_start: u64,
    pub mesh: Mesh,
    /// For each component of a small state.
    held: Vec<OnceLock<Vec<f64>>>,
}

impl StateFile {
    pub fn open(place: &Place, components: usize, mesh: Mesh) -> Result<Self> {
        let path = place.path();
        let file = place.open().reading(path)?;
        let header = npy_header(&stacked_shape(components, &mesh));
        let mut found = vec![0; header.len()];
        file.read_exact_at(&mut found, 0).reading(path)?;
        if found != header {
            return Err(Error::Input(format!(
                "{} does not have the shape that its run.json states",
                path.display()
            )));
        }
        let is_small = mesh.cell_count() <= MOST_CELLS_HELD;
        let held = vec![OnceLock::new(); if is_small { components } else { 0 }];
        Ok(Self { path: path.into(), file, data_start: header.len() as u64, mesh, held })
    }

    /// Fills `out` with one component, from cell number `first` on.
    pub fn read(&self, component: usize, first: usize, out: &mut [f64]) -> Result<()> {
        let Some(held) = self.held.get(component) else {
            return self.read_from_file(component, first, out);
        };
        let values = match held.get() {
            Some(values) => values,
            None => {
                let mut values = vec![0.0; self.mesh.cell_count()];
                self.read_from_file(component, 0, &mut values)?;
                held.get_or_init(|| values)
            }
        };
        out.copy_from_slice(&values[first..][..out.len()]);
        Ok(())
    }

    fn read_from_file(&self, component: usize, first: usize, out: &mut [f64]) -> Result<()> {
        let first = component * self.mesh.cell_count() + first;
        let offset = self.data_start + (first * size_of::<f64>()) as u64;
        self.file.read_exact_at(bytemuck::cast_slice_mut(out), offset).reading(&self.path)
    }
}

/// Fields on one mesh, written in any order by any number of threads.
pub struct FieldWriter {
    draft: Draft,
    /// Where each component's values begin.
    starts: Vec<u64>,
    is_big_endian: bool,
}

impl FieldWriter {
    /// A .npy file whose leading axes have the sizes `leading`, and whose others are the mesh's.
    pub fn npy(target: &Place, leading: &[usize], mesh: &Mesh) -> Result<Self> {
        let header = npy_header(&[leading, &mesh.array_shape()].concat());
        let mut preambles = vec![Vec::new(); leading.iter().product()];
        preambles[0] = header;
        Self::create(target, &preambles, mesh, false)
    }

    /// A binary legacy VTK file: a rectilinear grid with one cell array for each name.
    pub fn vtk(target: &Place, names: &[String], mesh: &Mesh) -> Result<Self> {
        let edges = |axis| if axis < mesh.dims() { mesh.edges(axis) } else { &[0.0] };
        let [nx, ny, nz] = [0, 1, 2].map(|axis| edges(axis).len());
        let mut header = format!("# vtk DataFile Version 3.0\nkconv\nBINARY\nDATASET RECTILINEAR_GRID\nDIMENSIONS {nx} {ny} {nz}").into_bytes();
        for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
            header.extend(format!("\n{name}_COORDINATES {} double\n", edges(axis).len()).bytes());
            header.extend(edges(axis).iter().flat_map(|edge| edge.to_be_bytes()));
        }
        let cells = mesh.cell_count();
        header.extend(format!("\nCELL_DATA {cells}\nFIELD fields {}", names.len()).bytes());
        let mut preambles: Vec<_> =
            names.iter().map(|name| format!("\n{name} 1 {cells} double\n").into_bytes()).collect();
        preambles[0].splice(..0, header);
        // Readers expect a newline after each binary block, the last one too.
        let writer = Self::create(target, &preambles, mesh, true)?;
        let end = writer.starts[names.len() - 1] + (cells * size_of::<f64>()) as u64;
        writer.draft.file.write_all_at(b"\n", end).writing(target.path()).map(|()| writer)
    }

    /// Each component is preceded by its preamble.
    fn create(
        target: &Place,
        preambles: &[Vec<u8>],
        mesh: &Mesh,
        is_big_endian: bool,
    ) -> Result<Self> {
        let draft = Draft::create(target)?;
        let mut starts = Vec::new();
        let mut offset = 0;
        for preamble in preambles {
            draft.file.write_all_at(preamble, offset).writing(target.path())?;
            starts.push(offset + preamble.len() as u64);
            offset += (preamble.len() + mesh.cell_count() * size_of::<f64>()) as u64;
        }
        Ok(Self { draft, starts, is_big_endian })
    }

    /// Writes values of one component, from cell number `first` on.
    pub fn write(&self, component: usize, first: usize, values: &[f64]) -> Result<()> {
        let offset = self.starts[component] + (first * size_of::<f64>()) as u64;
        let written = if self.is_big_endian {
            self.draft.file.write_all_at(
                &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>(),
                offset,
            )
        } else {
            self.draft.file.write_all_at(bytemuck::cast_slice(values), offset)
        };
        written.writing(self.draft.target().path())
    }

    pub fn finish(self) -> Result<Staged> {
        self.draft.finish()
    }
}
