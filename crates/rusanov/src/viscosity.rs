//! The viscous force at time n, on one thread's planes.
//!
//! It reads the planes on both sides, and the state changes in place. So a plane's force is found just
//! before the plane below it is updated.

use kconv_core::buffer::Buffer;
use kconv_core::field::Shape;
use kconv_core::grid::Grid;
use kconv_core::slab::merged;
use kconv_core::terms::ViscousOperator;
use kconv_core::totals::ViscousBalance;

/// The force in one plane.
pub struct Forces {
    values: Buffer<f64>,
    /// It has a component for each axis.
    row_len: usize,
    pub balance: ViscousBalance,
}

impl Forces {
    pub fn new(grid: &Grid, shape: &Shape) -> Self {
        let row_len = grid.dims() * shape.component_len;
        let values = Buffer::zeroed(grid.lines * row_len);
        Self { values, row_len, balance: ViscousBalance::default() }
    }

    /// `values` are the plane and its two neighbours.
    pub fn find(
        &mut self,
        viscous: &ViscousOperator,
        grid: &Grid,
        shape: &Shape,
        plane: usize,
        values: [&[f64]; 3],
    ) {
        let rows = grid.rows_of(plane).zip(self.values.chunks_exact_mut(self.row_len));
        self.balance =
            merged(rows.map(|(row, out)| viscous.force_in_row(grid, shape, values, row, out)));
    }

    pub fn row(&self, line: usize) -> &[f64] {
        &self.values[line * self.row_len..][..self.row_len]
    }
}
