//! The exact overlap of one body with the unit cubes of a lattice.
//!
//! By the divergence theorem along x, the integrals of 1, x, y and z over a body are those of x, x²/2,
//! xy and xz over its surface, weighted by n_x dS. So only the facets are cut by the lattice. Take a
//! piece of a facet in one cube, with the coordinates (ξ, η, ζ) within that cube. It adds
//!
//! - ∫ (ξ, ξ²/2, ξη, ξζ) n_x dS to its own cube, and
//! - ∫ (1, ½, η, ζ) n_x dS to each cube to its left, which its shadow crosses whole.
//!
//! A polygon in 2D is taken as a prism of height 1.

use std::ops::Range;

use crate::mesh::Bounds;
use crate::simplex::{Point, minus};

/// The integrals of 1, ξ, η and ζ.
type Moments = [f64; 4];

/// Of a body within one cube.
pub struct Part {
    pub cube: [usize; 3],
    pub volume: f64,
    pub centroid: Point,
}

/// The cubes along each axis.
pub type Window = [Range<usize>; 3];

/// Those of `within` that `bounds` reach into.
pub fn window(bounds: Bounds, within: &Window) -> Window {
    [0, 1, 2].map(|axis| {
        let first = (bounds.low[axis] as usize).max(within[axis].start);
        first..(bounds.high[axis].ceil() as usize).min(within[axis].end).max(first)
    })
}

/// Of a body that is its own bounds.
pub fn of_box(bounds: Bounds, within: &Window, mut visit: impl FnMut(Part)) {
    let [xs, ys, zs] = window(bounds, within);
    let along = |axis: usize, cube: usize| {
        let from = bounds.low[axis].max(cube as f64);
        let to = bounds.high[axis].min((cube + 1) as f64);
        (to - from, 0.5 * (from + to))
    };
    for k in zs {
        let (depth, z) = along(2, k);
        for j in ys.clone() {
            let (height, y) = along(1, j);
            for i in xs.clone() {
                let (width, x) = along(0, i);
                visit(Part {
                    cube: [i, j, k],
                    volume: width * height * depth,
                    centroid: [x, y, z],
                });
            }
        }
    }
}

/// Is used again for each body, to keep its memory.
#[derive(Default)]
pub struct Overlap {
    sizes: [usize; 3],
    /// For each cube of the window: what it gets, and what those to its left get.
    sums: Vec<[Moments; 2]>,
    /// For each axis.
    slicers: [Slicer; 3],
}

impl Overlap {
    /// `facets` run anticlockwise, seen from outside. `within` must hold the body along x.
    pub fn of_body(
        &mut self,
        dims: usize,
        points: &[Point],
        facets: &[[usize; 3]],
        within: &Window,
        mut visit: impl FnMut(Part),
    ) {
        let mut bounds = Bounds::of(points.iter().copied());
        if dims == 2 {
            bounds.high[2] = 1.0;
        }
        let window = window(bounds, within);
        let origin = window.each_ref().map(|cubes| cubes.start as f64);
        self.sizes = window.each_ref().map(Range::len);
        self.sums.clear();
        self.sums.resize(self.sizes.iter().product(), Default::default());
        if self.sums.is_empty() {
            return;
        }
        for facet in facets {
            let [a, b, c] = facet.map(|corner| minus(points[corner], origin));
            if dims == 2 {
                self.add_facet(&[a, b, [b[0], b[1], 1.0], [a[0], a[1], 1.0]]);
            } else {
                self.add_facet(&[a, b, c]);
            }
        }

        // The shadows of the front and of the back cancel only to rounding.
        let reach = (0..3).map(|axis| bounds.width(axis)).fold(1.0, f64::max);
        let rounding = 1e-14 * reach * bounds.width(1).min(1.0) * bounds.width(2).min(1.0);
        let [nx, ny, _] = self.sizes;
        for (row, sums) in self.sums.chunks_exact(nx).enumerate() {
            let j = window[1].start + row % ny;
            let k = window[2].start + row / ny;
            let mut from_right = [0.0; 4];
            for (i, [own, to_left]) in window[0].clone().zip(sums).rev() {
                let volume = own[0] + from_right[0];
                if volume.abs() > rounding {
                    let cube = [i, j, k];
                    let centroid = [0, 1, 2].map(|axis| {
                        let offset = (own[axis + 1] + from_right[axis + 1]) / volume;
                        cube[axis] as f64 + offset.clamp(0.0, 1.0)
                    });
                    visit(Part { cube, volume, centroid });
                }
                add(&mut from_right, *to_left);
            }
        }
    }

