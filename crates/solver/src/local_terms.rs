//! What varies from cell to cell in a step, where the plain scheme has one value for all.

use kconv_core::dispatch;
use kconv_core::field::Field;
use kconv_core::grid::Grid;
use kconv_core::slab::Slab;

use crate::eta::Eta;

/// The components of [`LocalTerms::cells`].
pub const ETA: usize = 0;
pub const COMPONENTS: usize = 1;

pub struct LocalTerms {
    pub cells: Field<f64>,
}

impl LocalTerms {
    pub fn new(grid: &Grid) -> Self {
        Self { cells: Field::scalars(grid, COMPONENTS) }
    }

    /// Sets the terms for the step that starts from `state`.
    pub fn prepare(&mut self, slab: &Slab, state: &Field<f64>, eta: Eta) {
        let (grid, shape) = (&slab.grid, self.cells.shape);
        slab.update(&mut self.cells, |row, out| {
            let rho = state.cells(row, 0, grid.padded);
            let [etas] = shape.split(out, grid.padded).several();
            dispatch!(grid.isa, simd => eta.of_row(simd, rho, etas));
        });
    }
}
