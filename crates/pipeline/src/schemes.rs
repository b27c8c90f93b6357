//! The one place that knows every scheme, and the way from a study's level to a running one.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::terms::Terms;
use kconv_settings::method::{Flux, Method};
use kconv_study::{Case, Level, Problem};

/// The scheme of a level, with its state not yet set; none for an exact solution.
pub fn build<'a>(
    case: &Case,
    level: &Level,
    mesh: Mesh,
    isa: Isa,
    ranks: &'a dyn Ranks,
) -> Option<Box<dyn Scheme + 'a>> {
    let slab = Slab::new(mesh, case.sides.clone(), isa, ranks);
    on_slab(case, level, slab.for_work(cost_of_a_pass(level)))
}

fn cost_of_a_pass(level: &Level) -> usize {
    if level.method.traits().reconstructs() { kconv_explicit::RELATIVE_COST } else { 1 }
}

pub fn useful_threads(level: &Level) -> usize {
    let work = cost_of_a_pass(level) as f64 * level.cell_count();
    if level.cells.len() == 1 { 1 } else { kconv_core::slab::useful_threads(work as usize) }
}

/// Roughly the time of a step, over that of Rusanov's own kernel.
pub fn relative_cost(case: &Case, level: &Level) -> f64 {
    match level.method {
        Method::SemiImplicit(_) => 10.0,
        _ if is_fused(case, level) => 1.0,
        _ => 3.0 * cost_of_a_pass(level) as f64,
    }
}

/// Whether Rusanov's own kernel can solve the level.
fn is_fused(case: &Case, level: &Level) -> bool {
    matches!(level.method, Method::Explicit(method) if method.flux == Flux::Rusanov && method.is_plain())
        && matches!(level.equations, Equations::Barotropic(_))
        && case.terms.is_empty()
        && !case.has_boundary(Boundary::FarField)
}

pub fn on_slab<'a>(case: &Case, level: &Level, slab: Slab<'a>) -> Option<Box<dyn Scheme + 'a>> {
    let law = level.equations.law();
    let variables = level.equations.variables(case.dims()).len();
    let terms = Terms::new(&case.terms, &slab.grid, variables, case.final_time);
    match level.method {
        Method::SemiImplicit(settings) => Some(kconv_solver::scheme(slab, law, settings, terms)),
        Method::Explicit(method) if is_fused(case, level) => {
            Some(kconv_rusanov::scheme(slab, law, method.cfl))
        }
        Method::Explicit(method) => {
            Some(kconv_explicit::scheme(slab, level.equations, method, terms))
        }
        Method::ExactRiemann(_) | Method::Formula => None,
    }
}

pub fn bytes_per_cell(case: &Case, level: &Level) -> usize {
    let state = level.equations.variables(case.dims()).len() * size_of::<f64>();
    let source = state * case.terms.iter().filter(|term| term.is_source()).count();
    match &level.method {
        Method::SemiImplicit(settings) => {
            source + kconv_solver::bytes_per_cell(case.dims(), settings)
        }
        Method::Explicit(_) if is_fused(case, level) => {
            kconv_rusanov::bytes_per_cell(case.dims(), case.is_graded())
        }
        Method::Explicit(method) => {
            source + kconv_explicit::bytes_per_cell(level.equations, case.dims(), *method)
        }
        Method::ExactRiemann(_) | Method::Formula => state,
    }
}

pub fn working_planes_per_thread(case: &Case, level: &Level) -> usize {
    if is_fused(case, level) { kconv_rusanov::WORKING_PLANES } else { 0 }
}

/// Samples the initial data into this rank's rows.
pub fn set_initial_state(scheme: &mut dyn Scheme, case: &Case) -> Result<(), Problem> {
    let grid = &scheme.slab().grid;
    let (mesh, numbers, mut rows) =
        (grid.mesh.clone(), grid.row_numbers(), grid.rows().collect::<Vec<_>>().into_iter());
    case.initial.sample(&mesh, numbers, 0.0, |values| {
        let Some(row) = rows.next() else { return };
        scheme.state_mut().set_row(row, values);
    })?;
    scheme.hold_far_field();
    Ok(())
}

/// One row of a conserved variable, by its number in the whole mesh.
pub fn conserved_row(scheme: &dyn Scheme, variable: usize, number: usize, out: &mut [f64]) {
    scheme.state().conserved_row(scheme.slab().grid.row(number), variable, out);
}
