//! The points and weights with which a formula of the fields is integrated over a mesh's own cells.
//!
//! With cell data, a cell has one point, its centroid. With point data each simplex has a rule that is
//! exact for quadratics.

use std::ops::Range;

use crate::decomposition::Decomposition;
use crate::mesh::CellData;
use crate::simplex::{Barycentric, Point, dot, interpolated, minus};

/// The condition is tried on about this many simplices at least. A part between their corners is missed.
const FEWEST_SIMPLICES: usize = 1 << 15;
/// A simplex that the boundary crosses is halved so often along each axis, and then cut flat.
const HALVINGS: usize = 2;
const BISECTIONS: usize = 44;
/// Of an edge. A corner this near to the boundary lies on it, but for rounding.
const SLIVER: f64 = 1e-9;

/// Whether a point with these values of the variables counts.
pub type Region<'a> = &'a mut dyn FnMut(Point, &[f64]) -> bool;

#[derive(Default)]
pub struct Samples {
    pub weights: Vec<f64>,
    /// For each axis…
    pub places: [Vec<f64>; 3],
    /// …and for each variable.
    pub values: Vec<Vec<f64>>,
}

impl Samples {
    /// `with_corners` adds the places where point data have their extremes, with no weight.
    pub fn of(
        data: &CellData,
        cells: Range<usize>,
        mut region: Option<Region>,
        with_corners: bool,
    ) -> Self {
        let CellData { mesh, variables } = data;
        let dims = mesh.dims;
        let mut samples = Self { values: vec![Vec::new(); variables.len()], ..Self::default() };
        let mut parts = Decomposition::default();
        let mut linear = Linear { places: Default::default(), values: Vec::new() };
        let mut pieces = Vec::new();
        let mut values = Vec::new();
        for cell in cells {
            parts.set(mesh, cell);
            let simplices = mesh.cell_count() * parts.simplices.len();
            let halvings = (FEWEST_SIMPLICES / simplices.max(1)).max(1).ilog2() as usize;
            let first = samples.weights.len();
            for &corners in &parts.simplices {
                let simplex = parts.simplex(corners);
                linear.places = simplex.corners;
                linear.values.clear();
                let of_variable = |own| corners.map(|corner| parts.value(mesh, own, corner));
                linear.values.extend(variables.iter().map(of_variable));
                pieces.clear();
                match &mut region {
                    Some(region) => {
                        let holds = |lambda| region(linear.at(lambda, &mut values), &values);
                        let mut cutter =
                            Cutter { dims, linear: &linear, holds, pieces: &mut pieces };
                        cutter.start(halvings);
                    }
                    None => pieces.push(Piece::WHOLE),
                }
                for piece in &pieces {
                    let weight = simplex.volume() * piece.share / (dims + 1) as f64;
                    for corner in 0..=dims {
                        let place = linear.at(piece.gauss_point(dims, corner), &mut values);
                        samples.push(weight, place, &values);
                        if with_corners {
                            samples.push(
                                0.0,
                                linear.at(piece.corners[corner], &mut values),
                                &values,
                            );
                        }
                    }
                }
            }
            if !data.has_point_data() {
                samples.merge_from(first);
            }
        }
        samples
    }

    fn push(&mut self, weight: f64, place: Point, values: &[f64]) {
        self.weights.push(weight);
        for (line, &value) in
            self.places.iter_mut().zip(&place).chain(self.values.iter_mut().zip(values))
        {
            line.push(value);
        }
    }

    /// Makes one of the last samples, at their centroid. They have the same values.
    fn merge_from(&mut self, first: usize) {
        let weights = &self.weights[first..];
        let volume: f64 = weights.iter().sum();
        let count = first + usize::from(volume > 0.0);
        if volume > 0.0 {
            for line in &mut self.places {
                let origin = line[first];
                let moments = weights.iter().zip(&line[first..]).map(|(w, x)| w * (x - origin));
                line[first] += moments.sum::<f64>() / volume;
            }
            self.weights[first] = volume;
        }
        for line in self.places.iter_mut().chain(&mut self.values).chain([&mut self.weights]) {
            line.truncate(count);
        }
    }
}

/// The coordinates and the variables, at the corners of one simplex.
struct Linear {
    places: [Point; 4],
    values: Vec<[f64; 4]>,
}

impl Linear {
    fn place(&self, lambda: Barycentric) -> Point {
        [0, 1, 2].map(|axis| interpolated(lambda, self.places.map(|corner| corner[axis])))
    }

    fn at(&self, lambda: Barycentric, values: &mut Vec<f64>) -> Point {
        values.clear();
        values.extend(self.values.iter().map(|&own| interpolated(lambda, own)));
        self.place(lambda)
    }
}

/// A simplex within a simplex.
#[derive(Clone, Copy)]
struct Piece {
    corners: [Barycentric; 4],
    /// Whether the condition holds at each; None on the boundary.
    truths: [Option<bool>; 4],
    share: f64,
}

fn between(a: Barycentric, b: Barycentric, share: f64) -> Barycentric {
    [0, 1, 2, 3].map(|corner| a[corner] + share * (b[corner] - a[corner]))
}

