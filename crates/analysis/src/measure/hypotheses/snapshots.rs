//! The weak form of a level that has gathered none, from its snapshots.

use std::sync::Arc;

use kconv_core::boundary::Boundary;
use kconv_core::equations::{Equations, Form};
use kconv_core::failure::Failure;
use kconv_core::ranks::Alone;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;
use kconv_core::state::{Layout, State};
use kconv_core::terms::{Term, Terms, Viscosity};
use kconv_core::weak_form::{Gathered, Gauge, Tally};
use kconv_formula::FieldScope;
use kconv_store::{Error, Result};

use crate::sequence::{Member, Moment, Sequence};

fn refused(cause: &str) -> Error {
    Error::Input(format!("the residual of the weak form {cause}"))
}

/// The snapshots and the final state, with their times.
pub fn moments(sequence: &Sequence) -> Result<Vec<(Moment, f64)>> {
    let moments = sequence.moments();
    let is_stepped = sequence.members[0].run.summary.steps > 0;
    if sequence.covered.is_some() {
        Err(refused("needs cells that fill their box, and these leave holes"))
    } else if is_stepped && (moments.len() < 3 || sequence.record.forces.is_none()) {
        Err(refused("is gathered as the levels are solved: give --consistency to `kconv run`"))
    } else if moments.len() < 3 || sequence.record.forces.is_none() {
        Err(refused(
            "needs `analysis.snapshots`, such as 64: give those and --consistency to `kconv run`",
        ))
    } else if moments[0].1 > 0.0 {
        Err(refused("needs the state at t = 0: let the program write it, or give `initial`"))
    } else {
        Ok(moments)
    }
}

fn terms(sequence: &Sequence, member: &Member) -> Result<Vec<Term>> {
    let Some(forces) = &sequence.record.forces else { return Ok(Vec::new()) };
    let mut terms = Vec::new();
    if forces.gravity != [0.0; 3] {
        terms.push(Term::Gravity(forces.gravity));
    }
    if !forces.source.is_empty() {
        let source = FieldScope::source(
            &sequence.definitions(member),
            &forces.source,
            member.run.mesh.dims(),
        )
        .map_err(|mistake| refused(&format!("cannot take the source: {}", mistake.cause)))?;
        terms.push(Term::SourceOfState(Arc::new(source)));
    }
    if forces.viscosity != Viscosity::default() {
        terms.push(Term::Viscosity(forces.viscosity, None, None));
    }
    Ok(terms)
}

pub fn gather(
    sequence: &Sequence,
    member: &Member,
    equations: Equations,
    moments: &[(Moment, f64)],
) -> Result<Gathered> {
    let equations = member.run.equations().unwrap_or(equations);
    let mesh = &member.run.mesh;
    let end = moments[moments.len() - 1].1;
    // Only the viscosity looks beyond the boundary, where φ vanishes. So any rule serves there.
    let sides = vec![[Boundary::Outflow; 2]; mesh.dims()];
    let slab = Slab::new(mesh.clone(), sides, Isa::best(), &Alone);
    let grid = &slab.grid;
    let terms = Terms::new(&terms(sequence, member)?, grid, equations, end);
    let mut gauge = Gauge::new(grid, terms, true);
    let layout = Layout { form: Form::Conserved, remembered: 0, derived: 0 };
    let read = |state: &mut State, moment: Moment| -> Result<()> {
        let stored = sequence.state_of(member, moment)?;
        for variable in 0..state.variables() {
            for (number, row) in grid.rows().enumerate() {
                let out = state.persistent_row_mut(row, variable);
                stored.read(variable, number * mesh.cells(0), out)?;
            }
        }
        Ok(())
    };
    let failed =
        |failure: Failure| refused(&format!("of {} stopped {failure}", sequence.label(member)));
    let mut state = State::new(grid, equations, layout);
    let mut tally = Tally::default();
    for &(moment, time) in &moments[..moments.len() - 1] {
        read(&mut state, moment)?;
        tally.add(&mut gauge, &slab, &state, time).map_err(failed)?;
    }
    read(&mut state, Moment::Final)?;
    tally.finish(&mut gauge, &slab, &state, end).map_err(failed)
}
