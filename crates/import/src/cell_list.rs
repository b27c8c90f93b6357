//! A file's list of cells, which VTK's numbers give their shapes.

use kconv_unstructured::{CellMesh, Point, Shape};

/// The cells of the highest dimension. The others mark boundaries, or lines and points of interest.
pub struct CellList {
    /// Its points have all three of the file's coordinates, whatever the dimension of its cells.
    pub mesh: CellMesh,
    /// Of each cell, in the file.
    pub numbers: Vec<usize>,
}

/// As VTK has it.
#[derive(Default, PartialEq)]
pub struct Topology {
    /// Three coordinates for each.
    pub points: Vec<f64>,
    pub types: Vec<f64>,
    /// Where each cell's vertices end.
    pub ends: Vec<f64>,
    /// For a polyhedron: the number of its faces, and for each the number of its points and those.
    pub vertices: Vec<f64>,
}

enum Kind {
    /// A point, or nothing.
    Vertex,
    Cell(Shape, Option<usize>),
    /// With x fastest, and not round its outline.
    Voxel(Shape, &'static [usize]),
    /// Each run of so many vertices is a cell.
    Strip(Shape, usize),
    /// With so many corners in its base.
    Prism(usize),
    Polyhedron,
}

impl Kind {
    fn of(code: f64) -> Result<Self, String> {
        let higher_order = "of higher order, which kconv does not read; write linear cells, into which each may be cut";
        Ok(match if code.fract() == 0.0 { code as i64 } else { -1 } {
            0..=2 => Self::Vertex,
            // The second numbers are Lagrange cells, which are of first order with so few points.
            3 | 68 => Self::Cell(Shape::Line, Some(2)),
            5 | 69 => Self::Cell(Shape::Polygon, Some(3)),
            9 | 70 => Self::Cell(Shape::Polygon, Some(4)),
            10 | 71 => Self::Cell(Shape::Tetrahedron, Some(4)),
            12 | 72 => Self::Cell(Shape::Hexahedron, Some(8)),
            13 | 73 => Self::Cell(Shape::Wedge, Some(6)),
            14 => Self::Cell(Shape::Pyramid, Some(5)),
            7 => Self::Cell(Shape::Polygon, None),
            4 => Self::Strip(Shape::Line, 2),
            6 => Self::Strip(Shape::Polygon, 3),
            8 => Self::Voxel(Shape::Polygon, &[0, 1, 3, 2]),
            11 => Self::Voxel(Shape::Hexahedron, &[0, 1, 3, 2, 4, 5, 7, 6]),
            21..=37 | 74..=81 => return Err(format!("its VTK type {code} is {higher_order}")),
            15 => Self::Prism(5),
            16 => Self::Prism(6),
            42 => Self::Polyhedron,
            41 => {
                return Err("it is a set of points without faces; write it as a polyhedron".into());
            }
            _ => return Err(format!("its VTK type {code} is unknown")),
        })
    }

    fn dims(&self) -> usize {
        match self {
            Self::Vertex => 0,
            Self::Prism(_) | Self::Polyhedron => 3,
            Self::Cell(shape, _) | Self::Voxel(shape, _) | Self::Strip(shape, _) => {
                shape.dims().unwrap_or(0)
            }
        }
    }

