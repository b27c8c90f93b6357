//! The one place that knows every scheme, and the way from a study's level to a running one.

use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_settings::method::Method;
use kconv_study::{Case, Level, Problem};

/// The scheme of a level, with its state not yet set; none for an exact solution.
pub fn build<'a>(
    case: &Case,
    level: &Level,
    mesh: Mesh,
    isa: Isa,
    ranks: &'a dyn Ranks,
) -> Option<Box<dyn Scheme + 'a>> {
    on_slab(level, Slab::new(mesh, case.sides.clone(), isa, ranks))
}

pub fn on_slab<'a>(level: &Level, slab: Slab<'a>) -> Option<Box<dyn Scheme + 'a>> {
    match level.method {
        Method::SemiImplicit(settings) => Some(kconv_solver::scheme(slab, level.law, settings)),
        Method::Rusanov { cfl } => Some(kconv_rusanov::scheme(slab, level.law, cfl)),
        Method::ExactRiemann(_) => None,
    }
}

pub fn bytes_per_cell(case: &Case, level: &Level) -> usize {
    match &level.method {
        Method::SemiImplicit(settings) => kconv_solver::bytes_per_cell(level.cells.len(), settings),
        Method::Rusanov { .. } => kconv_rusanov::bytes_per_cell(case.dims(), case.is_graded()),
        Method::ExactRiemann(_) => size_of::<f64>(),
    }
}

pub fn working_planes_per_thread(level: &Level) -> usize {
    if matches!(level.method, Method::Rusanov { .. }) { kconv_rusanov::WORKING_PLANES } else { 0 }
}

/// Samples the initial data into this rank's rows.
pub fn set_initial_state(scheme: &mut dyn Scheme, case: &Case) -> Result<(), Problem> {
    let grid = &scheme.slab().grid;
    let (mesh, numbers, mut rows) =
        (grid.mesh.clone(), grid.row_numbers(), grid.rows().collect::<Vec<_>>().into_iter());
    case.sample(&mesh, numbers, |values| {
        let Some(row) = rows.next() else { return };
        for (component, values) in values.chunks_exact(mesh.cells(0)).enumerate() {
            scheme.state_mut().cells_mut(row, component, values.len()).copy_from_slice(values);
        }
    })
}

/// One row of ρ or of a momentum component, by its number in the whole mesh.
pub fn conserved_row(scheme: &dyn Scheme, component: usize, number: usize, out: &mut [f64]) {
    let (state, row) = (scheme.state(), scheme.slab().grid.row(number));
    out.copy_from_slice(state.cells(row, 0, out.len()));
    if component > 0 {
        let velocity = state.cells(row, component, out.len());
        out.iter_mut().zip(velocity).for_each(|(momentum, u)| *momentum *= u);
    }
}
