//! Explicit finite-volume schemes for both systems: any flux and reconstruction, with an unsplit
//! Runge–Kutta method or the split `hancock/`.
//!
//! Internal to kconv. `flux/`, `reconstruction/` and `integrator.rs` hold the equations, one choice a file.
//! `Stage::advance` and `SplitSweep::advance` show how a strip of cells takes them: reconstruction, fluxes, update.
//! `runge_kutta::attempt` and `hancock::attempt` join those into a step.
#![doc(hidden)]

mod buffers;
mod diagnostics;
mod discretisation;
mod equilibrium;
mod flux;
mod flux_correction;
mod hancock;
mod integrator;
mod open_ends;
mod positivity;
mod primitive;
mod reconstruction;
mod rescue;
mod runge_kutta;
mod stage;
mod steady;
mod step;
mod stepper;
mod strip;
mod sweep;
mod uniform;
mod update;
mod workspace;

use kconv_core::equations::{Barotropic, Equations, Euler, System};
use kconv_core::scheme::Scheme;
use kconv_core::slab::Slab;
use kconv_core::terms::Terms;
use kconv_settings::method::{Explicit, Reconstruction};

use discretisation::{corrects_fluxes, finds_shocks};
use stepper::Stepper;

/// About how many first-order steps one pass over the mesh is worth.
pub fn cost_of_a_pass(method: Explicit) -> usize {
    match method.reconstruction {
        Reconstruction::Constant => 1,
        _ if method.integrator.is_split() => 2,
        Reconstruction::Minmod
        | Reconstruction::VanLeer
        | Reconstruction::Mc
        | Reconstruction::Weno5
        | Reconstruction::CharacteristicWeno5 => 6,
    }
}

/// `h` is the level's smallest cell width.
pub fn scheme<'a>(
    slab: Slab<'a>,
    equations: Equations,
    method: Explicit,
    terms: Terms,
    h: f64,
) -> Box<dyn Scheme + 'a> {
    match equations {
        Equations::Barotropic(law) => of_system(slab, Barotropic(law), method, terms, h),
        Equations::Euler { gamma } => of_system(slab, Euler { gamma }, method, terms, h),
    }
}

fn of_system<'a, G: System>(
    slab: Slab<'a>,
    gas: G,
    method: Explicit,
    terms: Terms,
    h: f64,
) -> Box<dyn Scheme + 'a> {
    match slab.grid.dims() {
        1 => Box::new(Stepper::<G, 1>::new(slab, gas, method, terms, h)),
        2 => Box::new(Stepper::<G, 2>::new(slab, gas, method, terms, h)),
        _ => Box::new(Stepper::<G, 3>::new(slab, gas, method, terms, h)),
    }
}

/// How many further states an equilibrium takes.
pub fn states_for_an_equilibrium(method: Explicit) -> usize {
    let for_steps = if method.integrator.is_split() { 3 } else { 1 };
    let for_faces = if method.reconstruction.is_weno() {
        2
    } else {
        usize::from(method.reconstruction.is_limited())
    };
    for_steps + for_faces
}

/// Memory for each stored cell: the state, its stages, the marks of a rescue, and what the fluxes need.
pub fn bytes_per_cell(equations: Equations, dims: usize, method: Explicit) -> usize {
    let variables = equations.variables(dims).len();
    let states = (1 + integrator::registers(method.integrator, dims)) * variables;
    let marks = usize::from(method.reconstruction != Reconstruction::Constant);
    let corrections = if corrects_fluxes(method, dims) { dims * (variables - 1) } else { 0 };
    let shocks = usize::from(finds_shocks(method, dims));
    (states + marks + corrections) * size_of::<f64>() + shocks * size_of::<f32>()
}
