//! The MUSCL–Hancock scheme of van Leer (1984), split by dimension after Strang (1968).
//!
//! A sweep X advances the state by δt along one axis: Uᵢ − δt/h (Fᵢ₊½ − Fᵢ₋½), with the fluxes of the
//! states that `reconstruction/predictor.rs` gives. V advances by δt under the viscosity alone, and T by ½δt
//! under the forces. A step is T X Y Z V T, and the next T V Z Y X T. Each pair of steps is symmetric, and so
//! of second order. `symmetric.rs` puts the mean over all orders of the axes in the place of X Y Z.

mod forces;
mod ghosts;
mod strip;
mod sweep;
mod symmetric;
mod viscosity;

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::totals::Totals;
use kconv_settings::method::Integrator;

use crate::open_ends;
use crate::workspace::{Success, Workspace};
use forces::{Interval, Start};
use sweep::SplitSweep;

#[derive(Clone, Copy)]
enum Part {
    Sweep(usize),
    MeanOfOrders,
    Viscosity,
    Forces(Interval),
}

/// Builds the step in the first register. None if a cell does not stay admissible.
pub fn attempt<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    time: f64,
    dt: f64,
    is_backwards: bool,
) -> Result<Option<Success>, Failure> {
    let middle = time + 0.5 * dt;
    let is_symmetric = D > 1 && work.scheme.method.integrator == Integrator::SymmetricHancock;
    let mut parts =
        if is_symmetric { vec![Part::MeanOfOrders] } else { (0..D).map(Part::Sweep).collect() };
    if work.scheme.split_viscosity.is_some() {
        parts.push(Part::Viscosity);
    }
    if is_backwards {
        parts.reverse();
    }
    if !work.scheme.terms.is_empty() {
        parts.insert(0, Part::Forces(Interval { from: time, to: middle, length: 0.5 * dt }));
        parts.push(Part::Forces(Interval { from: middle, to: time + dt, length: 0.5 * dt }));
    }

    let mut step = Success { totals: Totals::none(), rescued_cells: 0 };
    for (number, &part) in parts.iter().enumerate() {
        let start = if number == 0 { Start::State } else { Start::Register };
        let needs_totals = number + 1 == parts.len();
        let outcome = match part {
            Part::Sweep(axis) => {
                let from = move_aside(work, start);
                sweep(work, from, (axis, dt), &[], needs_totals)
            }
            Part::MeanOfOrders => {
                let from = move_aside(work, start);
                symmetric::advance(work, from, dt, needs_totals)
            }
            Part::Viscosity => viscosity::advance(work, start, time, dt, needs_totals)?,
            Part::Forces(interval) => forces::advance(work, start, interval, needs_totals)?,
        };
        let Some(Success { totals, rescued_cells }) = outcome else { return Ok(None) };
        step.rescued_cells += rescued_cells;
        step.totals = Totals {
            energy_flux: step.totals.energy_flux + totals.energy_flux,
            entropy_flux: step.totals.entropy_flux + totals.entropy_flux,
            viscous: step.totals.viscous + totals.viscous,
            ..totals
        };
    }
    Ok(Some(step))
}

/// Frees the first register, and returns the one that holds the state then. None for Uⁿ.
fn move_aside<G, const D: usize>(work: &mut Workspace<G, D>, start: Start) -> Option<usize> {
    work.registers.swap(0, 1);
    matches!(start, Start::Register).then_some(1)
}

/// From a later register, or else from Uⁿ, into the first. It takes the mean with the `others`.
fn sweep<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    from: Option<usize>,
    (axis, dt): (usize, f64),
    others: &[usize],
    needs_totals: bool,
) -> Option<Success> {
    if let Some(register) = from {
        let field = &mut work.registers[register].field;
        open_ends::fill_ghosts(&work.scheme.slab.grid, &work.state.exterior, axis, field);
        ghosts::follow_edge_cells(&work.state, axis, field);
    }
    work.with_rescue(|work, troubled| {
        let (out, earlier) = work.registers.split_at_mut(1);
        let state = from.map_or(&work.state.field, |register| &earlier[register - 1].field);
        let sweep = SplitSweep {
            sweep: work.scheme.sweep(state, troubled),
            diagnostics: work.scheme.diagnostics(state, needs_totals),
            axis,
            dt,
            others: others.iter().map(|register| &earlier[register - 1].field).collect(),
        };
        sweep.run(&work.scheme.slab, &work.scheme.pool, &mut out[0].field)
    })
}
