//! A cell as the image of the unit cube under a multilinear map, with its fields.
//!
//! Corners of the cube may fall together. That gives triangles, tetrahedra, wedges and pyramids, each with its
//! finite element of first order.

use crate::decomposition::Decomposition;
use crate::mesh::{Bounds, CellMesh, Variable};
use crate::shape::Shape;
use crate::simplex::{Point, Simplex, UNIT_VECTORS, determinant, dot, inverse, minus};

const NEWTON_STEPS: usize = 12;

/// A multilinear function. Bit a of a corner's number is set at the high end of axis a.
type Corners = [f64; 8];

#[derive(Clone)]
pub struct Element {
    pub dims: usize,
    coordinates: [Corners; 3],
    variables: Vec<Corners>,
    is_simplex: bool,
    /// Of a part of a hollow polyhedron that lies outside it, or twice within, and so counts negatively.
    is_folded: bool,
}

fn between(low: f64, high: f64, share: f64) -> f64 {
    low + share * (high - low)
}

#[inline]
fn value_at(u: &Corners, [s, t, r]: Point) -> f64 {
    let along = [0, 2, 4, 6].map(|corner| between(u[corner], u[corner + 1], s));
    between(between(along[0], along[1], t), between(along[2], along[3], t), r)
}

fn derivative(u: &Corners, axis: usize) -> Corners {
    std::array::from_fn(|corner| u[corner | 1 << axis] - u[corner & !(1 << axis)])
}

impl Element {
    /// The elements that make up a cell: one, unless it is a polyhedron, or a polygon that is no triangle or convex quadrilateral.
    pub fn of_cell(
        mesh: &CellMesh,
        variables: &[Variable],
        cell: usize,
        mut take: impl FnMut(Self),
    ) {
        let dims = mesh.dims;
        let vertices = mesh.vertices(cell);
        let order = match (mesh.shape(cell), vertices.len()) {
            (Shape::Box, _) => {
                let Bounds { low, high } = mesh.cell_bounds(cell);
                let along =
                    |axis: usize| std::array::from_fn(|own| [low, high][own >> axis & 1][axis]);
                let variables = variables.iter().map(|own| [own.values[cell]; 8]).collect();
                return take(Self {
                    dims,
                    coordinates: [0, 1, 2].map(along),
                    variables,
                    is_simplex: false,
                    is_folded: false,
                });
            }
            (Shape::Line, _) => [0, 1, 0, 1, 0, 1, 0, 1],
            (Shape::Polygon, 3) => TRIANGLE,
            (Shape::Polygon, 4) if is_convex(mesh, cell) => [0, 1, 3, 2, 0, 1, 3, 2],
            (Shape::Polygon | Shape::Polyhedron, _) => {
                return Self::of_simplices(mesh, variables, cell, take);
            }
            (Shape::Tetrahedron, _) => TETRAHEDRON,
            (Shape::Pyramid, _) => [0, 1, 3, 2, 4, 4, 4, 4],
            (Shape::Wedge, _) => [0, 1, 2, 2, 3, 4, 5, 5],
            (Shape::Hexahedron, _) => [0, 1, 3, 2, 4, 5, 7, 6],
        };
        let points = order.map(|corner| vertices[corner] as usize);
        let variables = variables.iter().map(|own| {
            if own.is_on_points {
                points.map(|point| own.values[point])
            } else {
                [own.values[cell]; 8]
            }
        });
        let coordinates = [0, 1, 2].map(|axis| points.map(|point| mesh.points[point][axis]));
        take(Self {
            dims,
            coordinates,
            variables: variables.collect(),
            is_simplex: vertices.len() == dims + 1,
            is_folded: false,
        })
    }

    fn of_simplices(
        mesh: &CellMesh,
        variables: &[Variable],
        cell: usize,
        mut take: impl FnMut(Self),
    ) {
        let mut parts = Decomposition::default();
        parts.set(mesh, cell);
        let order = if mesh.dims == 2 { TRIANGLE } else { TETRAHEDRON };
        for (simplex, volume) in parts.simplices.iter().zip(parts.volumes()) {
            let points = order.map(|corner| simplex[corner]);
            let of_variable = |own| points.map(|point| parts.value(mesh, own, point));
            take(Self {
                dims: mesh.dims,
                coordinates: [0, 1, 2].map(|axis| points.map(|point| parts.points[point][axis])),
                variables: variables.iter().map(of_variable).collect(),
                is_simplex: true,
                is_folded: volume < 0.0,
            })
        }
    }

    fn corner(&self, corner: usize) -> Point {
        self.coordinates.each_ref().map(|own| own[corner])
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of((0..1 << self.dims).map(|corner| self.corner(corner)))
    }

    /// The most that a coordinate changes along one axis of the cube.
    pub fn reach(&self, coordinate: usize, axis: usize) -> f64 {
        derivative(&self.coordinates[coordinate], axis)
            .iter()
            .fold(0.0, |most, own| own.abs().max(most))
    }

    pub fn halves(&self, axis: usize) -> [Self; 2] {
        [0, 1].map(|kept| {
            let half = |u: &Corners| -> Corners {
                std::array::from_fn(|corner| {
                    let is_kept = corner >> axis & 1 == kept;
                    if is_kept { u[corner] } else { 0.5 * (u[corner] + u[corner ^ 1 << axis]) }
                })
            };
            let coordinates = self.coordinates.each_ref().map(half);
            Self {
                dims: self.dims,
                coordinates,
                variables: self.variables.iter().map(half).collect(),
                is_simplex: false,
                is_folded: self.is_folded,
            }
        })
    }

