//! Finds the cells that cannot be integrated over.

use rayon::prelude::*;

use crate::decomposition::Decomposition;
use crate::mesh::{Bounds, CellMesh};
use crate::simplex::Simplex;

/// Of the box around a cell. A smaller volume is rounding error.
const FLAT: f64 = 1e-14;
/// Of a solid's volume. Real meshes have warped cells, which fold over by less.
const LARGEST_FOLD: f64 = 0.2;
/// Of the cube on a cell's longest extent. Corners that fall together but for single precision leave less.
const SLIVER: f64 = 1e-6;
const CELLS_AT_ONCE: usize = 4096;

#[derive(Debug)]
pub struct Fault {
    pub cell: usize,
    pub cause: &'static str,
}

/// Of the whole mesh, if each cell has one.
pub fn volume(mesh: &CellMesh) -> Result<f64, Fault> {
    let of_cells = |first: usize| {
        let mut parts = Decomposition::default();
        let mut total = 0.0;
        for cell in first..mesh.cell_count().min(first + CELLS_AT_ONCE) {
            if !mesh.corners(cell).flatten().all(|x| x.abs() < 1e100) {
                return Err(Fault {
                    cell,
                    cause: "a coordinate of it is not finite, or too large",
                });
            }
            parts.set(mesh, cell);
            if let Some(cause) = fault(&parts, mesh.dims) {
                return Err(Fault { cell, cause });
            }
            total += parts.volume;
        }
        Ok(total)
    };
    let firsts = (0..mesh.cell_count()).into_par_iter().step_by(CELLS_AT_ONCE);
    firsts.map(of_cells).collect::<Vec<_>>().into_iter().sum()
}

/// Whether a cell is flat, as many are that a plane through the nodes has cut.
pub fn is_empty(mesh: &CellMesh, cell: usize) -> bool {
    let mut parts = Decomposition::default();
    if !mesh.corners(cell).flatten().all(|x| x.abs() < 1e100) {
        return false;
    }
    parts.set(mesh, cell);
    let bounds = mesh.cell_bounds(cell);
    let extent = (0..mesh.dims).map(|axis| bounds.width(axis)).fold(0.0, f64::max);
    let unsigned: f64 = parts.volumes().map(f64::abs).sum();
    fault(&parts, mesh.dims).is_some() && unsigned <= SLIVER * extent.powi(mesh.dims as i32)
}

fn fault(parts: &Decomposition, dims: usize) -> Option<&'static str> {
    let rounding = FLAT * Bounds::of(parts.points.iter().copied()).volume(dims);
    let unsigned: f64 = parts.volumes().map(f64::abs).sum();
    let is_tangled = match dims {
        2 => (enclosed_area(parts) - parts.volume).abs() > 1e-9 * parts.volume + rounding,
        _ => 0.5 * (unsigned - parts.volume) > LARGEST_FOLD * parts.volume + rounding,
    };
    if is_tangled {
        Some("its sides cross, so its vertices are out of order")
    } else if parts.volume <= rounding.max(1e-290) {
        Some(["it has no length", "it has no area", "it has no volume"][dims - 1])
    } else {
        None
    }
}

/// By the shoelace formula. Where the sides cross, parts of it cancel.
fn enclosed_area(parts: &Decomposition) -> f64 {
    let triangle = |&[from, to, _]: &[usize; 3]| {
        Simplex { dims: 2, corners: [0, from, to, 0].map(|corner| parts.points[corner]) }.volume()
    };
    parts.facets.iter().map(triangle).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shape::Shape;

    fn area(outline: &[[f64; 2]]) -> Result<f64, &'static str> {
        let mut mesh = CellMesh::new(2, outline.iter().map(|&[x, y]| [x, y, 0.0]).collect());
        mesh.push(Shape::Polygon, 0..outline.len() as u32);
        volume(&mesh).map_err(|fault| fault.cause)
    }

    #[test]
    fn a_polygon_may_be_hollow_but_neither_flat_nor_crossed() {
        let mut u = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]]
            .map(|corner| corner.map(f64::from));
        assert_eq!(area(&u), Ok(7.0));
        u.reverse();
        assert_eq!(area(&u), Ok(7.0));
        assert_eq!(area(&[[0.0, 0.0], [1.0, 0.0], [1.0, 0.0], [0.0, 1.0]]), Ok(0.5));
        assert_eq!(area(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]]), Err("it has no area"));
        for corner in [1.0, 2.0] {
            assert!(area(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [corner, corner]]).is_err());
        }
    }

    #[test]
    fn a_hexahedron_in_the_order_of_a_voxel_is_refused() {
        let corners = (0..8).map(|bits| [0, 1, 2].map(|axis| f64::from(bits >> axis & 1)));
        let mut mesh = CellMesh::new(3, corners.collect());
        mesh.push(Shape::Hexahedron, [0, 1, 3, 2, 4, 5, 7, 6]);
        assert!((volume(&mesh).unwrap() - 1.0).abs() < 1e-15);
        mesh.push(Shape::Hexahedron, 0..8);
        assert_eq!(volume(&mesh).unwrap_err().cell, 1);
    }
}
