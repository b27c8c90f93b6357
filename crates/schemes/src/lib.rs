//! The one crate that knows every scheme, and the way from a study's level to a running one.
//!
//! Internal to kconv. Its tests are those of the numerics, on whole flows.
#![doc(hidden)]

mod cost;
mod gathering;
mod kernel;
mod state;

use kconv_core::mesh::Mesh;
use kconv_core::ranks::Ranks;
use kconv_core::scheme::Scheme;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::terms::{Term, Terms};
use kconv_study::{Flow, Level};

pub use cost::{bytes_per_cell, relative_cost, useful_threads, working_planes_per_thread};
pub use gathering::Gathering;
pub use state::{conserved_row, set_initial_state};

use cost::cost_of_a_pass;
use kernel::Kernel;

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
