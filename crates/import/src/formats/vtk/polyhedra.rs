//! The faces of polyhedra in VTK's XML files, which lie apart from the cells' points.

use crate::cell_list::Topology;

pub const POLYHEDRON: f64 = 42.0;
const DAMAGED: &str = "the faces of its polyhedra are damaged";

/// Gives so many values of the array with this name.
type Load<'a> = &'a dyn Fn(&str, usize) -> Result<Vec<f64>, String>;

/// An array's parts, and the array that has their ends. A cell without faces may end at −1.
fn parts(load: Load, [name, ends]: [&str; 2], count: usize) -> Result<Vec<Vec<f64>>, String> {
    let ends = load(ends, count)?;
    let all = load(name, ends.iter().copied().fold(0.0, f64::max) as usize)?;
    let mut start = 0;
    let part = |&end: &f64| {
        let end = if end < 0.0 { start } else { end as usize };
        Ok(all.get(std::mem::replace(&mut start, end)..end).ok_or(DAMAGED)?.to_vec())
    };
    ends.iter().map(part).collect()
}

/// For each cell, in the form of [`Topology::vertices`].
pub fn own_faces(cells: usize, load: Load) -> Result<Vec<Vec<f64>>, String> {
    parts(load, ["faces", "faceoffsets"], cells)
}

/// The same since VTK 9.4, which lists the faces once.
pub fn shared_faces(cells: usize, load: Load) -> Result<Vec<Vec<f64>>, String> {
    let of_cells = parts(load, ["polyhedron_to_faces", "polyhedron_offsets"], cells)?;
    let count = of_cells.iter().flatten().fold(0.0, |count: f64, face| count.max(face + 1.0));
    let faces = parts(load, ["face_connectivity", "face_offsets"], count as usize)?;
    // A face belongs to two cells at most.
    let mut uses = vec![0; faces.len()];
    let stream = |numbers: &Vec<f64>| {
        let mut stream = vec![numbers.len() as f64];
        for &number in numbers {
            let face = faces.get(number as usize).ok_or(DAMAGED)?;
            uses[number as usize] += 1;
            if uses[number as usize] > 2 {
                return Err(DAMAGED.into());
            }
            stream.push(face.len() as f64);
            stream.extend(face);
        }
        Ok(stream)
    };
    of_cells.iter().map(stream).collect()
}

impl Topology {
    /// In the place of each polyhedron's points.
    pub(super) fn put_faces(&mut self, faces: &[Vec<f64>]) -> Result<(), String> {
        let points = std::mem::take(&mut self.vertices);
        let mut start = 0;
        for ((end, &kind), faces) in self.ends.iter_mut().zip(&self.types).zip(faces) {
            let own = points
                .get(std::mem::replace(&mut start, *end as usize)..*end as usize)
                .ok_or(DAMAGED)?;
            self.vertices.extend(if kind == POLYHEDRON { faces } else { own });
            *end = self.vertices.len() as f64;
        }
        Ok(())
    }
}
