//! The methods for Newton's linear system, one a file.

pub mod banded;
pub mod bicgstab;
pub mod chebyshev;
pub mod multigrid;
pub mod system;
mod wavefront;

use kconv_core::slab::Slab;

use system::LinearSolver;

/// The methods to try, each if the one before does not pay or has stalled.
pub fn solvers<'a, const D: usize>(slab: &Slab<'a>) -> Vec<Box<dyn LinearSolver + 'a>> {
    match D {
        1 => vec![Box::new(banded::Banded)],
        _ => vec![
            Box::new(multigrid::Multigrid::<D>::new(slab)),
            Box::new(chebyshev::Chebyshev::<D>::new(&slab.grid)),
            Box::new(bicgstab::Bicgstab::<D>::default()),
        ],
    }
}

/// Memory for each cell: the system, its solution, and what the methods keep.
pub fn bytes_per_cell(dims: usize, may_be_stiff: bool) -> usize {
    let vectors = system::coefficient(dims, 0) + 1 + chebyshev::VECTORS + bicgstab::VECTORS;
    let multigrid = if may_be_stiff && dims > 1 { multigrid::vectors(dims) } else { 0 };
    (vectors + multigrid) * size_of::<f32>() + if dims == 1 { banded::BYTES_PER_CELL } else { 0 }
}
