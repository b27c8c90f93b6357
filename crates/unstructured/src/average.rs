//! The averages of a mesh's fields over the cells of a uniform mesh, by exact overlap.

use std::sync::OnceLock;

use kconv_core::grid::share;
use kconv_core::mesh::{Mesh, point_label};
use rayon::prelude::*;

use crate::decomposition::Decomposition;
use crate::locator::Locator;
use crate::mesh::{Bounds, CellData};
use crate::overlap::{Overlap, Part, Window, of_box, window};
use crate::shape::Shape;
use crate::simplex::{Point, Simplex, interpolated};

/// Across the last axis. Their number is fixed, so that the sums do not depend on the threads.
const SLABS: usize = 16;
/// Of a uniform cell. A share this near to 0 or 1 is taken as that.
const SLIVER: f64 = 1e-9;
/// Of a uniform cell. Less overlap comes from coordinates with few digits.
const MOST_OVERLAP: f64 = 0.05;

/// Cells of the uniform mesh that follow one another.
pub struct Slab {
    pub first_cell: usize,
    /// How much of each is covered.
    pub shares: Vec<f64>,
    /// For each variable, the averages over the covered parts; NaN where there is none.
    pub fields: Vec<Vec<f64>>,
    /// Of the cells that are covered in part, each with its number in the mesh.
    pub centroids: Vec<(usize, Point)>,
}

/// Hands each slab to `keep`, from any thread. `onto` must be uniform, and hold all the cells.
pub fn average<T: Send>(
    data: &CellData,
    onto: &Mesh,
    keep: impl Fn(Slab) -> Result<T, String> + Sync,
) -> Result<Vec<T>, String> {
    let lattice = Lattice::of(onto);
    let last = onto.dims() - 1;
    let count = SLABS.min(onto.cells(last));
    let whole: Window = [0, 1, 2].map(|axis| 0..onto.cells(axis));
    let layers: Vec<_> = (0..count).map(|slab| share(onto.cells(last), count, slab)).collect();

    let mut cells_of_slabs = vec![Vec::new(); count];
    for cell in 0..data.mesh.cell_count() {
        let bounds = Bounds::of(data.mesh.corners(cell).map(|point| lattice.place(point)));
        let own = &window(bounds, &whole)[last];
        let first = layers.partition_point(|slab| slab.end <= own.start);
        for slab in (first..count).take_while(|&slab| layers[slab].start < own.end) {
            cells_of_slabs[slab].push(cell);
        }
    }
    // A hanging node on an arc lies beyond the side of the coarser cell, but no cell lies half in another.
    let covered_twice = OnceLock::new();
    let of_slab = |(layers, cells): (_, Vec<usize>)| {
        let mut within = whole.clone();
        within[last] = layers;
        let mut sums = Sums::new(within, data.variables.len());
        let mut work = Work::default();
        for cell in cells {
            work.add_cell(data, cell, &lattice, &mut sums);
        }
        if sums.has_overlap()
            && let Some(place) =
                covered_twice.get_or_init(|| Locator::new(data).place_covered_twice())
        {
            return Err(format!("its cells overlap near {}", point_label(&place[..onto.dims()])));
        }
        keep(sums.into_slab(onto, &lattice))
    };
    let slabs = layers.into_par_iter().zip(cells_of_slabs).with_max_len(1).map(of_slab);
    slabs.collect::<Vec<_>>().into_iter().collect()
}

/// The coordinates in which the uniform cells are unit cubes.
struct Lattice {
    dims: usize,
    low: Point,
    length: Point,
    cells: Point,
}

impl Lattice {
    fn of(mesh: &Mesh) -> Self {
        let extent = |axis| if axis < mesh.dims() { mesh.extent(axis) } else { [0.0, 1.0] };
        Self {
            dims: mesh.dims(),
            low: [0, 1, 2].map(|axis| extent(axis)[0]),
            length: [0, 1, 2].map(|axis| extent(axis)[1] - extent(axis)[0]),
            cells: [0, 1, 2].map(|axis| mesh.cells(axis) as f64),
        }
    }

    fn place(&self, point: Point) -> Point {
        [0, 1, 2].map(|axis| (point[axis] - self.low[axis]) / self.length[axis] * self.cells[axis])
    }

    fn point(&self, place: Point) -> Point {
        let along =
            |axis: usize| self.low[axis] + place[axis] / self.cells[axis] * self.length[axis];
        [0, 1, 2].map(|axis| if axis < self.dims { along(axis) } else { 0.0 })
    }

