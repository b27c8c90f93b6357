//! The MUSCL–Hancock scheme of van Leer (1984), split by dimension after Strang (1968).
//!
//! A sweep X advances the state by δt along one axis: Uᵢ − δt/h (Fᵢ₊½ − Fᵢ₋½), with the fluxes of the
//! states that `reconstruction/predictor.rs` gives. A step is T X Y Z T, and the next T Z Y X T, where T
//! advances by ½δt under the terms alone. Each pair of steps is symmetric, and so of second order.

mod ghosts;
mod sweep;
mod terms;

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::totals::Totals;

use crate::open_ends;
use crate::sweep::Sweep;
use crate::workspace::{Success, Workspace};
use sweep::SplitSweep;
use terms::Start;

/// Builds the step in the first register. None if a cell does not stay admissible.
pub fn attempt<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    time: f64,
    dt: f64,
    is_backwards: bool,
) -> Result<Option<Success>, Failure> {
    let has_terms = !work.scheme.terms.is_empty();
    let middle = time + 0.5 * dt;
    if has_terms && terms::advance(work, Start::State, [time, middle])?.is_none() {
        return Ok(None);
    }
    let mut step = Success { totals: Totals::none(), rescued_cells: 0 };
    let mut energy_flux = 0.0;
    let mut entropy_flux = 0.0;
    for number in 0..D {
        let axis = if is_backwards { D - 1 - number } else { number };
        let start = if number == 0 && !has_terms { Start::State } else { Start::Register };
        let needs_totals = number == D - 1 && !has_terms;
        let Some(sweep) = sweep(work, start, axis, dt, needs_totals) else { return Ok(None) };
        step.totals = sweep.totals;
        step.rescued_cells += sweep.rescued_cells;
        energy_flux += sweep.totals.energy_flux;
        entropy_flux += sweep.totals.entropy_flux;
    }
    if has_terms {
        let Some(totals) = terms::advance(work, Start::Register, [middle, time + dt])? else {
            return Ok(None);
        };
        step.totals = totals;
    }
    step.totals = Totals { energy_flux, entropy_flux, ..step.totals };
    Ok(Some(step))
}

fn sweep<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    start: Start,
    axis: usize,
    dt: f64,
    needs_totals: bool,
) -> Option<Success> {
    work.registers.swap(0, 1);
    if let Start::Register = start {
        let field = &mut work.registers[1].field;
        open_ends::fill_ghosts(&work.scheme.slab.grid, &work.state.exterior, axis, field);
        ghosts::follow_edge_cells(&work.state, axis, field);
    }
    work.with_rescue(|work, troubled| {
        let (out, earlier) = work.registers.split_at_mut(1);
        let state = match start {
            Start::State => &work.state.field,
            Start::Register => &earlier[0].field,
        };
        let sweep = SplitSweep {
            sweep: Sweep { split_step: Some(dt), ..work.scheme.sweep(state, troubled) },
            diagnostics: work.scheme.diagnostics(state, needs_totals),
            axis,
            dt,
        };
        sweep.run(&work.scheme.slab, &work.scheme.pool, &mut out[0].field)
    })
}
