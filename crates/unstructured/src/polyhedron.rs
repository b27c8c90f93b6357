//! Cells with any faces. A file need not say which side of a face is the outer one.

use std::ops::Range;

use crate::mesh::CellMesh;
use crate::shape::Shape;

/// Where each face lies among a polyhedron's vertices.
pub(crate) fn loops(vertices: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (first, rest) = vertices.get(start..)?.split_first()?;
        let face = start..start + 1 + rest.iter().position(|vertex| vertex == first)?;
        start = face.end + 1;
        Some(face)
    })
}

/// Turns faces round until each edge is run through once in each direction. None if that cannot be.
fn orient(faces: &mut [Vec<u32>]) -> Option<()> {
    // Each edge, with its face and with whether that runs from its lower vertex.
    let mut edges = Vec::new();
    for (number, face) in faces.iter().enumerate() {
        let sides = face.iter().zip(face.iter().cycle().skip(1));
        edges.extend(sides.map(|(&a, &b)| ([a.min(b), a.max(b)], number, a < b)));
    }
    edges.sort_unstable();
    let mut neighbours = vec![Vec::new(); faces.len()];
    for sides in edges.chunk_by(|a, b| a.0 == b.0) {
        let &[(_, a, a_rises), (_, b, b_rises)] = sides else { return None };
        neighbours[a].push((b, a_rises == b_rises));
        neighbours[b].push((a, a_rises == b_rises));
    }
    let mut is_turned = vec![None; faces.len()];
    let mut reached = vec![(0, false)];
    while let Some((face, turns)) = reached.pop() {
        match is_turned.get_mut(face)?.replace(turns) {
            Some(earlier) if earlier != turns => return None,
            Some(_) => {}
            None => reached
                .extend(neighbours[face].iter().map(|&(other, differs)| (other, turns != differs))),
        }
    }
    for (face, is_turned) in faces.iter_mut().zip(is_turned) {
        if is_turned? {
            face.reverse();
        }
    }
    Some(())
}

impl CellMesh {
    /// Each face has the numbers of its points, in the order of its outline.
    pub fn push_polyhedron(&mut self, mut faces: Vec<Vec<u32>>) -> Result<(), &'static str> {
        for face in &mut faces {
            face.dedup();
            if face.len() > 1 && face.first() == face.last() {
                face.pop();
            }
        }
        faces.retain(|face| face.len() > 2);
        let is_simple = |face: &Vec<u32>| !face[1..].contains(&face[0]);
        if faces.len() < 4 || !faces.iter().all(is_simple) || orient(&mut faces).is_none() {
            return Err("its faces do not close it");
        }
        self.push(
            Shape::Polyhedron,
            faces.iter().flat_map(|face| face.iter().chain(&face[..1])).copied(),
        );
        Ok(())
    }

    /// Of a solid that is no [`Shape::Box`]: the points of each.
    pub fn faces(&self, cell: usize) -> Vec<Vec<u32>> {
        let vertices = self.vertices(cell);
        if self.shape(cell) == Shape::Polyhedron {
            return loops(vertices).map(|face| vertices[face].into()).collect();
        }
        let points = |face: &&[usize]| face.iter().map(|&corner| vertices[corner]).collect();
        self.shape(cell).faces().iter().map(points).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::element::Element;
    use crate::validity::volume;

    #[test]
    fn a_prism_over_an_l_has_its_volume_however_its_faces_turn() {
        let outline = [[0.0, 0.0], [2.5, 0.0], [2.5, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]];
        let points = [0.0, 2.0].map(|z| outline.map(|[x, y]| [x, y, z])).concat();
        let mut random = fastrand::Rng::with_seed(1);
        let sides = (0..6).map(|side| vec![side, (side + 1) % 6, (side + 1) % 6 + 6, side + 6]);
        let mut faces: Vec<Vec<u32>> = sides.chain([(0..6).collect(), (6..12).collect()]).collect();
        for _ in 0..20 {
            faces[random.usize(..8)].reverse();
            let mut mesh = CellMesh::new(3, points.clone());
            mesh.push_polyhedron(faces.clone()).unwrap();
            let mut moment = 0.0;
            Element::of_cell(&mesh, &[], 0, |own| {
                moment += own.quadrature().map(|(weight, at)| weight * at[0]).sum::<f64>()
            });
            assert!((volume(&mesh).unwrap() - 7.0).abs() + (moment - 7.25).abs() < 1e-13);
            assert!(mesh.push_polyhedron(faces[1..].into()).is_err());
        }
    }
}
