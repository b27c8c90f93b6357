//! A list of cells, and the fields on it.

use crate::shape::Shape;
use crate::simplex::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut low = [f64::INFINITY; 3];
        let mut high = [f64::NEG_INFINITY; 3];
        for point in points {
            for axis in 0..3 {
                low[axis] = low[axis].min(point[axis]);
                high[axis] = high[axis].max(point[axis]);
            }
        }
        Self { low, high }
    }

    pub fn width(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    pub fn centre(&self) -> Point {
        [0, 1, 2].map(|axis| 0.5 * (self.low[axis] + self.high[axis]))
    }

    pub fn volume(&self, dims: usize) -> f64 {
        (0..dims).map(|axis| self.width(axis)).product()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct CellMesh {
    pub dims: usize,
    pub points: Vec<Point>,
    pub(crate) shapes: Vec<Shape>,
    /// Where each cell's vertices end.
    pub(crate) ends: Vec<u64>,
    pub(crate) vertices: Vec<u32>,
}

impl CellMesh {
    pub const MOST_POINTS: usize = u32::MAX as usize;

    /// Without cells.
    pub fn new(dims: usize, points: Vec<Point>) -> Self {
        Self { dims, points, shapes: Vec::new(), ends: Vec::new(), vertices: Vec::new() }
    }

    /// The lines, quadrilaterals or hexahedra between so many nodes along each index, the first fastest.
    pub fn structured(nodes: [usize; 3], points: Vec<Point>) -> Self {
        let strides = [1, nodes[0], nodes[0] * nodes[1]];
        let steps: Vec<usize> =
            (0..3).filter(|&axis| nodes[axis] > 1).map(|axis| strides[axis]).collect();
        let (shape, corners) = match steps[..] {
            [i, j, k] => (Shape::Hexahedron, vec![0, i, i + j, j, k, i + k, i + j + k, j + k]),
            [i, j] => (Shape::Polygon, vec![0, i, i + j, j]),
            [i] => (Shape::Line, vec![0, i]),
            _ => return Self::new(1, points),
        };
        let mut mesh = Self::new(steps.len(), points);
        let [nx, ny, nz] = nodes.map(|count| count.max(2) - 1);
        for cell in 0..nx * ny * nz {
            let first = cell % nx + cell / nx % ny * strides[1] + cell / (nx * ny) * strides[2];
            mesh.push(shape, corners.iter().map(|corner| (first + corner) as u32));
        }
        mesh
    }

    /// Of a tensor mesh with these nodes along each axis.
    pub fn between_nodes(lines: &[&[f64]]) -> Self {
        let nodes = [0, 1, 2].map(|axis| lines.get(axis).map_or(1, |line| line.len()));
        Self::structured(nodes, places(nodes).map(|place| point(lines, place)).collect())
    }

    /// The same as boxes, with x fastest.
    pub fn between_edges(edges: &[&[f64]]) -> Self {
        let mut mesh = Self::new(edges.len(), Vec::new());
        for place in places([0, 1, 2].map(|axis| edges.get(axis).map_or(1, |own| own.len() - 1))) {
            let high = point(edges, place.map(|index| index + 1));
            mesh.push_box(Bounds { low: point(edges, place), high });
        }
        mesh
    }

    /// The vertices must be numbers of points, and as many as the shape may have.
    pub fn push(&mut self, shape: Shape, vertices: impl IntoIterator<Item = u32>) {
        self.shapes.push(shape);
        self.vertices.extend(vertices);
        self.ends.push(self.vertices.len() as u64);
    }

    pub fn push_box(&mut self, bounds: Bounds) {
        let first = self.points.len() as u32;
        self.points.extend([bounds.low, bounds.high]);
        self.push(Shape::Box, [first, first + 1]);
    }

    pub fn cell_count(&self) -> usize {
        self.shapes.len()
    }

    pub fn shape(&self, cell: usize) -> Shape {
        self.shapes[cell]
    }

    pub fn vertices(&self, cell: usize) -> &[u32] {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.vertices[start as usize..self.ends[cell] as usize]
    }

    pub fn corners(&self, cell: usize) -> impl Iterator<Item = Point> {
        self.vertices(cell).iter().map(|&vertex| self.points[vertex as usize])
    }

    pub fn cell_bounds(&self, cell: usize) -> Bounds {
        Bounds::of(self.corners(cell))
    }

    /// Of the points that belong to a cell.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.vertices.iter().map(|&vertex| self.points[vertex as usize]))
    }
}

/// The places in a grid of these sizes, with x fastest.
fn places(sizes: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let [nx, ny, nz] = sizes;
    (0..nx * ny * nz).map(move |number| [number % nx, number / nx % ny, number / (nx * ny)])
}

fn point(lines: &[&[f64]], place: [usize; 3]) -> Point {
    [0, 1, 2].map(|axis| lines.get(axis).map_or(0.0, |line| line[place[axis]]))
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Then it is a finite element function, and else constant in each cell.
    pub is_on_points: bool,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CellData {
    pub mesh: CellMesh,
    pub variables: Vec<Variable>,
}

impl CellData {
    pub fn has_point_data(&self) -> bool {
        self.variables.iter().any(|variable| variable.is_on_points)
    }

    /// Its variables must lie where these do.
    pub fn append(&mut self, other: &Self) {
        let first = self.mesh.points.len() as u32;
        self.mesh.points.extend(&other.mesh.points);
        for cell in 0..other.mesh.cell_count() {
            let vertices = other.mesh.vertices(cell).iter().map(|vertex| first + vertex);
            self.mesh.push(other.mesh.shape(cell), vertices);
        }
        for (own, more) in self.variables.iter_mut().zip(&other.variables) {
            own.values.extend(&more.values);
        }
    }
}
