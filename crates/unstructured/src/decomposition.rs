//! One cell as simplices, and its boundary as facets.
//!
//! A face with four vertices or more need not be flat. It is cut into triangles about its centre, which
//! the cell beyond does too, so that the two neither overlap nor leave a gap. The simplices join the
//! facets to the cell's centre. At a centre, point data have the mean of the vertices' values.

use std::ops::Range;

use earcut::Earcut;

use crate::mesh::{Bounds, CellMesh, Variable};
use crate::polyhedron::loops;
use crate::shape::Shape;
use crate::simplex::{Point, Simplex};

/// The corners of a box in the order of a hexahedron's. Bit a is set at the high end of axis a.
const BOX_CORNERS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// Some of a cell's vertices, by their places among its own.
#[derive(Clone)]
enum Corners {
    Listed(&'static [usize]),
    Run(Range<usize>),
}

impl Corners {
    fn len(&self) -> usize {
        match self {
            Self::Listed(places) => places.len(),
            Self::Run(places) => places.len(),
        }
    }

    fn at(&self, index: usize) -> usize {
        match self {
            Self::Listed(places) => places[index],
            Self::Run(places) => places.start + index,
        }
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        // As differences, so that a constant stays the same to the bit.
        let first = value(self.at(0));
        first
            + (1..self.len()).map(|index| value(self.at(index)) - first).sum::<f64>()
                / self.len() as f64
    }
}

/// Is filled again for each cell, to keep its memory.
#[derive(Default)]
pub struct Decomposition {
    dims: usize,
    cell: usize,
    /// The vertices, and then the centres.
    pub points: Vec<Point>,
    /// For each centre: those of its face, or of the whole cell.
    centres: Vec<Corners>,
    /// They run as those of [`Simplex::facets`] do.
    pub facets: Vec<[usize; 3]>,
    /// Their volumes are positive, but for those in which a warped solid folds over.
    pub simplices: Vec<[usize; 4]>,
    pub volume: f64,
}

impl Decomposition {
    pub fn set(&mut self, mesh: &CellMesh, cell: usize) {
        self.dims = mesh.dims;
        self.cell = cell;
        self.points.clear();
        self.centres.clear();
        self.facets.clear();
        self.simplices.clear();
        let mut shape = mesh.shape(cell);
        if shape == Shape::Box {
            let Bounds { low, high } = mesh.cell_bounds(cell);
            let corner = |bits: &usize| [0, 1, 2].map(|axis| [low, high][bits >> axis & 1][axis]);
            self.points.extend(BOX_CORNERS[..1 << mesh.dims].iter().map(corner));
            shape = [Shape::Line, Shape::Polygon, Shape::Hexahedron][mesh.dims - 1];
        } else {
            self.points.extend(mesh.corners(cell));
        }
        let vertices = self.points.len();
        if vertices == self.dims + 1 {
            self.facets.extend(Simplex::facets(self.dims));
            self.simplices
                .push([0, 1, 2, 3].map(|corner| if corner < vertices { corner } else { 0 }));
        } else if shape == Shape::Polygon {
            self.cut_polygon();
        } else if shape == Shape::Polyhedron {
            self.cut_solid(loops(mesh.vertices(cell)).map(Corners::Run));
        } else {
            self.cut_solid(shape.faces().iter().map(|face| Corners::Listed(face)));
        }
        self.volume = self.volumes().sum();
        if self.volume < 0.0 {
            self.mirror();
        }
    }

    /// Returns its place among the points.
    fn add_centre(&mut self, corners: Corners) -> usize {
        self.points.push([0, 1, 2].map(|axis| corners.mean(|own| self.points[own][axis])));
        self.centres.push(corners);
        self.points.len() - 1
    }

    fn cut_solid(&mut self, faces: impl Iterator<Item = Corners>) {
        let vertices = self.points.len();
        for face in faces {
            let count = face.len();
            if count == 3 {
                self.facets.push([0, 1, 2].map(|corner| face.at(corner)));
                continue;
            }
            let centre = self.add_centre(face.clone());
            self.facets.extend(
                (0..count).map(|side| [face.at(side), face.at((side + 1) % count), centre]),
            );
        }
        let centre = self.add_centre(Corners::Run(0..vertices));
        self.simplices.extend(self.facets.iter().map(|&[a, b, c]| [centre, a, b, c]));
    }

    fn cut_polygon(&mut self) {
        let count = self.points.len();
        let centre = self.add_centre(Corners::Run(0..count));
        for from in 0..count {
            let to = (from + 1) % count;
            self.facets.push([from, to, to]);
            self.simplices.push([centre, from, to, centre]);
        }
        let area: f64 = self.volumes().sum();
        if self.volumes().all(|own| own * area >= 0.0) {
            return;
        }
        // The centre does not see every side.
        let mut corners: Vec<u32> = Vec::new();
        let outline = self.points[..count].iter().map(|&[x, y, _]| [x, y]);
        Earcut::new().earcut(outline, &[], &mut corners);
        self.simplices.clear();
        for triangle in corners.as_chunks().0 {
            let [a, b, c] = triangle.map(|corner| corner as usize);
            let is_mirrored = self.simplex([a, b, c, a]).volume() * area < 0.0;
            self.simplices.push(if is_mirrored { [b, a, c, b] } else { [a, b, c, a] });
        }
    }

    fn mirror(&mut self) {
        self.volume = -self.volume;
        for simplex in &mut self.simplices {
            simplex.swap(0, 1);
        }
        for facet in &mut self.facets {
            facet.swap(0, 1);
        }
    }

    pub fn simplex(&self, corners: [usize; 4]) -> Simplex {
        Simplex { dims: self.dims, corners: corners.map(|corner| self.points[corner]) }
    }

    pub fn volumes(&self) -> impl Iterator<Item = f64> {
        self.simplices.iter().map(|&corners| self.simplex(corners).volume())
    }

    pub fn centroid(&self) -> Point {
        let origin = self.points[0];
        let mut centroid = origin;
        for (corners, volume) in self.simplices.iter().zip(self.volumes()) {
            let weight = volume / (self.volume * (self.dims + 1) as f64);
            for &corner in &corners[..=self.dims] {
                for axis in 0..self.dims {
                    centroid[axis] += weight * (self.points[corner][axis] - origin[axis]);
                }
            }
        }
        centroid
    }

    /// At one of the points.
    pub fn value(&self, mesh: &CellMesh, variable: &Variable, point: usize) -> f64 {
        if !variable.is_on_points {
            return variable.values[self.cell];
        }
        let vertices = mesh.vertices(self.cell);
        let at = |vertex: usize| variable.values[vertices[vertex] as usize];
        match point.checked_sub(vertices.len()) {
            Some(centre) => self.centres[centre].mean(at),
            None => at(point),
        }
    }
}
