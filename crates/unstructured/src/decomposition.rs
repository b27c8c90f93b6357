//! One cell as simplices, and its boundary as facets.
//!
//! A face with four vertices need not be flat. It is cut into four triangles about its centre, which
//! the cell beyond does too, so that the two neither overlap nor leave a gap. The simplices join the
//! facets to the cell's centre. At a centre, point data have the mean of the vertices' values.

use earcut::Earcut;

use crate::mesh::{Bounds, CellMesh, Variable};
use crate::shape::Shape;
use crate::simplex::{Point, Simplex};

/// The corners of a box in the order of a hexahedron's. Bit a is set at the high end of axis a.
const BOX_CORNERS: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

/// Is filled again for each cell, to keep its memory.
#[derive(Default)]
pub struct Decomposition {
    dims: usize,
    cell: usize,
    /// The vertices, and then the centres.
    pub points: Vec<Point>,
    /// For each centre: the face, or none for the whole cell.
    centres: Vec<Option<&'static [usize]>>,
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
        } else {
            self.cut_solid(shape);
        }
        self.volume = self.volumes().sum();
        if self.volume < 0.0 {
            self.mirror();
        }
    }

    fn vertex_count(&self) -> usize {
        self.points.len() - self.centres.len()
    }

    /// Returns its place among the points.
    fn add_centre(&mut self, face: Option<&'static [usize]>) -> usize {
        let vertices = self.vertex_count();
        let centre = [0, 1, 2].map(|axis| mean(face, vertices, |own| self.points[own][axis]));
        self.points.push(centre);
        self.centres.push(face);
        self.points.len() - 1
    }

    fn cut_solid(&mut self, shape: Shape) {
        for &face in shape.faces() {
            if let &[a, b, c] = face {
                self.facets.push([a, b, c]);
                continue;
            }
            let centre = self.add_centre(Some(face));
            self.facets.extend((0..4).map(|side| [face[side], face[(side + 1) % 4], centre]));
        }
        let centre = self.add_centre(None);
        self.simplices.extend(self.facets.iter().map(|&[a, b, c]| [centre, a, b, c]));
    }

    fn cut_polygon(&mut self) {
        let count = self.points.len();
        let centre = self.add_centre(None);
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
            Some(centre) => mean(self.centres[centre], vertices.len(), at),
            None => at(point),
        }
    }
}

/// Over a face's vertices, or else over all.
fn mean(face: Option<&[usize]>, vertices: usize, value: impl Fn(usize) -> f64) -> f64 {
    let count = face.map_or(vertices, <[usize]>::len);
    let value = |place: usize| value(face.map_or(place, |face| face[place]));
    // As differences, so that a constant stays the same to the bit.
    let first = value(0);
    first + (1..count).map(|place| value(place) - first).sum::<f64>() / count as f64
}
