//! The fields at one point, to second order.

use crate::decomposition::Decomposition;
use crate::element::Element;
use crate::mesh::{Bounds, CellData, CellMesh, Variable};
use crate::simplex::{Point, UNIT_VECTORS, dot, inverse, minus};

/// Of a cell's size. A file's coordinates give the boundary only to their own digits.
const SLACK: f64 = 1e-4;

fn touch(own: Bounds, other: Bounds) -> bool {
    (0..3).all(|axis| {
        let slack = SLACK * own.width(axis);
        other.low[axis] <= own.high[axis] + slack && other.high[axis] >= own.low[axis] - slack
    })
}

/// The cells that hold the point, each with the element that does and the ξ there.
fn locations(
    mesh: &CellMesh,
    variables: &[Variable],
    point: Point,
) -> Vec<(usize, Element, Point)> {
    let is_near = |&cell: &usize| touch(mesh.cell_bounds(cell), Bounds::of([point]));
    let location = |cell: usize| {
        Element::holding(mesh, variables, cell, point, SLACK)
            .map(|(element, xi)| (cell, element, xi))
    };
    (0..mesh.cell_count()).filter(is_near).filter_map(location).collect()
}

pub fn cell_at(mesh: &CellMesh, point: Point) -> Option<usize> {
    locations(mesh, &[], point).first().map(|location| location.0)
}

/// One value for each variable; None outside the mesh. Where cells meet, the mean of what each gives.
pub fn probe(data: &CellData, point: Point) -> Option<Vec<f64>> {
    let CellData { mesh, variables } = data;
    let locations = locations(mesh, variables, point);
    let mut values = vec![0.0; variables.len()];
    for &(cell, ref element, xi) in &locations {
        let has_cell_data = variables.iter().any(|variable| !variable.is_on_points);
        let weights = if has_cell_data { weights(mesh, cell, point) } else { Vec::new() };
        for (number, (value, variable)) in values.iter_mut().zip(variables).enumerate() {
            let own = if variable.is_on_points {
                element.value(number, xi)
            } else {
                let u = &variable.values;
                u[cell] + weights.iter().map(|&(other, w)| w * (u[other] - u[cell])).sum::<f64>()
            };
            *value += own / locations.len() as f64;
        }
    }
    (!locations.is_empty()).then_some(values)
}

/// The w_j of u(x) = u_i + Σ w_j (u_j − u_i), for the gradient that fits the neighbours j best. With
/// d_j from centroid to centroid, and M = Σ d_j d_jᵀ/|d_j|², they are (x − x_i)ᵀ M⁻¹ d_j/|d_j|².
fn weights(mesh: &CellMesh, cell: usize, point: Point) -> Vec<(usize, f64)> {
    let mut parts = Decomposition::default();
    let mut centroid = |cell: usize| {
        parts.set(mesh, cell);
        parts.centroid()
    };
    let own = centroid(cell);
    let bounds = mesh.cell_bounds(cell);
    // In units of the cell's widths, so that a thin cell's system is as sound as any.
    let offset = |to: Point| {
        let mut offset = minus(to, own);
        for axis in 0..mesh.dims {
            offset[axis] /= bounds.width(axis);
        }
        offset
    };
    let neighbours: Vec<(usize, Point)> = (0..mesh.cell_count())
        .filter(|&other| other != cell && touch(bounds, mesh.cell_bounds(other)))
        .map(|other| (other, offset(centroid(other))))
        .filter(|&(_, d)| dot(d, d) > 0.0)
        .collect();
    // Along an axis without neighbours, this makes the slope zero.
    let mut m = UNIT_VECTORS.map(|column| column.map(|entry| 1e-13 * entry));
    for &(_, d) in &neighbours {
        for (row, column) in (0..9).map(|entry| (entry / 3, entry % 3)) {
            m[column][row] += d[row] * d[column] / dot(d, d);
        }
    }
    let direction = inverse(m).map(|row| dot(row, offset(point)));
    neighbours.into_iter().map(|(other, d)| (other, dot(direction, d) / dot(d, d))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_meshes::{all, linear};

    #[test]
    fn a_linear_field_is_found_exactly_from_points_and_from_cells() {
        for mesh in all(3) {
            let mut parts = Decomposition::default();
            let at_centroid = |cell| {
                parts.set(&mesh, cell);
                linear(parts.centroid())
            };
            let on_cells = (0..mesh.cell_count()).map(at_centroid).collect();
            let on_points = mesh.points.iter().copied().map(linear).collect();
            let variables = [(false, on_cells), (true, on_points)]
                .map(|(is_on_points, values)| Variable { is_on_points, values });
            let data = CellData { mesh, variables: variables.into() };
            for mut point in [[0.31, 0.77, 0.52], [1.0, 0.0, 1.0], data.mesh.points[1]] {
                point[data.mesh.dims..].fill(0.0);
                for value in probe(&data, point).unwrap() {
                    assert!((value - linear(point)).abs() < 1e-11, "{:?}", data.mesh.shape(0));
                }
            }
            assert!(probe(&data, [1.01, 0.0, 0.0]).is_none());
        }
    }
}