    fn add_facet(&mut self, facet: &[Point]) {
        if shadow([facet[0], facet[1], facet[2]]) == 0.0 {
            return;
        }
        let Self { sizes: [nx, ny, nz], sums, slicers: [along_x, along_y, along_z] } = self;
        along_z.slice::<2>(facet, *nz, |k, layer| {
            along_y.slice::<1>(layer, *ny, |j, row| {
                along_x.slice::<0>(row, *nx, |i, piece| {
                    let corner = [i, j, k].map(|index| index as f64);
                    add_piece(&mut sums[(k * *ny + j) * *nx + i], piece, corner);
                })
            })
        })
    }
}

fn add(sum: &mut Moments, term: Moments) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += term;
    }
}

/// ∫ n_x dS over a triangle.
fn shadow([a, b, c]: [Point; 3]) -> f64 {
    0.5 * ((b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1]))
}

/// Over a triangle, the mean of the product of two linear functions is (Σ f Σ g + Σ fg)/12, with sums
/// over the corners.
fn add_piece([own, to_left]: &mut [Moments; 2], piece: &[Point], corner: Point) {
    for second in 1..piece.len().saturating_sub(1) {
        let [a, b, c] = [0, second, second + 1].map(|vertex| minus(piece[vertex], corner));
        let area = shadow([a, b, c]);
        let sums = [0, 1, 2].map(|axis| a[axis] + b[axis] + c[axis]);
        let [xi, eta, zeta] = sums.map(|sum| sum * (1.0 / 3.0));
        let xi_times = |axis: usize| {
            (sums[0] * sums[axis] + a[0] * a[axis] + b[0] * b[axis] + c[0] * c[axis]) * (1.0 / 12.0)
        };
        add(own, [xi, 0.5 * xi_times(0), xi_times(1), xi_times(2)].map(|mean| area * mean));
        add(to_left, [1.0, 0.5, eta, zeta].map(|mean| area * mean));
    }
}

/// Cuts a convex polygon at the whole numbers of one axis.
#[derive(Default)]
struct Slicer {
    below: Vec<Point>,
    above: Vec<Point>,
    rest: Vec<Point>,
}

impl Slicer {
    /// Shows `visit` the polygon's part in each layer from 0 up to `layers`.
    fn slice<const AXIS: usize>(
        &mut self,
        polygon: &[Point],
        layers: usize,
        mut visit: impl FnMut(usize, &[Point]),
    ) {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for point in polygon {
            low = if point[AXIS] < low { point[AXIS] } else { low };
            high = if point[AXIS] > high { point[AXIS] } else { high };
        }
        // Along x, a facet on the window's side still casts its shadow.
        if polygon.len() < 3 || (AXIS > 0 && (high <= 0.0 || low >= layers as f64)) {
            return;
        }
        let first = (low as usize).min(layers - 1);
        if low >= 0.0 && high <= (first + 1) as f64 {
            return visit(first, polygon);
        }
        self.rest.clear();
        self.rest.extend_from_slice(polygon);
        if low < 0.0 && AXIS > 0 {
            self.cut::<AXIS>(0.0);
        }
        for layer in first..layers {
            let top = (layer + 1) as f64;
            if high <= top || (AXIS == 0 && layer + 1 == layers) {
                return visit(layer, &self.rest);
            }
            self.cut::<AXIS>(top);
            visit(layer, &self.below);
        }
    }

    /// Takes what lies below a plane off the rest.
    fn cut<const AXIS: usize>(&mut self, plane: f64) {
        let Self { below, above, rest } = self;
        below.clear();
        above.clear();
        let Some(mut from) = rest.last().copied() else { return };
        for &to in rest.iter() {
            let [start, end] = [from[AXIS] - plane, to[AXIS] - plane];
            if (start < 0.0 && end > 0.0) || (start > 0.0 && end < 0.0) {
                let share = start / (start - end);
                let mut crossing =
                    [0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis]));
                crossing[AXIS] = plane;
                below.push(crossing);
                above.push(crossing);
            }
            if end <= 0.0 {
                below.push(to);
            }
            if end >= 0.0 {
                above.push(to);
            }
            from = to;
        }
        std::mem::swap(rest, above);
    }
}
