//! Meshes of the unit cube with each kind of cell, whose inner points are moved at random.

use crate::mesh::CellMesh;
use crate::shape::Shape;
use crate::simplex::Point;

pub fn linear([x, y, z]: Point) -> f64 {
    1.0 + 2.0 * x - 3.0 * y + 0.5 * z
}

fn warped(dims: usize, cells: usize) -> CellMesh {
    let mut random = fastrand::Rng::with_seed(cells as u64);
    let nodes = [0, 1, 2].map(|axis| if axis < dims { cells + 1 } else { 1 });
    let point = |number: usize| {
        let indices =
            [number % nodes[0], number / nodes[0] % nodes[1], number / nodes[0] / nodes[1]];
        indices.map(|index| {
            let shift = if index % cells == 0 { 0.0 } else { 0.3 * (random.f64() - 0.5) };
            (index as f64 + shift) / cells as f64
        })
    };
    CellMesh::structured(nodes, (0..nodes.iter().product()).map(point).collect())
}

fn split(whole: &CellMesh, shape: Shape, parts: &[&[usize]]) -> CellMesh {
    let mut mesh = CellMesh::new(whole.dims, whole.points.clone());
    for cell in 0..whole.cell_count() {
        for part in parts {
            mesh.push(shape, part.iter().map(|&corner| whole.vertices(cell)[corner]));
        }
    }
    mesh
}

fn pyramids(hexahedra: &CellMesh) -> CellMesh {
    let mut mesh = CellMesh::new(3, hexahedra.points.clone());
    for cell in 0..hexahedra.cell_count() {
        let apex = mesh.points.len() as u32;
        mesh.points.push(hexahedra.cell_bounds(cell).centre());
        for face in Shape::Hexahedron.faces() {
            let base = face.iter().map(|&corner| hexahedra.vertices(cell)[corner]);
            mesh.push(Shape::Pyramid, base.chain([apex]));
        }
    }
    mesh
}

fn polyhedra(solids: &CellMesh) -> CellMesh {
    let mut mesh = CellMesh::new(3, solids.points.clone());
    for cell in 0..solids.cell_count() {
        let mut faces = solids.faces(cell);
        faces[cell % 6].reverse();
        mesh.push_polyhedron(faces).unwrap();
    }
    mesh
}

/// With so many cells along an axis. Some of the cells are mirrored.
pub fn all(cells: usize) -> Vec<CellMesh> {
    let [lines, quadrilaterals, hexahedra] = [1, 2, 3].map(|dims| warped(dims, cells));
    let around_diagonal: [&[usize]; 6] =
        [&[0, 1, 2, 6], &[0, 3, 2, 6], &[0, 3, 7, 6], &[0, 4, 7, 6], &[0, 4, 5, 6], &[0, 1, 5, 6]];
    vec![
        split(&quadrilaterals, Shape::Polygon, &[&[0, 1, 2], &[0, 3, 2]]),
        split(&hexahedra, Shape::Tetrahedron, &around_diagonal),
        split(&hexahedra, Shape::Wedge, &[&[0, 1, 2, 4, 5, 6], &[0, 3, 2, 4, 7, 6]]),
        pyramids(&hexahedra),
        polyhedra(&hexahedra),
        lines,
        quadrilaterals,
        hexahedra,
    ]
}
