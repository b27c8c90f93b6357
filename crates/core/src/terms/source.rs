//! A source S(x, t), which is added to ∂ₜU as it is.
//!
//! Within a step it is replaced by the straight line in t that is nearest to it in L². Every integrator of two
//! stages or more adds exactly that line's integral, which is the source's own, and keeps an order up to 4.
//! One of a single stage gets the mean.

use std::sync::Arc;

use super::interface::{Input, NetForce, Rates, SourceFormulas, Span, TermOnGrid};
use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::grid::{Grid, Row};
use crate::slab::Slab;

pub struct Source {
    formulas: Arc<dyn SourceFormulas>,
    /// The cell averages, at a time or over a step.
    values: Field<f64>,
    held: Option<Held>,
    /// Their change over half a step, and how many half steps the stage lies past the middle.
    slope: Option<Field<f64>>,
    offset: f64,
    final_time: f64,
}

/// What the values are.
#[derive(Clone, Copy, PartialEq)]
enum Held {
    At(f64),
    MeanOver(Span),
}

impl Source {
    pub fn new(
        formulas: Arc<dyn SourceFormulas>,
        grid: &Grid,
        variables: usize,
        final_time: f64,
    ) -> Self {
        let values = Field::scalars(grid, variables);
        Self { formulas, values, held: None, slope: None, offset: 0.0, final_time }
    }

    /// Sums the source at these times, each with its weight for the values and for the slope.
    fn sample(&mut self, slab: &Slab, held: Held, rule: &[[f64; 3]]) -> Result<(), Failure> {
        let grid = &slab.grid;
        let cells = grid.mesh.cells(0);
        if rule.iter().any(|[_, _, of_slope]| *of_slope != 0.0) && self.slope.is_none() {
            self.slope = Some(Field::scalars(grid, self.values.shape.components));
        }
        self.held = None;
        for field in [&mut self.values].into_iter().chain(&mut self.slope) {
            field.values_mut().fill(0.0);
        }
        for &[time, of_values, of_slope] in rule {
            let mut is_finite = true;
            let mut rows = grid.rows();
            self.formulas.sample(&grid.mesh, grid.row_numbers(), time, &mut |values| {
                let Some(row) = rows.next() else { return };
                is_finite &= values.iter().all(|value| value.is_finite());
                let fields = [&mut self.values].into_iter().chain(&mut self.slope);
                for (field, weight) in fields.zip([of_values, of_slope]) {
                    for (variable, values) in values.chunks_exact(cells).enumerate() {
                        for (sum, value) in
                            field.cells_mut(row, variable, cells).iter_mut().zip(values)
                        {
                            *sum += weight * value;
                        }
                    }
                }
            });
            if slab.ranks.any(!is_finite) {
                return Err(not_finite(slab, &self.values, time));
            }
        }
        self.held = Some(held);
        Ok(())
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

    fn prepare(&mut self, slab: &Slab, input: Input) -> Result<(), Failure> {
        self.offset = 0.0;
        if self.formulas.is_steady() && self.held.is_some() {
            return Ok(());
        }
        if let Some(step @ Span { from, to, has_one_stage }) =
            input.step.filter(|step| step.from < step.to)
        {
            let offset = |time: f64| {
                if has_one_stage { 0.0 } else { 2.0 * (time - from) / (to - from) - 1.0 }
            };
            if self.held != Some(Held::MeanOver(step))
                && let Some(rule) =
                    self.formulas.rule_in_time(&slab.grid.mesh, [from, to], self.final_time)
            {
                let with_slope =
                    |&[time, weight]: &[f64; 2]| [time, weight, 3.0 * weight * offset(time)];
                self.sample(
                    slab,
                    Held::MeanOver(step),
                    &rule.iter().map(with_slope).collect::<Vec<_>>(),
                )?;
            }
            if self.held == Some(Held::MeanOver(step)) {
                self.offset = offset(input.time);
                return Ok(());
            }
        }
        let time = input.time_inside(self.final_time);
        if self.held == Some(Held::At(time)) {
            Ok(())
        } else {
            self.sample(slab, Held::At(time), &[[time, 1.0, 0.0]])
        }
    }

    fn add_rates(&self, _: &Grid, _: &Field<f64>, rates: &mut Rates) {
        for variable in 0..self.values.shape.components {
            rates.add(variable, 1.0, &self.values, variable);
            if let Some(slope) = self.slope.as_ref().filter(|_| self.offset != 0.0) {
                rates.add(variable, self.offset, slope, variable);
            }
        }
    }

    fn add_force<'a>(&'a self, net: &mut NetForce<'a>) {
        net.sources.push(&self.values);
    }

    fn longest_step(&self, slab: &Slab, time: f64, share: f64) -> f64 {
        self.formulas.longest_step(&slab.grid.mesh, [time, self.final_time], share)
    }

    fn stiffness(&self, _: &Slab, _: Input, _: f64) -> f64 {
        0.0
    }
}
