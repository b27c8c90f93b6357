//! Advances ∂ₜU = T(U, t), the terms alone, by Heun's method:
//!
//! V = U + τ T(U, t), and then ½(U + V + τ T(V, t + τ)).
//!
//! Under gravity that is exact, so it leaves the internal energy as it is.

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::slab::merged;
use kconv_core::totals::Totals;

use crate::diagnostics::has_inadmissible_cell;
use crate::strip::{Place, WIDTH};
use crate::update::{line, line_mut};
use crate::workspace::{Discretisation, Workspace};

/// Where a part of the step finds its state.
#[derive(Clone, Copy)]
pub enum Start {
    /// Uⁿ.
    State,
    /// The first register.
    Register,
}

/// Leaves the state at `to` in the first register, and returns its totals if it is admissible.
pub fn advance<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    start: Start,
    [from, to]: [f64; 2],
) -> Result<Option<Totals>, Failure> {
    work.scheme.terms.move_to(&work.scheme.slab, from)?;
    predict(work, start, to - from);
    work.fill_open_ends(1);

    work.scheme.terms.move_to(&work.scheme.slab, to)?;
    let totals = correct(work, start, to - from);
    work.fill_open_ends(0);
    Ok((!has_inadmissible_cell(&totals)).then_some(totals))
}

/// Writes V into the second register.
fn predict<G: System, const D: usize>(work: &mut Workspace<G, D>, start: Start, tau: f64) {
    let Discretisation { slab, terms, .. } = &work.scheme;
    let grid = &slab.grid;
    let (first, second) = work.registers.split_at_mut(1);
    let u = match start {
        Start::State => &work.state.field,
        Start::Register => &first[0].field,
    };
    slab.update(&mut second[0].field, |row, out| {
        for place in Place::all_in(grid, row) {
            for variable in 0..G::variables(D) {
                let v = line_mut(&u.shape, out, place, variable, place.cells);
                v.fill(0.0);
                terms.add_rate(u, row, place.x, variable, v);
                for (v, u) in v.iter_mut().zip(line(u, place, variable, place.cells)) {
                    *v = u + tau * *v;
                }
            }
        }
    });
}

fn correct<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    start: Start,
    tau: f64,
) -> Totals {
    let Discretisation { slab, terms, .. } = &work.scheme;
    let grid = &slab.grid;
    let (first, second) = work.registers.split_at_mut(1);
    let v = &second[0].field;
    let at_start = &work.state.field;
    let diagnostics = work.scheme.diagnostics(v, matches!(start, Start::Register));
    slab.update(&mut first[0].field, |row, out| {
        let of_strip = |place: Place| {
            for variable in 0..G::variables(D) {
                let rate = &mut [0.0; WIDTH][..place.cells];
                terms.add_rate(v, row, place.x, variable, rate);
                let u = line_mut(&v.shape, out, place, variable, place.cells);
                if let Start::State = start {
                    u.copy_from_slice(line(at_start, place, variable, place.cells));
                }
                let v = line(v, place, variable, place.cells);
                for x in 0..place.cells {
                    u[x] += 0.5 * (v[x] - u[x] + tau * rate[x]);
                }
            }
            diagnostics.scaled(row, diagnostics.of(place, out))
        };
        merged(Place::all_in(grid, row).map(of_strip))
    })
}