    #[inline]
    pub fn place(&self, xi: Point) -> Point {
        self.coordinates.each_ref().map(|own| value_at(own, xi))
    }

    #[inline]
    pub fn value(&self, variable: usize, xi: Point) -> f64 {
        value_at(&self.variables[variable], xi)
    }

    /// The columns of ∂x/∂ξ, as a function of ξ.
    fn tangents(&self) -> impl Fn(Point) -> [Point; 3] + use<> {
        let dims = self.dims;
        let slopes =
            [0, 1, 2].map(|axis| self.coordinates.each_ref().map(|own| derivative(own, axis)));
        move |xi| {
            let mut tangents = UNIT_VECTORS;
            for axis in 0..dims {
                for coordinate in 0..dims {
                    tangents[axis][coordinate] = value_at(&slopes[axis][coordinate], xi);
                }
            }
            tangents
        }
    }

    /// det ∂x/∂ξ, with the sign that makes it positive at the centre, unless it is folded.
    pub fn jacobian(&self) -> impl Fn(Point) -> f64 + use<> {
        let tangents = self.tangents();
        let sign =
            determinant(tangents([0.5; 3])).signum() * if self.is_folded { -1.0 } else { 1.0 };
        move |xi| sign * determinant(tangents(xi))
    }

    /// The ξ of a point. None if it lies outside, by more than this share of the element's size.
    pub fn locate(&self, point: Point, slack: f64) -> Option<Point> {
        if self.is_simplex {
            let corners = [0, 1, 2, 4].map(|corner| self.corner(corner));
            let lambda @ [l0, l1, l2, l3] =
                Simplex { dims: self.dims, corners }.barycentric()(point);
            let share = |part: f64, whole: f64| if whole == 0.0 { 0.0 } else { part / whole };
            let xi = [share(l1, l0 + l1), share(l2, l0 + l1 + l2), l3];
            return lambda.iter().all(|&own| own >= -slack).then_some(xi);
        }
        let tangents = self.tangents();
        let mut xi = [0.5; 3];
        for _ in 0..NEWTON_STEPS {
            let miss = minus(self.place(xi), point);
            let step = inverse(tangents(xi)).map(|row| dot(row, miss));
            // Where corners fall together there is no step, and one ξ is as good as another.
            if !dot(step, step).is_finite() {
                break;
            }
            xi = minus(xi, step);
            if dot(step, step) < 1e-14 {
                break;
            }
        }
        let miss = minus(self.place(xi.map(|own| own.clamp(0.0, 1.0))), point);
        let in_widths = inverse(tangents([0.5; 3])).map(|row| dot(row, miss));
        (dot(in_widths, in_widths) <= slack * slack).then_some(xi)
    }

    /// The element of a cell that holds a point, and the ξ there.
    pub fn holding(
        mesh: &CellMesh,
        variables: &[Variable],
        cell: usize,
        point: Point,
        slack: f64,
    ) -> Option<(Self, Point)> {
        let mut found = None;
        Self::of_cell(mesh, variables, cell, |element| {
            if let Some(xi) = element.locate(point, slack) {
                found = Some((element, xi));
            }
        });
        found
    }

    /// Gauss's rule of three points along each axis, as weights and places. It is exact for cubics.
    pub fn quadrature(&self) -> impl Iterator<Item = (f64, Point)> {
        let offset = 0.15_f64.sqrt();
        let rule = [(5.0 / 18.0, 0.5 - offset), (8.0 / 18.0, 0.5), (5.0 / 18.0, 0.5 + offset)];
        let jacobian = self.jacobian();
        (0..3_usize.pow(self.dims as u32)).map(move |number| {
            let nodes = [number % 3, number / 3 % 3, number / 9].map(|node| rule[node]);
            let xi = nodes.map(|(_, position)| position);
            let weight: f64 = nodes[..self.dims].iter().map(|(weight, _)| weight).product();
            (weight * jacobian(xi), self.place(xi))
        })
    }
}

const TRIANGLE: [usize; 8] = [0, 1, 2, 2, 0, 1, 2, 2];
const TETRAHEDRON: [usize; 8] = [0, 1, 2, 2, 3, 3, 3, 3];

fn is_convex(mesh: &CellMesh, cell: usize) -> bool {
    let vertices = mesh.vertices(cell);
    let point = |corner: usize| mesh.points[vertices[corner % 4] as usize];
    let turns = [0, 1, 2, 3].map(|corner| {
        let [a, b] = [0, 1].map(|side| minus(point(corner + side + 1), point(corner + side)));
        a[0] * b[1] - a[1] * b[0]
    });
    turns.iter().all(|&turn| turn >= 0.0) || turns.iter().all(|&turn| turn <= 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_meshes::{all, linear};

    #[test]
    fn the_elements_of_every_shape_fill_their_mesh_and_hold_a_linear_field() {
        for mesh in all(3) {
            let values = mesh.points.iter().copied().map(linear).collect();
            let variables = [Variable { is_on_points: true, values }];
            let mut integral = 0.0;
            for cell in 0..mesh.cell_count() {
                Element::of_cell(&mesh, &variables, cell, |element| {
                    for (weight, place) in element.halves(0).iter().flat_map(Element::quadrature) {
                        let value = element.value(0, element.locate(place, 1e-9).unwrap());
                        assert!((value - linear(place)).abs() < 1e-9, "{:?}", mesh.shape(0));
                        integral += weight * value;
                    }
                    assert!(element.locate([1.1, 0.0, 0.0], 1e-9).is_none());
                });
            }
            assert!(
                (integral - linear(mesh.bounds().centre())).abs() < 1e-9,
                "{:?}",
                mesh.shape(0)
            );
        }
    }
}