impl Piece {
    const WHOLE: Self = Self {
        corners: [
            [1.0, 0.0, 0.0, 0.0],
            [0.0, 1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ],
        truths: [None; 4],
        share: 1.0,
    };

    /// Hammer and Stroud (1956): 1/√(d + 2) of the way from the centroid to each corner, with equal weights.
    fn gauss_point(&self, dims: usize, corner: usize) -> Barycentric {
        let sum = |index: usize| self.corners[..=dims].iter().map(|own| own[index]).sum::<f64>();
        let centroid = [0, 1, 2, 3].map(|index| sum(index) / (dims + 1) as f64);
        between(centroid, self.corners[corner], ((dims + 2) as f64).sqrt().recip())
    }

    /// At this share of the way along an edge.
    fn split(&self, [from, to]: [usize; 2], share: f64, truth: Option<bool>) -> [Self; 2] {
        [(to, share), (from, 1.0 - share)].map(|(moved, kept)| {
            let mut half = Self { share: self.share * kept, ..*self };
            half.corners[moved] = between(self.corners[from], self.corners[to], share);
            half.truths[moved] = truth;
            half
        })
    }
}

/// Finds the pieces of a simplex in which a condition holds.
struct Cutter<'a, F> {
    dims: usize,
    linear: &'a Linear,
    holds: F,
    pieces: &'a mut Vec<Piece>,
}

impl<F: FnMut(Barycentric) -> bool> Cutter<'_, F> {
    fn start(&mut self, halvings: usize) {
        let mut whole = Piece::WHOLE;
        for corner in 0..=self.dims {
            whole.truths[corner] = Some((self.holds)(whole.corners[corner]));
        }
        self.add(whole, halvings, HALVINGS * self.dims);
    }

    /// It is halved `in_any_case` times, and `if_crossed` times more.
    fn add(&mut self, mut piece: Piece, in_any_case: usize, if_crossed: usize) {
        let find = |wanted| piece.truths.iter().position(|&truth| truth == Some(wanted));
        let (halves, in_any_case, if_crossed) = match (find(true), find(false)) {
            _ if in_any_case > 0 => (self.halves(&piece), in_any_case - 1, if_crossed),
            (Some(_), Some(_)) if if_crossed > 0 => (self.halves(&piece), 0, if_crossed - 1),
            (Some(inner), Some(outer)) => {
                let share = self.crossing(piece.corners[inner], piece.corners[outer]);
                if share < SLIVER {
                    piece.truths[inner] = None;
                    return self.add(piece, 0, 0);
                }
                (piece.split([inner, outer], share, None), 0, 0)
            }
            (Some(_), None) => return self.pieces.push(piece),
            _ => return,
        };
        for half in halves {
            self.add(half, in_any_case, if_crossed);
        }
    }

    /// Across its longest edge.
    fn halves(&mut self, piece: &Piece) -> [Piece; 2] {
        let places = piece.corners.map(|corner| self.linear.place(corner));
        let length = |&[from, to]: &[usize; 2]| {
            let edge = minus(places[to], places[from]);
            dot(edge, edge)
        };
        let edges = (1..=self.dims).flat_map(|to| (0..to).map(move |from| [from, to]));
        let edge @ [from, to] =
            edges.max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or([0, 1]);
        let truth = (self.holds)(between(piece.corners[from], piece.corners[to], 0.5));
        piece.split(edge, 0.5, Some(truth))
    }

    /// The share of the way from inside to outside at which the boundary lies.
    fn crossing(&mut self, inner: Barycentric, outer: Barycentric) -> f64 {
        let mut inside = 0.0;
        let mut outside = 1.0;
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (inside + outside);
            if (self.holds)(between(inner, outer, middle)) {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        0.5 * (inside + outside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Variable;
    use crate::test_meshes::all;

    #[test]
    fn a_square_is_integrated_exactly_over_a_half_space() {
        for mesh in all(2) {
            let cells = 0..mesh.cell_count();
            let values = mesh.points.iter().map(|point| point[0]).collect();
            let data = CellData { mesh, variables: vec![Variable { is_on_points: true, values }] };
            let integral = |own: Samples| -> f64 {
                own.weights.iter().zip(&own.values[0]).map(|(w, u)| w * u * u).sum()
            };
            let whole = Samples::of(&data, cells.clone(), None, true);
            assert!((integral(whole) - 1.0 / 3.0).abs() < 1e-14);
            let part = Samples::of(&data, cells, Some(&mut |_, u| u[0] < 0.3), false);
            assert!((integral(part) - 0.009).abs() < 1e-11, "{:?}", data.mesh.shape(0));
        }
    }

    #[test]
    fn a_cut_cell_has_one_sample_at_the_centroid_of_its_part() {
        for mesh in all(1) {
            let cells = 0..mesh.cell_count();
            let variables = vec![Variable { is_on_points: false, values: vec![0.1; cells.len()] }];
            let data = CellData { mesh, variables };
            let part = Samples::of(&data, cells.clone(), Some(&mut |[x, ..], _| x > 0.6), true);
            assert!(
                part.values[0].len() <= cells.len() && part.values[0].iter().all(|&u| u == 0.1)
            );
            let moment: f64 = part.weights.iter().zip(&part.places[0]).map(|(w, x)| w * x).sum();
            assert!((moment - 0.32).abs() < 1e-11, "{:?}", data.mesh.shape(0));
        }
    }
}
