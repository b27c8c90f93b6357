//! A mesh of one layer of prisms, as OpenFOAM has in 2D, is the mesh of their bases.

use kconv_core::mesh::AXIS_NAMES;
use kconv_unstructured::{CellData, CellMesh, Shape};

use crate::note::Note;
use crate::reading::Reading;

/// Of a cell's width.
const SLACK: f64 = 1e-4;

pub fn flatten(data: &mut CellData, reading: &mut Reading) {
    if data.mesh.dims < 3 {
        return;
    }
    let found = (0..3).rev().find_map(|axis| Some((axis, bases(data, axis)?)));
    let Some((axis, flat)) = found else { return };
    *data = flat;
    reading.axes[axis].is_present = false;
    reading.notes.push(Note::Other(format!("one cell thick along {}", AXIS_NAMES[axis])));
}

/// None unless each cell reaches straight from one end of the axis to the other.
fn bases(data: &CellData, axis: usize) -> Option<CellData> {
    let mesh = &data.mesh;
    let whole = mesh.bounds();
    let others: Vec<usize> = (0..3).filter(|&other| other != axis).collect();
    let point = |vertex: u32| mesh.points[vertex as usize];
    let is_at =
        |vertex: u32, end: f64| (point(vertex)[axis] - end).abs() <= SLACK * whole.width(axis);
    let mut outlines = Vec::new();
    // Each vertex of a base, with the one above it.
    let mut columns = Vec::new();
    for cell in 0..mesh.cell_count() {
        let vertices = mesh.vertices(cell);
        let is_base = |face: &Vec<u32>| face.iter().all(|&vertex| is_at(vertex, whole.low[axis]));
        let base = mesh.faces(cell).into_iter().find(is_base)?;
        let mut corners = vertices.to_vec();
        if mesh.shape(cell) == Shape::Polyhedron {
            corners.sort_unstable();
            corners.dedup();
        }
        if corners.len() != 2 * base.len() {
            return None;
        }
        let bounds = mesh.cell_bounds(cell);
        for &below in &base {
            let is_above = |&&vertex: &&u32| {
                let offset = |other: usize| (point(vertex)[other] - point(below)[other]).abs();
                is_at(vertex, whole.high[axis])
                    && others.iter().all(|&other| offset(other) <= SLACK * bounds.width(other))
            };
            columns.push([below, *vertices.iter().find(is_above)?]);
        }
        outlines.push(columns.len() - base.len()..columns.len());
    }
    let points = mesh.points.iter().map(|point| [point[others[0]], point[others[1]], 0.0]);
    let mut flat = CellMesh::new(2, points.collect());
    for outline in outlines {
        flat.push(Shape::Polygon, columns[outline].iter().map(|&[below, _]| below));
    }
    let mut variables = data.variables.clone();
    for (mean, own) in variables.iter_mut().zip(&data.variables).filter(|(own, _)| own.is_on_points)
    {
        for column in &columns {
            let [below, above] = column.map(|vertex| vertex as usize);
            mean.values[below] = 0.5 * (own.values[below] + own.values[above]);
        }
    }
    Some(CellData { mesh: flat, variables })
}
