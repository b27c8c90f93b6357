//! The fields of a formula on one row of a tensor mesh, with their derivatives, or on a row of one of its sides.

use kconv_formula::{Derivative, FIELDS, Program, TIME};
use kconv_settings::quantity::Side;
use kconv_store::Result;

use super::level::OnState;
use super::nudge::Nudge;
use super::points::at_probe;
use crate::gradients::Lattice;

/// A line for each field and then each derivative, which is empty unless it is wanted.
pub type Lines = Vec<Vec<f64>>;

impl OnState<'_> {
    pub fn read_row(&self, row: usize, wanted: &[usize]) -> Result<Lines> {
        self.nudged_row(row, wanted, self.nudge)
    }

    fn nudged_row(&self, row: usize, wanted: &[usize], nudge: &Nudge) -> Result<Lines> {
        let count = self.formulas.fields.names.len();
        let (fields, derivatives): (Vec<usize>, Vec<usize>) =
            wanted.iter().partition(|&&own| own < count);
        let mut lines = self.formulas.fields.read_row(self.state, row, &fields, nudge)?;
        lines.resize(count + self.formulas.derivatives.len(), Vec::new());
        for index in derivatives {
            lines[index] =
                self.derivative(&self.formulas.derivatives[index - count], row, nudge)?;
        }
        Ok(lines)
    }

    fn on_row(&self, formula: &Program, row: usize, nudge: &Nudge) -> Result<Vec<f64>> {
        let lines = self.nudged_row(row, &Vec::from_iter(formula.fields()), nudge)?;
        let places = &self.points.places;
        let indices = [0, row % places[1].len(), row / places[1].len()];
        let mut values = formula.evaluate(places[0].len(), |variable| match variable {
            0 => &places[0],
            1 | 2 => std::slice::from_ref(&places[variable][indices[variable]]),
            TIME => std::slice::from_ref(&self.time),
            field => &lines[field - FIELDS],
        });
        Ok(values.swap_remove(0))
    }

    fn derivative(
        &self,
        (kind, formula): &(Derivative, Program),
        row: usize,
        nudge: &Nudge,
    ) -> Result<Vec<f64>> {
        let lattice = Lattice { places: Some(&self.points.places), ..self.state.lattice() };
        let of_row = |row| self.on_row(formula, row, &Nudge::None);
        let (mut line, axis) = match *kind {
            Derivative::Along(axis) => (lattice.derivative(axis, row, &of_row)?, axis),
            Derivative::Variation => (lattice.variation(&self.points.widths, row, &of_row)?, 0),
        };
        if !matches!(nudge, Nudge::None) {
            // Rounding differs from cell to cell. The axes get unequal shares of it, which a curl does not cancel.
            let growth = (1 + axis) as f64 / lattice.mesh.smallest_width();
            let changes = self.on_row(formula, row, nudge)?.into_iter().zip(of_row(row)?);
            for (value, (nudged, plain)) in line.iter_mut().zip(changes) {
                *value += growth * (nudged - plain).abs();
            }
        }
        Ok(line)
    }

    /// The fields are taken to the side as they are to a probe. `row` counts within the side.
    pub fn read_side(&self, side: Side, row: usize, wanted: &[usize]) -> Result<Lines> {
        let mesh = self.state.mesh();
        let axis = side.axis();
        let shares = at_probe(self.numbers, mesh, axis, &[mesh.extent(axis)[side.end()]; 3]);
        if axis == 0 {
            let on_side = |line: &Vec<f64>| {
                (!line.is_empty()).then(|| shares.iter().map(|&(x, share)| share * line[x]).sum())
            };
            return Ok(self
                .read_row(row, wanted)?
                .iter()
                .map(|line| Vec::from_iter(on_side(line)))
                .collect());
        }
        let mut sums = Lines::new();
        for (cell, share) in shares {
            let [y, z] = if axis == 1 { [cell, row] } else { [row, cell] };
            let lines = self.read_row(z * mesh.cells(1) + y, wanted)?;
            sums.resize(lines.len(), Vec::new());
            for (sums, line) in sums.iter_mut().zip(lines) {
                sums.resize(line.len(), 0.0);
                for (sum, value) in sums.iter_mut().zip(line) {
                    *sum += share * value;
                }
            }
        }
        Ok(sums)
    }
}
