//! Advances ∂ₜU = V(U, t), the viscous terms alone, by the midpoint rule: U + δt V(U + ½δt V(U, t), t + ½δt).

use kconv_core::dispatch;
use kconv_core::equations::System;
use kconv_core::failure::Failure;
use kconv_core::field::{Field, NextRow};
use kconv_core::simd::*;
use kconv_core::slab::Reduction;
use kconv_core::terms::{Input, Rates, TermOnGrid};
use kconv_core::totals::Totals;

use super::forces::Start;
use crate::diagnostics::{Diagnostics, has_inadmissible_cell};
use crate::discretisation::Discretisation;
use crate::positivity::is_surely_admissible;
use crate::strip::{Place, lines, whole_vectors};
use crate::update::{line, line_mut};
use crate::workspace::{Success, Workspace};

/// Leaves the state in the first register. None if it is not admissible.
pub fn advance<G: System, const D: usize>(
    work: &mut Workspace<G, D>,
    start: Start,
    time: f64,
    dt: f64,
    needs_totals: bool,
) -> Result<Option<Success>, Failure> {
    let [time, middle] = [time, time + 0.5 * dt].map(|time| work.clock.at(time));
    work.registers.swap(0, 1);
    let Workspace {
        scheme: Discretisation { slab, gas, split_viscosity, .. },
        state,
        registers,
        ..
    } = work;
    let viscous = split_viscosity.as_mut().expect("a step has this part only under viscosity");
    let (out, earlier) = registers.split_at_mut(1);
    let u = match start {
        Start::State => &state.field,
        Start::Register => &earlier[0].field,
    };
    viscous.prepare(slab, Input::conserved(u, time))?;
    viscous.predict(slab, u, 0.5 * dt, middle)?;

    let grid = &slab.grid;
    let diagnostics = Diagnostics::<G, D> { grid, shape: u.shape, gas: *gas, needs_totals };
    let totals = slab.update(&mut out[0].field, |row, out| {
        let mut totals = Totals::of_no_cell();
        let take = |rates: &Rates| {
            let is_admissible =
                dispatch!(grid.isa, simd => update::<_, G, D>(simd, u, dt, rates, out));
            if needs_totals || !is_admissible {
                totals =
                    totals.merge(diagnostics.scaled(row, diagnostics.of(Place::of(rates), out)));
            }
        };
        let viscous = Rates::in_row(grid, row, |rates| viscous.add_rates(grid, u, rates), take);
        Totals { viscous, ..totals }
    });
    Ok((!has_inadmissible_cell(&totals)).then_some(Success { totals, rescued_cells: 0 }))
}

/// Returns whether the cells are surely admissible.
#[inline(always)]
fn update<S: Simd, G: System, const D: usize>(
    simd: S,
    u: &Field<f64>,
    dt: f64,
    rates: &Rates,
    out: &mut [f64],
) -> bool {
    let place = Place::of(rates);
    let count = whole_vectors::<S>(place.cells);
    let old = lines!(G::variables(D), v => line(u, place, v, count));
    let next_out = NextRow::new(line_mut(&u.shape, out, place, 0, count), &u.shape);
    let mut are_admissible = splat(simd, 0.0).simd_eq(0.0);
    for x in vectors::<S>(count) {
        next_out.prefetch(x, G::variables(D));
        let mut new = G::load::<S, D>(simd, &old, x);
        for v in 0..G::variables(D) {
            new[v] = load(simd, &rates.lines[v], x).mul_add(dt, new[v]);
            store(line_mut(&u.shape, out, place, v, count), x, new[v]);
        }
        are_admissible &= is_surely_admissible::<S, G, D>(&new);
    }
    are_admissible.all_true()
}
