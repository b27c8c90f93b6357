//! In how many directions one mesh is finer than another. A wedge, or a fixed number of layers, has fewer than its dimension.

use crate::frame::{Frame, Matrix, covariance, quadrature, volume_and_centroid};
use crate::locator::Locator;
use crate::mesh::CellData;

const SAMPLED_CELLS: usize = 500;
/// A direction is not refined if most cells narrow along it by less than this power of their largest factor.
const HARDLY: f64 = 0.25;

pub fn refined_directions(coarse: &CellData, fine: &CellData) -> usize {
    let dims = fine.mesh.dims;
    let locator = Locator::new(coarse);
    let [mut own, mut around] = [Vec::new(), Vec::new()];
    // For each direction from the least refined on: the logarithms of the factors by which the cells narrow.
    let mut factors = vec![Vec::new(); dims];
    for cell in (0..fine.mesh.cell_count()).step_by((fine.mesh.cell_count() / SAMPLED_CELLS) | 1) {
        quadrature(&fine.mesh, cell, &mut own);
        let (_, centroid) = volume_and_centroid(&own);
        let Some((holder, ..)) = locator.find(centroid) else { continue };
        quadrature(&coarse.mesh, holder, &mut around);
        let frame = Frame::new(dims, &around, centroid);
        for (_, place) in &mut own {
            *place = frame.of(*place);
        }
        let mut variances = eigenvalues(covariance(&own));
        variances.sort_by(|a, b| b.total_cmp(a));
        for (factors, variance) in factors.iter_mut().zip(variances) {
            factors.push(-0.5 * variance.ln());
        }
    }
    let quartiles = |own: &mut Vec<f64>| {
        own.sort_by(f64::total_cmp);
        [1, 2, 3].map(|quarter| own.get(own.len() * quarter / 4).copied().unwrap_or(f64::NAN))
    };
    let quartiles: Vec<[f64; 3]> = factors.iter_mut().map(quartiles).collect();
    let least = HARDLY * quartiles[dims - 1][1];
    // Where most cells stay as they are, the mesh is adaptive.
    let is_kept = |[low, _, high]: &&[f64; 3]| least > 0.01 && low.abs().max(high.abs()) < least;
    dims - quartiles.iter().filter(is_kept).count()
}

/// Of a symmetric matrix, by Jacobi's rotations.
fn eigenvalues(mut a: Matrix) -> [f64; 3] {
    for [p, q] in [[0, 1], [0, 2], [1, 2]].repeat(6) {
        let (sin, cos) = (0.5 * (2.0 * a[p][q]).atan2(a[q][q] - a[p][p])).sin_cos();
        for row in &mut a {
            [row[p], row[q]] = [cos * row[p] - sin * row[q], sin * row[p] + cos * row[q]];
        }
        for column in 0..3 {
            [a[p][column], a[q][column]] =
                [cos * a[p][column] - sin * a[q][column], sin * a[p][column] + cos * a[q][column]];
        }
    }
    [a[0][0], a[1][1], a[2][2]]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::CellMesh;
    use crate::test_meshes::all;

    fn directions(coarse: CellMesh, fine: CellMesh) -> usize {
        let [coarse, fine] = [coarse, fine].map(|mesh| CellData { mesh, variables: Vec::new() });
        refined_directions(&coarse, &fine)
    }

    #[test]
    fn meshes_of_every_shape_that_are_refined_all_round_count_all_directions() {
        for ratio in [[4, 6], [3, 12]] {
            for (coarse, fine) in all(ratio[0]).into_iter().zip(all(ratio[1])) {
                let dims = fine.dims;
                assert_eq!(directions(coarse, fine), dims, "{ratio:?}");
            }
        }
    }

    #[test]
    fn the_layers_of_a_curved_mesh_do_not_count() {
        let sector = |cells: [usize; 3]| {
            let line = |count: usize| Vec::from_iter((0..=count).map(|i| i as f64 / count as f64));
            let mut mesh =
                CellMesh::between_nodes(&[&line(cells[0]), &line(cells[1]), &line(cells[2])]);
            for [x, y, z] in &mut mesh.points {
                [*y, *z, *x] =
                    [(0.1 + *y) * (0.3 * *z).cos(), (0.1 + *y) * (0.3 * *z).sin(), *x + 0.2 * *y];
            }
            mesh
        };
        for layers in [1, 5, 20] {
            assert_eq!(directions(sector([4, 4, layers]), sector([8, 8, layers])), 2);
            assert_eq!(directions(sector([4, 6, layers]), sector([12, 6, layers])), 1);
        }
    }
}
