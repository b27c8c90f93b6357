//! Segments, triangles and tetrahedra.

/// Its coordinates beyond the mesh's dimension are zero.
pub type Point = [f64; 3];

/// One for each corner of a simplex; they sum to 1.
pub type Barycentric = [f64; 4];

pub fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub const UNIT_VECTORS: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

pub fn determinant([a, b, c]: [Point; 3]) -> f64 {
    dot(a, cross(b, c))
}

/// The rows of the inverse of the matrix with these columns.
pub fn inverse([a, b, c]: [Point; 3]) -> [Point; 3] {
    let determinant = determinant([a, b, c]);
    [cross(b, c), cross(c, a), cross(a, b)].map(|row| row.map(|entry| entry / determinant))
}

#[derive(Clone, Copy)]
pub struct Simplex {
    pub dims: usize,
    /// The first `dims + 1` count.
    pub corners: [Point; 4],
}

impl Simplex {
    /// From the first corner, and then along the axes that the mesh does not have.
    fn edges(&self) -> [Point; 3] {
        let mut edges = UNIT_VECTORS;
        for axis in 0..self.dims {
            edges[axis] = minus(self.corners[axis + 1], self.corners[0]);
        }
        edges
    }

    /// Negative if the corners are in mirrored order.
    pub fn volume(&self) -> f64 {
        determinant(self.edges()) / [1.0, 2.0, 6.0][self.dims - 1]
    }

    /// The map from a point to its coordinates.
    pub fn barycentric(&self) -> impl Fn(Point) -> Barycentric + use<> {
        let Self { dims, corners } = *self;
        let rows = inverse(self.edges());
        move |point| {
            let offset = minus(point, corners[0]);
            let mut lambda = [1.0, 0.0, 0.0, 0.0];
            for axis in 0..dims {
                lambda[axis + 1] = dot(rows[axis], offset);
                lambda[0] -= lambda[axis + 1];
            }
            lambda
        }
    }

    /// Its sides by their corners, each running as those of [`Shape::faces`](crate::Shape::faces) do.
    /// A triangle's sides have two corners.
    pub fn facets(dims: usize) -> &'static [[usize; 3]] {
        match dims {
            2 => &[[0, 1, 1], [1, 2, 2], [2, 0, 0]],
            3 => &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
            _ => &[],
        }
    }
}

/// Of a linear function with these values at the corners. A constant stays the same to the bit.
pub fn interpolated(lambda: Barycentric, values: [f64; 4]) -> f64 {
    let rise = |corner: usize| lambda[corner] * (values[corner] - values[0]);
    values[0] + (rise(1) + rise(2) + rise(3))
}
