//! The one place that knows every scheme, and the way from a study's level to a running one.

use kconv_core::boundary::Boundary;
use kconv_core::equations::Equations;
use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::terms::{Term, Terms};
use kconv_settings::method::{
    Explicit, Flux, Integrator, Method, Reconstruction, SemiImplicitSettings,
};
use kconv_study::{CellAverages, Flow, Level, Problem};

/// The scheme of a level, with its state not yet set; none for an exact solution.
pub fn build<'a>(
    flow: &Flow,
    level: &Level,
    mesh: Mesh,
    isa: Isa,
    ranks: &'a dyn Ranks,
) -> Option<Box<dyn Scheme + 'a>> {
    let slab = Slab::new(mesh, flow.sides.clone(), isa, ranks);
    on_slab(flow, level, slab.for_work(cost_of_a_pass(level)))
}

fn cost_of_a_pass(level: &Level) -> usize {
    match level.method {
        Method::Explicit(method) => kconv_explicit::cost_of_a_pass(method),
        Method::SemiImplicit(_) | Method::ExactRiemann(_) | Method::Formula => 1,
    }
}

pub fn useful_threads(level: &Level) -> usize {
    let work = cost_of_a_pass(level) as f64 * level.cell_count();
    if level.cells.len() == 1 { 1 } else { kconv_core::slab::useful_threads(work as usize) }
}

/// The code that computes a level.
enum Kernel {
    SemiImplicit(SemiImplicitSettings),
    /// Rusanov's scheme by itself, as a fast path.
    Fused {
        cfl: f64,
    },
    Explicit(Explicit),
    /// For an exact solution.
    None,
}

impl Kernel {
    fn of(flow: &Flow, level: &Level) -> Self {
        match level.method {
            Method::SemiImplicit(settings) => Self::SemiImplicit(settings),
            Method::Explicit(method) if can_be_fused(flow, level, method) => {
                Self::Fused { cfl: method.cfl }
            }
            Method::Explicit(method) => Self::Explicit(method),
            Method::ExactRiemann(_) | Method::Formula => Self::None,
        }
    }
}

fn can_be_fused(flow: &Flow, level: &Level, method: Explicit) -> bool {
    // Every field is named, so that the fast path cannot ignore a new one.
    let Flow {
        sides,
        terms,
        equilibrium,
        exterior: _,
        walls: _,
        axes: _,
        equations: _,
        initial: _,
        final_time: _,
        solution: _,
    } = flow;
    let Explicit { flux, reconstruction, integrator, cfl: _, exponents: _ } = method;
    let is_known = |side: &Boundary| match side {
        Boundary::Periodic | Boundary::Wall | Boundary::Outflow | Boundary::ZeroGradient => true,
        Boundary::FarField | Boundary::Given | Boundary::NoSlip => false,
    };
    flux == Flux::Rusanov
        && reconstruction == Reconstruction::Constant
        && integrator == Integrator::ForwardEuler
        && matches!(level.equations, Equations::Barotropic(_))
        && terms.is_empty()
        && equilibrium.is_none()
        && sides.as_flattened().iter().all(is_known)
}

/// Roughly the time of a step, over that of Rusanov's own kernel.
pub fn relative_cost(flow: &Flow, level: &Level) -> f64 {
    match Kernel::of(flow, level) {
        Kernel::SemiImplicit(_) => 10.0,
        Kernel::Explicit(_) => 3.0 * cost_of_a_pass(level) as f64,
        Kernel::Fused { .. } | Kernel::None => 1.0,
    }
}

pub fn on_slab<'a>(flow: &Flow, level: &Level, slab: Slab<'a>) -> Option<Box<dyn Scheme + 'a>> {
    on_coarser_slab(flow, level, slab, 1.0)
}

/// The level's scheme on cells that are `coarsening` times as wide, with steps that are as much longer.
pub fn on_coarser_slab<'a>(
    flow: &Flow,
    level: &Level,
    slab: Slab<'a>,
    coarsening: f64,
) -> Option<Box<dyn Scheme + 'a>> {
    let h = slab.grid.smallest_width / coarsening;
    // Every field is named, so that a new one reaches the schemes. The slab has the axes and the sides,
    // and the equilibrium comes with the initial state.
    let Flow {
        terms,
        final_time,
        equilibrium: _,
        exterior,
        walls,
        axes: _,
        sides: _,
        equations: _,
        initial: _,
        solution: _,
    } = flow;
    let equations = level.equations;
    let viscosity = level.viscosity.map(|own| own.times(coarsening));
    let mut terms = terms.clone();
    terms.extend(viscosity.map(|own| Term::Viscosity(own, walls.clone(), exterior.clone())));
    let on_grid = |slab: &Slab| Terms::new(&terms, &slab.grid, equations, *final_time);
    match Kernel::of(flow, level) {
        Kernel::SemiImplicit(settings) => {
            let terms = on_grid(&slab);
            Some(kconv_solver::scheme(slab, equations.law(), settings, terms))
        }
        Kernel::Fused { cfl } => Some(kconv_rusanov::scheme(slab, equations.law(), cfl, viscosity)),
        Kernel::Explicit(method) => {
            let terms = on_grid(&slab);
            Some(kconv_explicit::scheme(slab, equations, method, terms, h))
        }
        Kernel::None => None,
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

/// Samples the equilibrium and the initial data into this rank's rows. All ranks call this together.
pub fn set_initial_state(scheme: &mut dyn Scheme, flow: &Flow) -> Result<(), Problem> {
    if let Some(equilibrium) = &flow.equilibrium {
        let sampled = set_state(scheme, flow, equilibrium);
        // The ranks exchange their ghost cells here, so none may leave before.
        scheme.hold_equilibrium();
        sampled?;
    }
    set_state(scheme, flow, &flow.initial)
}

fn set_state(scheme: &mut dyn Scheme, flow: &Flow, state: &CellAverages) -> Result<(), Problem> {
    let grid = &scheme.slab().grid;
    let mesh = grid.mesh.clone();
    let numbers = grid.row_numbers();
    let mut rows = grid.rows().collect::<Vec<_>>().into_iter();
    let sampled = state.sample(&mesh, numbers, 0.0, |values| {
        let Some(row) = rows.next() else { return };
        scheme.state_mut().set_row(row, values);
    });
    scheme.set_exterior(flow.exterior.clone());
    sampled
}

/// One row of a conserved variable, by its number in the whole mesh.
pub fn conserved_row(scheme: &dyn Scheme, variable: usize, number: usize, out: &mut [f64]) {
    scheme.state().conserved_row(scheme.slab().grid.row(number), variable, out);
}
