//! One level of another solver, ready to be stored.

use kconv_core::mesh::Mesh;
use kconv_settings::placement::Placement;
use kconv_unstructured::{CellData, Point};

use super::geometry::Geometry;
use super::spool::Spool;

pub(super) struct Members {
    pub members: Vec<Member>,
    /// The files' own, each with its geometry.
    pub axes: Vec<(usize, Geometry)>,
    pub covered: Option<Covered>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// The part of a common mesh that every level covers.
#[derive(Default)]
pub struct Covered {
    /// Of each cell.
    pub shares: Vec<f64>,
    /// Of the cells that the finest level covers in part, each with its number.
    pub centroids: Vec<(usize, Point)>,
}

/// Those of a level whose values were averaged onto a common mesh.
pub struct OwnCells {
    pub count: usize,
    /// The effective cell count along an axis, and the width that goes with it.
    pub k: f64,
    pub width: f64,
    pub has_point_data: bool,
    pub(super) spool: Spool,
}

impl OwnCells {
    pub fn data(&self, sample: usize) -> std::io::Result<CellData> {
        self.spool.cells(sample)
    }
}

pub struct Member {
    /// Its path, within the folder if it lies there.
    pub origin: String,
    pub format: String,
    pub mesh: Mesh,
    /// The cell count that orders are computed from.
    pub k: usize,
    /// The same with all its digits, if the user gave it.
    pub given_k: Option<f64>,
    /// Of a parameter.
    pub value: Option<f64>,
    pub time: Option<f64>,
    pub own_cells: Option<OwnCells>,
    pub placement: Placement,
    pub(super) understanding: Vec<String>,
    pub(super) spool: Spool,
    /// Along the mesh's axes: the values that the file has, and the ghost cells at each end of them.
    pub(super) stored: [[usize; 2]; 3],
}

impl Member {
    /// One row along x of the mesh.
    pub fn read_row(&self, variable: usize, row: usize, out: &mut [f64]) -> std::io::Result<()> {
        let [[nx, gx], [ny, gy], [nz, gz]] = self.stored;
        let j = row % self.mesh.cells(1) + gy;
        let k = row / self.mesh.cells(1) + gz;
        self.spool.read(((variable * nz + k) * ny + j) * nx + gx, out)
    }
}
