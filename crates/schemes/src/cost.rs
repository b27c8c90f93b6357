//! What a level's scheme takes of time, threads and memory.

use kconv_settings::method::Method;
use kconv_study::{Flow, Level};

use crate::kernel::Kernel;

pub(crate) fn cost_of_a_pass(level: &Level) -> usize {
    match level.method {
        Method::Explicit(method) => kconv_explicit::cost_of_a_pass(method),
        Method::SemiImplicit(_) | Method::ExactRiemann(_) | Method::Formula => 1,
    }
}

pub fn useful_threads(level: &Level) -> usize {
    let work = cost_of_a_pass(level) as f64 * level.cell_count();
    if level.cells.len() == 1 { 1 } else { kconv_core::slab::useful_threads(work as usize) }
}

/// Roughly the time of a step, over that of Rusanov's own kernel.
pub fn relative_cost(flow: &Flow, level: &Level) -> f64 {
    match Kernel::of(flow, level) {
        Kernel::SemiImplicit(_) => 10.0,
        Kernel::Explicit(_) => 3.0 * cost_of_a_pass(level) as f64,
        Kernel::Fused { .. } | Kernel::None => 1.0,
    }
}

pub fn bytes_per_cell(flow: &Flow, level: &Level) -> usize {
    let dims = flow.dims();
    let state = level.equations.variables(dims).len() * size_of::<f64>();
    let sources = flow.terms.iter().filter(|term| term.is_source()).count();
    let terms = state * (sources + 2 * usize::from(level.viscosity.is_some()));
    match Kernel::of(flow, level) {
        Kernel::SemiImplicit(settings) => terms + kconv_solver::bytes_per_cell(dims, &settings),
        Kernel::Fused { .. } => kconv_rusanov::bytes_per_cell(dims, flow.is_graded()),
        Kernel::Explicit(method) => {
            let steady = if flow.equilibrium.is_some() {
                kconv_explicit::states_for_an_equilibrium(method)
            } else {
                0
            };
            terms + steady * state + kconv_explicit::bytes_per_cell(level.equations, dims, method)
        }
        Kernel::None => state,
    }
}

pub fn working_planes_per_thread(flow: &Flow, level: &Level) -> usize {
    match Kernel::of(flow, level) {
        Kernel::Fused { .. } => kconv_rusanov::working_planes(level.viscosity.is_some()),
        Kernel::SemiImplicit(_) | Kernel::Explicit(_) | Kernel::None => 0,
    }
}