    fn may_have(&self, vertices: usize) -> bool {
        match *self {
            Self::Vertex | Self::Polyhedron => true,
            Self::Prism(corners) => vertices == 2 * corners,
            Self::Cell(shape, count) => {
                count.map_or(shape.may_have(vertices), |own| own == vertices)
            }
            Self::Voxel(_, order) => vertices == order.len(),
            Self::Strip(_, run) => vertices >= run,
        }
    }
}

pub fn in_cell(number: usize, cause: &str) -> String {
    format!("cell {number}, counted from 0: {cause}")
}

/// The index that a number stands for, if it is one below `count`.
fn index(number: f64, count: usize) -> Option<usize> {
    (number >= 0.0 && number.fract() == 0.0 && number < count as f64).then_some(number as usize)
}

/// The lists that follow their lengths, as a polyhedron's faces do. None if one is cut short.
fn counted_lists(mut numbers: &[f64]) -> Option<Vec<&[f64]>> {
    let mut lists = Vec::new();
    while let Some((&length, rest)) = numbers.split_first() {
        let (list, rest) = rest.split_at(index(length, rest.len() + 1)?);
        lists.push(list);
        numbers = rest;
    }
    Some(lists)
}

impl CellList {
    pub fn new(topology: Topology) -> Result<Self, String> {
        let Topology { points, types, ends, vertices } = topology;
        let points: Vec<Point> = points.as_chunks().0.to_vec();
        if points.len() > CellMesh::MOST_POINTS {
            return Err(format!("it has more than {} points", CellMesh::MOST_POINTS));
        } else if types.len() != ends.len() {
            return Err(format!("it has {} cells, and types for {}", ends.len(), types.len()));
        }
        let kind = |number: usize| Kind::of(types[number]).map_err(|cause| in_cell(number, &cause));
        let mut dims = 1;
        for number in 0..types.len() {
            dims = dims.max(kind(number)?.dims());
        }
        let mut list = Self { mesh: CellMesh::new(dims, points), numbers: Vec::new() };
        let mut start = 0;
        for (number, &end) in ends.iter().enumerate() {
            let end = index(end, vertices.len() + 1).filter(|&end| end >= start);
            let end = end.ok_or_else(|| in_cell(number, "its offset is out of range"))?;
            let kind = kind(number)?;
            if kind.dims() == dims {
                list.push(number, &kind, &vertices[start..end], types[number])
                    .map_err(|cause| in_cell(number, &cause))?;
            }
            start = end;
        }
        Ok(list)
    }

    /// Between so many nodes along each index.
    pub fn structured(nodes: [usize; 3], points: Vec<Point>) -> Self {
        let mesh = CellMesh::structured(nodes, points);
        Self { numbers: (0..mesh.cell_count()).collect(), mesh }
    }

    fn push(&mut self, number: usize, kind: &Kind, given: &[f64], code: f64) -> Result<(), String> {
        let points = self.mesh.points.len();
        let faces = match (kind, given) {
            (Kind::Polyhedron, [count, rest @ ..]) => counted_lists(rest)
                .filter(|faces| faces.len() as f64 == *count)
                .ok_or("it is a polyhedron, and its list of faces is missing or damaged")?,
            _ => Vec::new(),
        };
        let mut all = if faces.is_empty() { std::slice::from_ref(&given) } else { &faces }
            .iter()
            .copied()
            .flatten();
        if let Some(vertex) = all.find(|&&vertex| index(vertex, points).is_none()) {
            return Err(format!("its point {vertex} is out of range, since there are {points}"));
        } else if !kind.may_have(given.len()) {
            let advice = if code >= 68.0 { "; write cells of first order" } else { "" };
            return Err(format!(
                "it has {} points, which kconv cannot read with its VTK type {code}{advice}",
                given.len()
            ));
        }
        let vertex = |&vertex: &f64| vertex as u32;
        match *kind {
            Kind::Vertex => {}
            Kind::Cell(shape, _) => self.mesh.push(shape, given.iter().map(vertex)),
            Kind::Voxel(shape, order) => {
                self.mesh.push(shape, order.iter().map(|&corner| vertex(&given[corner])))
            }
            Kind::Polyhedron => self.mesh.push_polyhedron(
                faces.iter().map(|face| face.iter().map(vertex).collect()).collect(),
            )?,
            Kind::Prism(corners) => {
                let side = |from: usize| {
                    let to = (from + 1) % corners;
                    [from, to, to + corners, from + corners]
                        .map(|corner| vertex(&given[corner]))
                        .into()
                };
                let ends = given.chunks(corners).map(|end| end.iter().map(vertex).collect());
                self.mesh.push_polyhedron(ends.chain((0..corners).map(side)).collect())?
            }
            Kind::Strip(shape, run) => {
                for part in given.windows(run) {
                    self.mesh.push(shape, part.iter().map(vertex));
                }
            }
        }
        self.numbers.resize(self.mesh.cell_count(), number);
        Ok(())
    }

    /// `is_kept` takes a cell's place in this list.
    pub fn filtered(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut mesh = CellMesh::new(self.mesh.dims, self.mesh.points.clone());
        let mut numbers = Vec::new();
        for (cell, &number) in self.numbers.iter().enumerate() {
            let vertices = self.mesh.vertices(cell);
            if is_kept(cell) {
                mesh.push(self.mesh.shape(cell), vertices.iter().copied());
                numbers.push(number);
            }
        }
        Self { mesh, numbers }
    }
}
