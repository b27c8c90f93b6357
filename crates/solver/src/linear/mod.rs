//! The methods for Newton's linear system, one a file.

pub mod banded;
pub mod bicgstab;
pub mod chebyshev;
pub mod system;
mod wavefront;

use kconv_core::grid::Grid;

use system::LinearSolver;

/// The methods to try, each after the one before has stalled.
pub fn solvers<const D: usize>(grid: &Grid) -> Vec<Box<dyn LinearSolver>> {
    match D {
        1 => vec![Box::new(banded::Banded)],
        _ => vec![
            Box::new(chebyshev::Chebyshev::<D>::new(grid)),
            Box::new(bicgstab::Bicgstab::<D>::default()),
        ],
    }
}

/// Memory for each cell: the system, its solution, and what the methods keep.
pub fn bytes_per_cell(dims: usize) -> usize {
    let vectors = system::coefficient(dims, 0) + 1 + chebyshev::VECTORS + bicgstab::VECTORS;
    vectors * size_of::<f32>() + if dims == 1 { banded::BYTES_PER_CELL } else { 0 }
}
