//! A source S(x, t), which is added to ∂ₜU as it is.

use std::sync::Arc;

use super::interface::{Input, NetForce, Rates, SourceFormulas, TermOnGrid};
use super::profile::Profile;
use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::grid::{Grid, Row};
use crate::slab::Slab;

pub struct Source {
    formulas: Arc<dyn SourceFormulas>,
    /// The cell averages at `time`.
    values: Field<f64>,
    time: Option<f64>,
    final_time: f64,
    /// Of a source that is not steady, once it is asked for.
    profile: Option<Profile>,
}

impl Source {
    pub fn new(
        formulas: Arc<dyn SourceFormulas>,
        grid: &Grid,
        variables: usize,
        final_time: f64,
    ) -> Self {
        let values = Field::scalars(grid, variables);
        Self { formulas, values, time: None, final_time, profile: None }
    }

    /// Returns whether all values are finite.
    fn sample(&mut self, grid: &Grid, time: f64) -> bool {
        let cells = grid.mesh.cells(0);
        let mut is_finite = true;
        let mut rows = grid.rows();
        self.formulas.sample(&grid.mesh, grid.row_numbers(), time, &mut |values| {
            let Some(row) = rows.next() else { return };
            is_finite &= values.iter().all(|value| value.is_finite());
            for (variable, values) in values.chunks_exact(cells).enumerate() {
                self.values.cells_mut(row, variable, cells).copy_from_slice(values);
            }
        });
        is_finite
    }
}

/// The failure of a source that has these values.
pub fn not_finite(slab: &Slab, values: &Field<f64>, time: f64) -> Failure {
    let cells = slab.grid.mesh.cells(0);
    let size = |row: Row, x: usize| {
        let variables = 0..values.shape.components;
        variables.map(|variable| values.cells(row, variable, cells)[x].abs()).sum()
    };
    let place = slab.worst_cell(|row| (0..cells).map(move |x| size(row, x)));
    Failure { time, place, cause: Cause::Source, advice: "Mend its formulas." }
}

impl TermOnGrid for Source {
    fn reach(&self) -> usize {
        0
    }

    fn prepare(&mut self, slab: &Slab, Input { time, .. }: Input) -> Result<(), Failure> {
        if self.time.is_some_and(|last| last == time || self.formulas.is_steady()) {
            return Ok(());
        }
        self.time = None;
        let is_finite = self.sample(&slab.grid, time);
        if slab.ranks.any(!is_finite) {
            return Err(not_finite(slab, &self.values, time));
        }
        self.time = Some(time);
        Ok(())
    }

    fn add_rates(&self, _: &Grid, _: &Field<f64>, rates: &mut Rates) {
        for variable in 0..self.values.shape.components {
            rates.add(variable, 1.0, &self.values, variable);
        }
    }

    fn add_force<'a>(&'a self, net: &mut NetForce<'a>) {
        net.sources.push(&self.values);
    }

    fn longest_step(&mut self, slab: &Slab, time: f64, share: f64) -> f64 {
        if self.formulas.is_steady() {
            return f64::INFINITY;
        }
        let variables = self.values.shape.components;
        let measure = || {
            let source = self.formulas.at_centres();
            Profile::of(slab, variables, self.final_time, |time, take| {
                source.sample(&slab.grid.mesh, slab.grid.row_numbers(), time, take)
            })
        };
        self.profile.get_or_insert_with(measure).longest_step(time, share)
    }

    fn stiffness(&self, _: &Slab, _: Input, _: f64) -> f64 {
        0.0
    }
}
