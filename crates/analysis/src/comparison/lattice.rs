//! Gauss's points in an element, and the norms of an error that is known at those.
//!
//! |e| has a kink wherever e changes its sign, and its peak between the points. So L¹ and L∞ are taken of the
//! cubic through the points, on a finer lattice.

use kconv_sampling::quadrature::{Node, gauss};
use kconv_unstructured::Point;

use super::tally::Sums;

const POINTS: usize = 4;
/// In 1, 2 and 3 dimensions. They are odd, so that one lies in the middle.
const FINER_POINTS: [usize; 3] = [63, 13, 7];
const CLIMBING_STEPS: [f64; 4] = [0.06, 0.03, 0.015, 0.008];

/// In the unit cube, with the first axis fastest.
pub struct Lattice {
    pub places: Vec<Point>,
    pub weights: Vec<f64>,
}

impl Lattice {
    fn of(dims: usize, nodes: &[Node]) -> Self {
        let count = nodes.len();
        let all = (0..count.pow(dims as u32))
            .map(|n| [n % count, n / count % count, n / count / count].map(|i| nodes[i]));
        let of_point = |own: [Node; 3]| {
            (
                own.map(|node| node.within([0.0, 1.0])),
                own[..dims].iter().map(|node| node.weight).product::<f64>(),
            )
        };
        let (places, weights) = all.map(of_point).unzip();
        Self { places, weights }
    }
}

pub struct Rule {
    dims: usize,
    pub gauss: Lattice,
    finer: Lattice,
    /// For each of Gauss's points along an axis: its Lagrange polynomial at the finer ones.
    lagrange: [Vec<f64>; POINTS],
    nodes: Vec<Node>,
}

fn lagrange(nodes: &[Node], m: usize, x: f64) -> f64 {
    let factor = |n: usize| (x - nodes[n].offset) / (nodes[m].offset - nodes[n].offset);
    (0..POINTS).filter(|&n| n != m).map(factor).product()
}

/// To work in.
#[derive(Default)]
pub struct Room([Vec<f64>; 3]);

impl Rule {
    pub fn new(dims: usize) -> Self {
        let nodes = gauss(POINTS);
        let mut finer = gauss(FINER_POINTS[dims - 1]);
        finer.extend([-1.0, 1.0].map(|offset| Node { offset, weight: 0.0 }));
        let lagrange = std::array::from_fn(|m| {
            finer.iter().map(|own| lagrange(&nodes, m, own.offset)).collect()
        });
        Self {
            dims,
            gauss: Lattice::of(dims, &nodes),
            finer: Lattice::of(dims, &finer),
            lagrange,
            nodes,
        }
    }

    /// From the error and the Jacobian at Gauss's points. Also gives the ξ of the largest error.
    pub fn sums(
        &self,
        errors: &[f64],
        jacobians: &[f64],
        is_smooth: bool,
        room: &mut Room,
    ) -> (Sums, Point) {
        let Room([finer_errors, finer_jacobians, spare]) = room;
        let (lattice, errors, jacobians) = if is_smooth {
            self.interpolate(errors, finer_errors, spare);
            self.interpolate(jacobians, finer_jacobians, spare);
            (&self.finer, &finer_errors[..], &finer_jacobians[..])
        } else {
            (&self.gauss, errors, jacobians)
        };
        let [mut sum, mut squares, mut largest] = [0.0; 3];
        let mut place = 0;
        for (point, ((error, jacobian), weight)) in
            errors.iter().zip(jacobians).zip(&lattice.weights).enumerate()
        {
            let size = error.abs();
            sum += weight * jacobian * size;
            squares += weight * jacobian * size * size;
            if size > largest {
                (largest, place) = (size, point);
            }
        }
        (Sums([sum, squares, largest]), lattice.places[place])
    }

    /// The cubic's peak near a point of the finer lattice, and its ξ.
    pub fn climb(&self, errors: &[f64], start: Point) -> (f64, Point) {
        let size = |xi: Point| {
            let factors =
                xi.map(|own| [0, 1, 2, 3].map(|m| lagrange(&self.nodes, m, 2.0 * own - 1.0)));
            let term = |(point, error): (usize, &f64)| {
                error
                    * (0..self.dims)
                        .map(|axis| factors[axis][point / POINTS.pow(axis as u32) % POINTS])
                        .product::<f64>()
            };
            errors.iter().enumerate().map(term).sum::<f64>().abs()
        };
        let mut best = (size(start), start);
        for step in CLIMBING_STEPS {
            for (axis, sign) in (0..self.dims).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
                let mut xi = best.1;
                xi[axis] = (xi[axis] + sign * step).clamp(0.0, 1.0);
                best = std::cmp::max_by(best, (size(xi), xi), |a, b| a.0.total_cmp(&b.0));
            }
        }
        best
    }

    /// Each pass refines the slowest axis, and makes it the fastest.
    fn interpolate(&self, values: &[f64], out: &mut Vec<f64>, spare: &mut Vec<f64>) {
        let [l0, l1, l2, l3] = &self.lagrange;
        out.clear();
        out.extend(values);
        for _ in 0..self.dims {
            std::mem::swap(out, spare);
            let stride = spare.len() / POINTS;
            out.resize(stride * l0.len(), 0.0);
            for (line, out) in out.chunks_exact_mut(l0.len()).enumerate() {
                let [a, b, c, d] = [0, 1, 2, 3].map(|point| spare[point * stride + line]);
                for ((((out, l0), l1), l2), l3) in out.iter_mut().zip(l0).zip(l1).zip(l2).zip(l3) {
                    *out = a * l0 + b * l1 + c * l2 + d * l3;
                }
            }
        }
    }
}
