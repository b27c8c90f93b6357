//! A mesh and its fields as bytes, little-endian:
//!
//! 1. [`MARK`], and as u64 the numbers of dimensions, points, cells, vertices and variables;
//! 2. three f64 for each point;
//! 3. for each cell its place in [`Shape::ALL`] as u8, and then for each the end of its vertices as u64;
//! 4. the vertices as u32;
//! 5. for each variable a byte that is 1 for point data, and its values as f64.

use std::io::{Error, ErrorKind, Read, Result};

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut};

use crate::mesh::{CellData, CellMesh, Variable};
use crate::shape::Shape;

const MARK: &[u8; 8] = b"kconvc1\n";

fn require(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(ErrorKind::InvalidData, "its cells are damaged")) }
}

struct Reader<R> {
    source: R,
    bytes_left: u64,
}

impl<R: Read> Reader<R> {
    fn numbers<T: Pod>(&mut self, count: u64) -> Result<Vec<T>> {
        let bytes = count.saturating_mul(size_of::<T>() as u64);
        require(bytes <= self.bytes_left)?;
        self.bytes_left -= bytes;
        let mut numbers = vec![T::zeroed(); count as usize];
        self.source.read_exact(cast_slice_mut(&mut numbers)).map(|()| numbers)
    }
}

impl CellData {
    pub fn write(&self, mut out: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Self { mesh, variables } = self;
        let sizes =
            [mesh.dims, mesh.points.len(), mesh.cell_count(), mesh.vertices.len(), variables.len()];
        out(MARK)?;
        out(cast_slice(&sizes.map(|size| size as u64)))?;
        out(cast_slice(&mesh.points))?;
        out(&mesh.shapes.iter().map(|&shape| shape as u8).collect::<Vec<_>>())?;
        out(cast_slice(&mesh.ends))?;
        out(cast_slice(&mesh.vertices))?;
        for variable in variables {
            out(bytes_of(&u8::from(variable.is_on_points)))?;
            out(cast_slice(&variable.values))?;
        }
        Ok(())
    }

    /// `source` has so many bytes.
    pub fn read(source: impl Read, bytes: u64) -> Result<Self> {
        let mut reader = Reader { source, bytes_left: bytes };
        require(reader.numbers::<u8>(8)? == MARK)?;
        let [dims, points, cells, vertices, variable_count] = reader.numbers::<[u64; 5]>(1)?[0];
        let mut mesh = CellMesh::new(dims as usize, reader.numbers(points)?);
        for code in reader.numbers::<u8>(cells)? {
            mesh.shapes.extend(Shape::ALL.get(usize::from(code)));
        }
        mesh.ends = reader.numbers(cells)?;
        mesh.vertices = reader.numbers(vertices)?;
        let mut variables = Vec::new();
        for _ in 0..variable_count {
            let is_on_points = reader.numbers::<u8>(1)? == [1];
            let values = reader.numbers(if is_on_points { points } else { cells })?;
            variables.push(Variable { is_on_points, values });
        }
        let data = Self { mesh, variables };
        require(data.is_sound()).map(|()| data)
    }

    /// Whether every index leads somewhere.
    fn is_sound(&self) -> bool {
        let mesh = &self.mesh;
        let fits = |cell: usize| {
            let shape = mesh.shape(cell);
            shape.may_have(mesh.vertices(cell).len())
                && shape.dims().map_or(!self.has_point_data(), |dims| dims == mesh.dims)
        };
        (1..=3).contains(&mesh.dims)
            && mesh.shapes.len() == mesh.ends.len()
            && mesh.ends.is_sorted()
            && mesh.ends.last() == Some(&(mesh.vertices.len() as u64))
            && mesh.vertices.iter().all(|&vertex| (vertex as usize) < mesh.points.len())
            && (0..mesh.cell_count()).all(fits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_meshes::all;
    use crate::validity::volume;

    #[test]
    fn bytes_give_the_cells_back_and_damage_is_no_panic() {
        for mesh in all(1) {
            let variables = [(true, mesh.points.len()), (false, mesh.cell_count())]
                .map(|(is_on_points, count)| Variable { is_on_points, values: vec![0.5; count] });
            let data = CellData { mesh, variables: variables.into() };
            let mut bytes = Vec::new();
            data.write(|more| std::io::Write::write_all(&mut bytes, more)).unwrap();
            let read = |bytes: &[u8]| CellData::read(bytes, bytes.len() as u64);
            assert_eq!(read(&bytes).unwrap(), data);
            for place in 0..bytes.len() {
                assert!(read(&bytes[..place]).is_err());
                let mut damaged = bytes.clone();
                damaged[place] ^= 0x45;
                _ = read(&damaged).map(|data| volume(&data.mesh));
            }
        }
    }
}
