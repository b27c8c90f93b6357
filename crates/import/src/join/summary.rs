//! The sizes of a list of cells.

use kconv_core::mesh::point_label;
use kconv_unstructured::{Bounds, CellData, CellMesh, Shape, volume};

use crate::reading::CellSummary;

/// Of the smallest cell. An edge this near to a lattice's is that but for rounding.
const SLACK: f64 = 0.02;
const LARGEST_LATTICE: f64 = 1e9;

pub fn of(data: &CellData) -> Result<CellSummary, String> {
    let mesh = &data.mesh;
    let dims = mesh.dims;
    let count = mesh.cell_count();
    let volume = volume(mesh).map_err(|fault| {
        let place = point_label(&mesh.cell_bounds(fault.cell).centre()[..dims]);
        format!("the cell at {place}: {}", fault.cause)
    })?;
    let bounds = mesh.bounds();
    // The boxes around the cells stand in for them.
    let mut boxes: Vec<f64> = (0..count).map(|cell| mesh.cell_bounds(cell).volume(dims)).collect();
    let total: f64 = boxes.iter().sum();
    let mut centroid = [0.0; 3];
    for (cell, own) in boxes.iter().enumerate() {
        for (moment, position) in centroid.iter_mut().zip(mesh.cell_bounds(cell).centre()) {
            *moment += own / total * position;
        }
    }
    let median = *boxes.select_nth_unstable_by(count / 2, f64::total_cmp).1 * volume / total;
    let width = median.min(volume / count as f64).powf(1.0 / dims as f64);
    let lattice = (0..dims).map(|axis| lattice(mesh, bounds, axis)).collect();
    Ok(CellSummary { dims, count, volume, bounds, centroid, width, lattice })
}

/// The count of equal cells along an axis whose edges include those of all the boxes.
fn lattice(mesh: &CellMesh, whole: Bounds, axis: usize) -> Option<usize> {
    if (0..mesh.cell_count()).any(|cell| mesh.shape(cell) != Shape::Box) {
        return None;
    }
    let all = || (0..mesh.cell_count()).map(|cell| mesh.cell_bounds(cell));
    let smallest = all().map(|own| own.width(axis)).fold(f64::INFINITY, f64::min);
    // Their mean has less rounding error than one of them.
    let finest = || all().map(|own| own.width(axis)).filter(|&width| width < 1.2 * smallest);
    let width = finest().sum::<f64>() / finest().count() as f64;
    let count = (whole.width(axis) / width).round();
    let is_on_lattice = |edge: f64| {
        let place = (edge - whole.low[axis]) / whole.width(axis) * count;
        (place - place.round()).abs() < SLACK
    };
    let fits = all().all(|own| is_on_lattice(own.low[axis]) && is_on_lattice(own.high[axis]));
    (fits && count < LARGEST_LATTICE).then_some(count as usize)
}