    /// An edge that is the lattice's but for rounding becomes that, so that values are kept to the bit.
    fn place_box(&self, bounds: Bounds) -> Bounds {
        let snapped = |x: f64| if (x - x.round()).abs() < SLIVER { x.round() } else { x };
        let [low, mut high] = [bounds.low, bounds.high].map(|end| self.place(end).map(snapped));
        high[self.dims..].fill(1.0);
        Bounds { low, high }
    }
}

/// For each cube of a slab: the integrals of 1, of the three coordinates, and of the variables.
struct Sums {
    within: Window,
    stride: usize,
    integrals: Vec<f64>,
}

impl Sums {
    const MOMENTS: usize = 4;

    fn new(within: Window, variables: usize) -> Self {
        let cubes: usize = within.iter().map(|own| own.len()).product();
        let stride = Self::MOMENTS + variables;
        Self { within, stride, integrals: vec![0.0; cubes * stride] }
    }

    fn add(&mut self, part: &Part, values: impl Iterator<Item = f64>) {
        let [xs, ys, zs] = &self.within;
        let [i, j, k] = part.cube;
        let cube = ((k - zs.start) * ys.len() + j - ys.start) * xs.len() + i - xs.start;
        let sums = &mut self.integrals[cube * self.stride..][..self.stride];
        let (moments, integrals) = sums.split_at_mut(Self::MOMENTS);
        moments[0] += part.volume;
        for axis in 0..3 {
            moments[axis + 1] += part.volume * part.centroid[axis];
        }
        for (integral, value) in integrals.iter_mut().zip(values) {
            *integral += part.volume * value;
        }
    }

    fn has_overlap(&self) -> bool {
        self.integrals.iter().step_by(self.stride).any(|&volume| volume > 1.0 + MOST_OVERLAP)
    }

    fn into_slab(self, mesh: &Mesh, lattice: &Lattice) -> Slab {
        let [i, j, k] = self.within.each_ref().map(|own| own.start);
        let mut slab = Slab {
            first_cell: (k * mesh.cells(1) + j) * mesh.cells(0) + i,
            shares: Vec::new(),
            fields: vec![Vec::new(); self.stride - Self::MOMENTS],
            centroids: Vec::new(),
        };
        for (cell, sums) in (slab.first_cell..).zip(self.integrals.chunks_exact(self.stride)) {
            let volume = sums[0];
            let centroid = || lattice.point([1, 2, 3].map(|moment| sums[moment] / volume));
            let share = match volume {
                ..SLIVER => 0.0,
                _ if volume > 1.0 - SLIVER => 1.0,
                _ => {
                    slab.centroids.push((cell, centroid()));
                    volume
                }
            };
            slab.shares.push(share);
            for (field, integral) in slab.fields.iter_mut().zip(&sums[Self::MOMENTS..]) {
                field.push(if share > 0.0 { integral / volume } else { f64::NAN });
            }
        }
        slab
    }
}

#[derive(Default)]
struct Work {
    parts: Decomposition,
    overlap: Overlap,
    /// For each variable, at the corners of one simplex.
    values: Vec<[f64; 4]>,
}

