//! The coordinates in which a cell is round, however thin and turned it is.

use crate::element::Element;
use crate::mesh::{Bounds, CellMesh};
use crate::simplex::{Point, UNIT_VECTORS, dot, inverse, minus};

pub type Matrix = [Point; 3];

/// The weights and places of a rule that is exact for cubics.
pub fn quadrature(mesh: &CellMesh, cell: usize, rule: &mut Vec<(f64, Point)>) {
    rule.clear();
    Element::of_cell(mesh, &[], cell, |element| rule.extend(element.quadrature()));
}

pub fn volume_and_centroid(rule: &[(f64, Point)]) -> (f64, Point) {
    let volume: f64 = rule.iter().map(|(weight, _)| weight).sum();
    let origin = rule[0].1;
    let moment = |axis: usize| rule.iter().map(|(w, x)| w * (x[axis] - origin[axis])).sum::<f64>();
    (volume, [0, 1, 2].map(|axis| origin[axis] + moment(axis) / volume))
}

/// Of the places, about their centroid.
pub fn covariance(rule: &[(f64, Point)]) -> Matrix {
    let (volume, centroid) = volume_and_centroid(rule);
    let product = |a: usize, b: usize| {
        let terms = rule.iter().map(|&(w, x)| w * (x[a] - centroid[a]) * (x[b] - centroid[b]));
        terms.sum::<f64>() / volume
    };
    [0, 1, 2].map(|a| [0, 1, 2].map(|b| product(a, b)))
}

/// With the covariance L Lᵀ of a cell, its coordinates are L⁻¹(x − origin).
pub struct Frame {
    origin: Point,
    rows: Matrix,
    deviations: Point,
}

impl Frame {
    pub fn new(dims: usize, cell: &[(f64, Point)], origin: Point) -> Self {
        let c = covariance(cell);
        let mut columns = UNIT_VECTORS;
        for j in 0..dims {
            for i in j..dims {
                let rest = c[i][j] - (0..j).map(|m| columns[m][i] * columns[m][j]).sum::<f64>();
                columns[j][i] =
                    if i == j { rest.max(1e-24 * c[i][i]).sqrt() } else { rest / columns[j][j] };
            }
        }
        Self {
            origin,
            rows: inverse(columns),
            deviations: [0, 1, 2].map(|axis| c[axis][axis].sqrt()),
        }
    }

    pub fn of(&self, place: Point) -> Point {
        self.rows.map(|row| dot(row, minus(place, self.origin)))
    }

    /// Around the places whose coordinates have at most this length.
    pub fn bounds(&self, radius: f64) -> Bounds {
        let end = |sign: f64| {
            [0, 1, 2].map(|axis| self.origin[axis] + sign * radius * self.deviations[axis])
        };
        Bounds { low: end(-1.0), high: end(1.0) }
    }
}
