//! Gravity and sources: what is added to the rates of the conserved variables.

mod profile;
mod rates;

use std::ops::Range;
use std::sync::Arc;

use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::grid::{Grid, Row};
use crate::mesh::Mesh;
use crate::slab::Slab;
use crate::state::State;
use profile::Profile;

pub trait Source: Send + Sync {
    fn is_steady(&self) -> bool;

    /// Hands `take` the cell averages of one row after another: one variable after another.
    fn sample(&self, mesh: &Mesh, rows: Range<usize>, time: f64, take: &mut dyn FnMut(&[f64]));

    /// The same source with its values at the cells' centres, which are cheaper than averages.
    fn at_centres(&self) -> Box<dyn Source>;
}

#[derive(Clone, Default)]
pub struct Forcing {
    pub gravity: [f64; 3],
    pub source: Option<Arc<dyn Source>>,
    pub final_time: f64,
}

/// What the forces need to know of a scheme's step.
#[derive(Clone, Copy)]
pub struct Stepping {
    pub cfl: f64,
    pub has_one_stage: bool,
    /// max (|u| + c)/h.
    pub acoustic_rate: f64,
}

/// A forcing on one grid, at one time.
pub struct Forces {
    pub gravity: [f64; 3],
    source: Option<(Arc<dyn Source>, Field<f64>)>,
    time: Option<f64>,
    final_time: f64,
    /// Of a source that is not steady, once it is asked for.
    profile: Option<Profile>,
}

impl Forces {
    pub fn new(forcing: Forcing, grid: &Grid, variables: usize) -> Self {
        let Forcing { gravity, source, final_time } = forcing;
        let source = source.map(|source| (source, Field::scalars(grid, variables)));
        Self { gravity, source, time: None, final_time, profile: None }
    }

    pub fn are_zero(&self) -> bool {
        self.gravity == [0.0; 3] && self.source.is_none()
    }

    /// A component for each variable.
    pub fn source(&self) -> Option<&Field<f64>> {
        self.source.as_ref().map(|(_, field)| field)
    }

    /// The longest step from `time` in which the forces change the state, and the source itself
    /// changes, by no more than the share θ = 2 cfl/√k. None without forces.
    ///
    /// θ falls with k, so that the solution converges. It falls more slowly than the waves' step, so
    /// that this limit binds only where the forces are strong. All ranks call this together.
    pub fn longest_step(
        &mut self,
        slab: &Slab,
        state: &State,
        time: f64,
        stepping: Stepping,
    ) -> Option<f64> {
        if self.are_zero() {
            return None;
        }
        if self.move_to(slab, time).is_err() {
            // The step itself reports a source that is not finite.
            return Some(f64::INFINITY);
        }
        let mesh = &slab.grid.mesh;
        let k = (0..mesh.dims()).map(|axis| mesh.cells(axis)).fold(1, usize::max);
        let share = 2.0 * stepping.cfl.min(1.0) / (k as f64).sqrt();
        let for_state = share / rates::fastest(slab, state, self.gravity, self.source(), stepping);
        let for_source = match &self.source {
            Some((source, field)) if !source.is_steady() => {
                let measure =
                    || Profile::of(&**source, field.shape.components, slab, self.final_time);
                self.profile.get_or_insert_with(measure).longest_step(time, share)
            }
            _ => f64::INFINITY,
        };
        Some(for_state.min(for_source))
    }

    /// All ranks call this together.
    pub fn move_to(&mut self, slab: &Slab, time: f64) -> Result<(), Failure> {
        let Some((source, field)) = &mut self.source else { return Ok(()) };
        if self.time.is_some_and(|last| last == time || source.is_steady()) {
            return Ok(());
        }
        let grid = &slab.grid;
        let cells = slab.grid.mesh.cells(0);
        let mut is_finite = true;
        let mut rows = grid.rows();
        source.sample(&grid.mesh, grid.row_numbers(), time, &mut |values| {
            let Some(row) = rows.next() else { return };
            is_finite &= values.iter().all(|value| value.is_finite());
            for (variable, values) in values.chunks_exact(cells).enumerate() {
                field.cells_mut(row, variable, cells).copy_from_slice(values);
            }
        });
        if !slab.ranks.any(!is_finite) {
            self.time = Some(time);
            return Ok(());
        }
        self.time = None;
        let field = &*field;
        let size = |row: Row, x: usize| {
            (0..field.shape.components)
                .map(|variable| field.cells(row, variable, cells)[x].abs())
                .sum()
        };
        let place = slab.worst_cell(|row| (0..cells).map(move |x| size(row, x)));
        Err(Failure { time, place, cause: Cause::Source, advice: "Mend its formulas." })
    }
}
