//! Finds the simplest mesh that a list of cells is: a tensor mesh, one of a lower dimension, or boxes.

use kconv_unstructured::{CellData, CellMesh, Shape};
use ndarray::Array3;

use super::extrusion;
use super::ticks::Ticks;
use crate::note::Note;
use crate::reading::{Field, Fields, Positions, Reading};

/// Of a cell's width. A file's coordinates may have six digits.
const SLACK: f64 = 1e-4;

pub fn simplest(mut data: CellData, mut reading: Reading) -> Fields {
    if !reading.is_adaptive
        && is_aligned(&data.mesh)
        && let Some(values) = as_tensor(&data, &mut reading)
    {
        reading.notes.push(Note::Other("its cells form a tensor mesh".into()));
        return Fields { reading, values, cells: None };
    }
    extrusion::flatten(&mut data, &mut reading);
    let mesh = &data.mesh;
    if !data.has_point_data() && is_aligned(mesh) {
        let mut boxes = CellMesh::new(mesh.dims, Vec::new());
        for cell in 0..mesh.cell_count() {
            boxes.push_box(mesh.cell_bounds(cell));
        }
        data.mesh = boxes;
    }
    Fields { reading, values: Vec::new(), cells: Some(data) }
}

/// Whether each cell is a box with its edges along the axes.
fn is_aligned(mesh: &CellMesh) -> bool {
    let is_box = |cell: usize| {
        let corner_count = 1 << mesh.dims;
        if mesh.shape(cell) == Shape::Box || mesh.vertices(cell).len() < corner_count {
            return mesh.shape(cell) == Shape::Box;
        }
        let bounds = mesh.cell_bounds(cell);
        // Two bits for each axis: whether a point lies at the low end, and whether at the high one.
        let ends = |vertex: &u32| {
            let along = |axis: usize| {
                let share =
                    (mesh.points[*vertex as usize][axis] - bounds.low[axis]) / bounds.width(axis);
                (u32::from(share <= SLACK) | u32::from(share >= 1.0 - SLACK) << 1) << (2 * axis)
            };
            (0..mesh.dims).map(along).sum::<u32>()
        };
        // A bit for each corner of the bounds that is one of the cell's.
        let corners = mesh
            .vertices(cell)
            .iter()
            .map(ends)
            .filter(|own| own.count_ones() as usize == mesh.dims);
        let has_corners = corners.fold(0_u64, |found, own| found | 1 << own).count_ones() as usize
            == corner_count;
        // Any other vertex is a hanging node on a side.
        let is_on_a_side =
            |face: &Vec<u32>| face.iter().map(ends).fold(u32::MAX, |all, own| all & own) != 0;
        has_corners
            && match mesh.shape(cell) {
                Shape::Polyhedron => mesh.faces(cell).iter().all(is_on_a_side),
                _ => mesh.vertices(cell).iter().all(|vertex| ends(vertex) != 0),
            }
    };
    (0..mesh.cell_count()).all(is_box)
}

fn ticks(mesh: &CellMesh, axis: usize) -> Ticks {
    let mut edges = Vec::new();
    let mut smallest = f64::INFINITY;
    for bounds in (0..mesh.cell_count()).map(|cell| mesh.cell_bounds(cell)) {
        edges.extend([bounds.low[axis], bounds.high[axis]]);
        smallest = smallest.min(bounds.width(axis));
    }
    Ticks::new(edges, 10.0 * SLACK * smallest)
}

/// Of aligned cells. If they are a tensor mesh, it sets the reading's axes.
fn as_tensor(data: &CellData, reading: &mut Reading) -> Option<Vec<Field>> {
    let mesh = &data.mesh;
    let is_on_nodes = data.has_point_data();
    let ticks: Vec<Ticks> = (0..mesh.dims).map(|axis| ticks(mesh, axis)).collect();
    let count = ticks.iter().try_fold(1_usize, |count, own| count.checked_mul(own.0.len() - 1))?;
    if count != mesh.cell_count()
        || data.variables.iter().any(|own| own.is_on_points != is_on_nodes)
    {
        return None;
    }
    // Arrays run over z, y and x of the file.
    let axes = reading.present_axes();
    let mut cell_shape = [1; 3];
    let mut shape = [1; 3];
    for (own, &axis) in ticks.iter().zip(&axes) {
        cell_shape[2 - axis] = own.0.len() - 1;
        shape[2 - axis] = own.0.len() - usize::from(!is_on_nodes);
    }
    let place = |point: [f64; 3]| {
        let mut place = [0; 3];
        for ((own, &axis), position) in ticks.iter().zip(&axes).zip(point) {
            place[2 - axis] = own.index(position);
        }
        place
    };
    let mut is_taken = Array3::from_elem(cell_shape, false);
    let mut fields = vec![Array3::from_elem(shape, f64::NAN); data.variables.len()];
    for cell in 0..count {
        let bounds = mesh.cell_bounds(cell);
        let [low, high] = [bounds.low, bounds.high].map(place);
        let spans_one = axes.iter().all(|axis| high[2 - axis] == low[2 - axis] + 1);
        if !spans_one || std::mem::replace(&mut is_taken[low], true) {
            return None;
        }
        for (field, variable) in fields.iter_mut().zip(&data.variables) {
            if !is_on_nodes {
                field[low] = variable.values[cell];
                continue;
            }
            for (&vertex, point) in mesh.vertices(cell).iter().zip(mesh.corners(cell)) {
                let value = variable.values[vertex as usize];
                let earlier = std::mem::replace(&mut field[place(point)], value);
                // Cells with points of their own may have a jump between them.
                if !value.is_finite() || (!earlier.is_nan() && earlier != value) {
                    return None;
                }
            }
        }
    }
    for (axis, own) in reading.axes.iter_mut().enumerate() {
        own.count = shape[2 - axis];
        own.is_vouched_for = true;
    }
    for (Ticks(own), &axis) in ticks.into_iter().zip(&axes) {
        reading.axes[axis].positions =
            if is_on_nodes { Positions::Points(own) } else { Positions::Edges(own) };
    }
    reading.is_on_nodes = is_on_nodes;
    reading.was_listed = true;
    Some(fields.into_iter().map(Array3::into_shared).collect())
}
