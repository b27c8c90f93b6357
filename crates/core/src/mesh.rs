//! Tensor-product meshes in one, two or three dimensions.

use kconv_text::{product_label, significant};
use serde::{Deserialize, Serialize};

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
pub const MAX_CELLS_PER_AXIS: usize = 1 << 24;

/// A mesh, as the rising cell edges of each axis. Cells are numbered with x fastest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<StoredAxis>", into = "Vec<StoredAxis>")]
pub struct Mesh {
    edges: Vec<Vec<f64>>,
}

impl Mesh {
    pub fn new(edges: Vec<Vec<f64>>) -> Result<Self, String> {
        if !(1..=3).contains(&edges.len()) {
            return Err(format!("a mesh has 1 to 3 axes, not {}", edges.len()));
        }
        for (name, edges) in AXIS_NAMES.iter().zip(&edges) {
            let rises = |pair: &[f64]| (pair[1] - pair[0]).is_normal() && pair[1] > pair[0];
            if edges.len() < 2 || !edges.windows(2).all(rises) {
                return Err(format!("the cell edges along {name} do not rise"));
            }
        }
        Ok(Self { edges })
    }

    /// Equal cells between the two ends of each axis.
    pub fn uniform(domain: &[[f64; 2]], cells: &[usize]) -> Result<Self, String> {
        let axes = domain.iter().zip(cells);
        Self::new(axes.map(|(&extent, &cells)| uniform_edges(extent, cells)).collect())
    }

    #[inline]
    pub fn dims(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    pub fn edges(&self, axis: usize) -> &[f64] {
        &self.edges[axis]
    }

    /// Cells along `axis`; 1 for an axis that the mesh does not have.
    #[inline]
    pub fn cells(&self, axis: usize) -> usize {
        self.edges.get(axis).map_or(1, |edges| edges.len() - 1)
    }

    pub fn cell_count(&self) -> usize {
        (0..self.dims()).map(|axis| self.cells(axis)).product()
    }

    /// Rows along x, numbered with y fastest.
    pub fn row_count(&self) -> usize {
        self.cells(1) * self.cells(2)
    }

    /// Width of a cell; 1 on an axis that the mesh does not have.
    #[inline]
    pub fn width(&self, axis: usize, cell: usize) -> f64 {
        self.edges.get(axis).map_or(1.0, |edges| edges[cell + 1] - edges[cell])
    }

    pub fn widths(&self, axis: usize) -> Vec<f64> {
        (0..self.cells(axis)).map(|cell| self.width(axis, cell)).collect()
    }

    pub fn smallest_width(&self) -> f64 {
        (0..self.dims()).map(|axis| self.smallest_width_along(axis)).fold(f64::INFINITY, f64::min)
    }

    pub fn smallest_width_along(&self, axis: usize) -> f64 {
        (0..self.cells(axis)).map(|cell| self.width(axis, cell)).fold(f64::INFINITY, f64::min)
    }

    pub fn centre(&self, axis: usize, cell: usize) -> f64 {
        0.5 * (self.edges[axis][cell] + self.edges[axis][cell + 1])
    }

    /// The area of a row's cross-section.
    pub fn row_area(&self, row: usize) -> f64 {
        self.width(1, row % self.cells(1)) * self.width(2, row / self.cells(1))
    }

    /// Of the cell with this number, x fastest.
    pub fn centre_of(&self, number: usize) -> Vec<f64> {
        let row = number / self.cells(0);
        let cell = [number % self.cells(0), row % self.cells(1), row / self.cells(1)];
        (0..self.dims()).map(|axis| self.centre(axis, cell[axis])).collect()
    }

    pub fn extent(&self, axis: usize) -> [f64; 2] {
        [self.edges[axis][0], self.edges[axis][self.cells(axis)]]
    }

    pub fn is_uniform(&self, axis: usize) -> bool {
        self.edges[axis] == uniform_edges(self.extent(axis), self.cells(axis))
    }

    pub fn volume(&self) -> f64 {
        (0..self.dims()).map(|axis| self.extent(axis)).map(|[low, high]| high - low).product()
    }

    /// The cell that holds `position`, or the nearest one.
    pub fn cell_at(&self, axis: usize, position: f64) -> usize {
        let above = self.edges[axis].partition_point(|&edge| edge <= position);
        above.clamp(1, self.cells(axis)) - 1
    }

    /// Whether each cell of `coarser` is a union of these cells.
    pub fn refines(&self, coarser: &Self) -> bool {
        let is_edge = |axis: usize, position: f64| {
            let cell = self.cell_at(axis, position);
            let mut gaps = self.edges[axis][cell..=cell + 1].iter().map(|edge| edge - position);
            gaps.any(|gap| gap.abs() <= 1e-4 * self.width(axis, cell))
        };
        (0..self.dims()).all(|axis| coarser.edges(axis).iter().all(|&edge| is_edge(axis, edge)))
    }

    /// The shape of one field as NumPy has it: slowest axis first.
    pub fn array_shape(&self) -> Vec<usize> {
        (0..self.dims()).rev().map(|axis| self.cells(axis)).collect()
    }

    /// Such as `64 × 32`, x first.
    pub fn size_label(&self) -> String {
        product_label((0..self.dims()).map(|axis| self.cells(axis)))
    }
}

/// Such as `x = 0.25, y = -1`.
pub fn point_label(point: &[f64]) -> String {
    let coordinate = |(name, &value)| format!("{name} = {}", significant(value, 6));
    AXIS_NAMES.iter().zip(point).map(coordinate).collect::<Vec<_>>().join(", ")
}

pub fn uniform_edges([low, high]: [f64; 2], cells: usize) -> Vec<f64> {
    (0..cells).map(|i| low + (high - low) * (i as f64 / cells as f64)).chain([high]).collect()
}

/// One axis as records store it.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredAxis {
    Uniform { extent: [f64; 2], cells: usize },
    Graded { edges: Vec<f64> },
}

impl TryFrom<Vec<StoredAxis>> for Mesh {
    type Error = String;

    fn try_from(axes: Vec<StoredAxis>) -> Result<Self, String> {
        let edges = |axis| match axis {
            StoredAxis::Uniform { cells, .. } if cells > 2 * MAX_CELLS_PER_AXIS => {
                Err(format!("{cells} cells are too many for an axis"))
            }
            StoredAxis::Uniform { extent, cells } => Ok(uniform_edges(extent, cells)),
            StoredAxis::Graded { edges } => Ok(edges),
        };
        Self::new(axes.into_iter().take(4).map(edges).collect::<Result<_, _>>()?)
    }
}

impl From<Mesh> for Vec<StoredAxis> {
    fn from(mesh: Mesh) -> Self {
        let stored = |axis| {
            if mesh.is_uniform(axis) {
                StoredAxis::Uniform { extent: mesh.extent(axis), cells: mesh.cells(axis) }
            } else {
                StoredAxis::Graded { edges: mesh.edges(axis).to_vec() }
            }
        };
        (0..mesh.dims()).map(stored).collect()
    }
}
