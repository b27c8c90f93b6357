//! One level of another solver, ready to be stored.

use kconv_core::mesh::Mesh;

use super::spool::Spool;

pub struct Member {
    /// Its path, within the folder if it lies there.
    pub origin: String,
    pub format: String,
    pub mesh: Mesh,
    /// The cell count that orders are computed from.
    pub k: usize,
    pub time: Option<f64>,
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
