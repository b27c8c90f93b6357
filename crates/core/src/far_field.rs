//! The gas beyond a `far-field` boundary: the initial state of each edge cell.

use crate::boundary::Boundary;
use crate::field::Field;
use crate::grid::{Grid, Row};

#[derive(Default)]
pub struct FarField {
    variables: usize,
    lines: usize,
    /// For each row, axis and end: one variable after another, on the row's cells at that end.
    rows: Vec<[[Vec<f64>; 2]; 3]>,
}

impl FarField {
    pub fn of(grid: &Grid, initial: &Field<f64>, variables: usize) -> Self {
        if !grid.has_boundary(Boundary::FarField) {
            return Self::default();
        }
        let end = |row: Row, axis: usize, side: usize| {
            let is_far =
                grid.sides.get(axis).is_some_and(|sides| sides[side] == Boundary::FarField);
            let cells = if is_far { grid.cells_at_end(row, axis, side) } else { 0..0 };
            let values = |variable| &initial.cells(row, variable, cells.end)[cells.start..];
            (0..variables).flat_map(values).copied().collect()
        };
        let of_row = |row| [0, 1, 2].map(|axis| [0, 1].map(|side| end(row, axis, side)));
        Self { variables, lines: grid.lines, rows: grid.rows().map(of_row).collect() }
    }

    /// One value for each of the row's cells at that end, in the form of the scheme's state.
    pub fn beyond(&self, row: Row, axis: usize, side: usize, variable: usize) -> &[f64] {
        let values = &self.rows[row.plane * self.lines + row.line][axis][side];
        let cells = values.len() / self.variables;
        &values[variable * cells..][..cells]
    }
}
