//! Advances ∂ₜU = T(U, t), the terms alone, by Heun's method:
//!
//! V = U + τ T(U, t), and then ½(U + V + τ T(V, t + τ)).
//!
//! Under gravity that is exact, so it leaves the internal energy as it is.

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::slab::Reduction;
use kconv_core::terms::Input;
use kconv_core::totals::Totals;

use crate::diagnostics::has_inadmissible_cell;
use crate::strip::Place;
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
    let u = match start {
        Start::State => &work.state.field,
        Start::Register => &work.registers[0].field,
    };
    work.scheme.terms.prepare(&work.scheme.slab, Input::conserved(u, from))?;
    predict(work, start, to - from);

    work.scheme.terms.prepare(&work.scheme.slab, Input::conserved(&work.registers[1].field, to))?;
    let totals = correct(work, start, to - from);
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
        terms.rates_in_row(grid, u, row, |rates| {
            let place = Place::of(rates);
            for variable in 0..G::variables(D) {
                let v = line_mut(&u.shape, out, place, variable, place.cells);
                let u = line(u, place, variable, place.cells);
                let rate = rates.of(variable);
                for x in 0..place.cells {
                    v[x] = u[x] + tau * rate[x];
                }
            }
        })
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
        let mut totals = Totals::of_no_cell();
        terms.rates_in_row(grid, v, row, |rates| {
            let place = Place::of(rates);
            for variable in 0..G::variables(D) {
                let u = line_mut(&v.shape, out, place, variable, place.cells);
                if let Start::State = start {
                    u.copy_from_slice(line(at_start, place, variable, place.cells));
                }
                let v = line(v, place, variable, place.cells);
                let rate = rates.of(variable);
                for x in 0..place.cells {
                    u[x] += 0.5 * (v[x] - u[x] + tau * rate[x]);
                }
            }
            totals = totals.merge(diagnostics.scaled(row, diagnostics.of(place, out)));
        });
        totals
    })
}