impl Work {
    fn add_cell(&mut self, data: &CellData, cell: usize, lattice: &Lattice, sums: &mut Sums) {
        let Self { parts, overlap, values } = self;
        let CellData { mesh, variables } = data;
        let dims = mesh.dims;
        let within = &sums.within.clone();
        let constants = || variables.iter().map(|variable| variable.values[cell]);
        let is_constant = !data.has_point_data();
        if is_constant && (mesh.shape(cell) == Shape::Box || dims == 1) {
            let bounds = lattice.place_box(mesh.cell_bounds(cell));
            return of_box(bounds, within, |part| sums.add(&part, constants()));
        }
        parts.set(mesh, cell);
        for point in &mut parts.points {
            *point = lattice.place(*point);
        }
        if is_constant {
            let add = |part: Part| sums.add(&part, constants());
            return overlap.of_body(dims, &parts.points, &parts.facets, within, add);
        }
        for &corners in &parts.simplices {
            let simplex = parts.simplex(corners);
            if simplex.volume() == 0.0 {
                continue;
            }
            values.clear();
            values.extend(variables.iter().map(|own| corners.map(|at| parts.value(mesh, own, at))));
            let barycentric = simplex.barycentric();
            // A linear function's average is its value at the centroid, which only rounding puts outside.
            let add = |part: Part| {
                let lambda = barycentric(part.centroid).map(|own| own.clamp(0.0, 1.0));
                sums.add(&part, values.iter().map(|&own| interpolated(lambda, own)));
            };
            let points = &simplex.corners[..=dims];
            if dims == 1 {
                let mut bounds = Bounds::of(points.iter().copied());
                bounds.high[1..].fill(1.0);
                of_box(bounds, within, add);
            } else {
                overlap.of_body(dims, points, Simplex::facets(dims), within, add);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{CellMesh, Variable};
    use crate::test_meshes::{all, linear};
    use crate::validity::volume;

    fn averaged(data: &CellData, onto: &Mesh) -> Result<(Vec<f64>, Vec<f64>), String> {
        let slabs = average(data, onto, Ok)?;
        let shares = slabs.iter().flat_map(|slab| slab.shares.clone()).collect();
        Ok((shares, slabs.iter().flat_map(|slab| slab.fields[0].clone()).collect()))
    }

    fn uniform(dims: usize, cells: [usize; 3]) -> Mesh {
        Mesh::uniform(&[[0.0, 1.0]; 3][..dims], &cells[..dims]).unwrap()
    }

    #[test]
    fn a_linear_field_has_its_exact_averages() {
        for mesh in all(4) {
            let values = mesh.points.iter().map(|&point| linear(point)).collect();
            let data = CellData { mesh, variables: vec![Variable { is_on_points: true, values }] };
            for cells in [[37, 19, 23], [8, 4, 16], [2, 1, 3]] {
                let onto = uniform(data.mesh.dims, cells);
                let (shares, values) = averaged(&data, &onto).unwrap();
                assert_eq!(shares, vec![1.0; onto.cell_count()]);
                for (cell, value) in values.into_iter().enumerate() {
                    let [nx, ny] = [0, 1].map(|axis| onto.cells(axis));
                    let indices = [cell % nx, cell / nx % ny, cell / (nx * ny)];
                    let mut centre = [0.0; 3];
                    for axis in 0..onto.dims() {
                        centre[axis] = onto.centre(axis, indices[axis]);
                    }
                    assert!((value - linear(centre)).abs() < 1e-12, "{:?}", data.mesh.shape(0));
                }
            }
        }
    }

    #[test]
    fn cell_data_keep_their_integral_and_their_bounds() {
        let mut random = fastrand::Rng::with_seed(1);
        for mesh in all(3) {
            let values: Vec<f64> = (0..mesh.cell_count()).map(|_| 1.0 + random.f64()).collect();
            let mut parts = Decomposition::default();
            let mut integral = 0.0;
            for (cell, value) in values.iter().enumerate() {
                parts.set(&mesh, cell);
                integral += parts.volume * value;
            }
            let onto = uniform(mesh.dims, [21, 18, 17]);
            let data = CellData { mesh, variables: vec![Variable { is_on_points: false, values }] };
            let (_, values) = averaged(&data, &onto).unwrap();
            assert!(values.iter().all(|value| (1.0..2.0).contains(value)));
            let found = values.iter().sum::<f64>() / values.len() as f64;
            assert!((found - integral).abs() < 1e-13, "{:?}", data.mesh.shape(0));
        }
    }

    /// Below the plane x + y + z = s lies Σ (−1)^|c| max(s − |c|, 0)³/6 of a unit cube, with |c| the sum of
    /// a corner's coordinates.
    #[test]
    fn the_shares_of_a_corner_are_those_of_the_formula() {
        let reach = 0.83;
        let corners = [[0.0; 3], [reach, 0.0, 0.0], [0.0, reach, 0.0], [0.0, 0.0, reach]];
        let mut mesh = CellMesh::new(3, corners.into());
        mesh.push(Shape::Tetrahedron, [1, 0, 2, 3]);
        let variables = vec![Variable { is_on_points: false, values: vec![2.0] }];
        let (shares, values) =
            averaged(&CellData { mesh, variables }, &uniform(3, [20; 3])).unwrap();
        for (cell, (share, value)) in shares.into_iter().zip(values).enumerate() {
            let s = (20.0 * reach - (cell % 20 + cell / 20 % 20 + cell / 400) as f64).min(3.0);
            let term = |sum: f64| (s - sum).max(0.0).powi(3) / 6.0;
            let expected = term(0.0) - 3.0 * term(1.0) + 3.0 * term(2.0);
            assert!((share - expected).abs() < 1e-13, "{cell}");
            assert!(if expected == 0.0 { value.is_nan() } else { value == 2.0 });
        }
    }

    #[test]
    fn a_cell_that_is_there_twice_is_found() {
        for mut mesh in all(2) {
            mesh.push(mesh.shape(1), mesh.vertices(1).to_vec());
            assert!(volume(&mesh).unwrap() > 1.0);
            let onto = uniform(mesh.dims, [8; 3]);
            let values = vec![1.0; mesh.cell_count()];
            let data = CellData { mesh, variables: vec![Variable { is_on_points: false, values }] };
            assert!(averaged(&data, &onto).unwrap_err().contains("overlap"));
        }
    }
}
