//! Advances ∂ₜU = T(U, t), the forces alone, by Heun's method:
//!
//! V = U + τ T(U, t), and then ½(U + V + τ T(V, t + τ)).
//!
//! Under gravity that is exact, so it leaves the internal energy as it is.

use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::field::Field;
use kconv_core::slab::{Reduction, Slab};
use kconv_core::terms::{Input, Terms};
use kconv_core::totals::Totals;

use crate::diagnostics::{Diagnostics, has_inadmissible_cell};
use crate::discretisation::Discretisation;
use crate::strip::Place;
use crate::update::{line, line_mut};
use crate::workspace::{Success, Workspace};

/// Where a part of the step finds its state.
#[derive(Clone, Copy)]
pub enum Start {
    /// Uⁿ.
    State,
    /// The first register.
    Register,
}

#[derive(Clone, Copy)]
pub struct Interval {
    pub from: f64,
    pub to: f64,
    /// Unlike the difference of the two, it does not change with their rounding.
    pub length: f64,
}

/// Leaves the state at `to` in the first register. None if it is not admissible.
pub fn advance<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    start: Start,
    Interval { from, to, length: tau }: Interval,
    needs_totals: bool,
) -> Result<Option<Success>, Failure> {
    let [from, to] = [from, to].map(|time| work.clock.at(time));
    let Workspace { scheme, state, registers, step, .. } = work;
    let Discretisation { slab, gas, terms, .. } = scheme;
    let [first, second, ..] = &mut registers[..] else {
        unreachable!("the split scheme has two registers")
    };
    let at_start = match start {
        Start::State => Some(&state.field),
        Start::Register => None,
    };

    let u = at_start.unwrap_or(&first.field);
    terms.prepare(slab, Input::conserved(u, from).within(*step))?;
    predict(slab, terms, tau, u, &mut second.field);

    let v = &second.field;
    terms.prepare(slab, Input::conserved(v, to).within(*step))?;
    let diagnostics =
        Diagnostics::<G, D> { grid: &slab.grid, shape: v.shape, gas: *gas, needs_totals };
    let totals = correct(slab, terms, tau, &diagnostics, (at_start, v), &mut first.field);
    Ok((!has_inadmissible_cell(&totals)).then_some(Success { totals, rescued_cells: 0 }))
}

fn predict(slab: &Slab, terms: &Terms, tau: f64, u: &Field<f64>, v: &mut Field<f64>) {
    let grid = &slab.grid;
    slab.update(v, |row, out| {
        terms.rates_in_row(grid, u, row, |rates| {
            let place = Place::of(rates);
            for variable in 0..u.shape.components {
                let v = line_mut(&u.shape, out, place, variable, place.cells);
                let u = line(u, place, variable, place.cells);
                let rate = rates.of(variable);
                for x in 0..place.cells {
                    v[x] = u[x] + tau * rate[x];
                }
            }
        });
    })
}

/// `out` holds U, unless that is given.
fn correct<G: System, const D: usize>(
    slab: &Slab,
    terms: &Terms,
    tau: f64,
    diagnostics: &Diagnostics<G, D>,
    (given_u, v): (Option<&Field<f64>>, &Field<f64>),
    out: &mut Field<f64>,
) -> Totals {
    let grid = &slab.grid;
    slab.update(out, |row, out| {
        let mut totals = Totals::of_no_cell();
        terms.rates_in_row(grid, v, row, |rates| {
            let place = Place::of(rates);
            for variable in 0..G::variables(D) {
                let u = line_mut(&v.shape, out, place, variable, place.cells);
                if let Some(given_u) = given_u {
                    u.copy_from_slice(line(given_u, place, variable, place.cells));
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
