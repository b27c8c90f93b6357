//! Strips of uniform gas. Where a whole stencil is uniform the fluxes cancel exactly, so a stage can
//! pass the strip over and change no bit by that.

use kconv_core::equations::MAX_VARIABLES;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::{GHOST, Grid, Row};

use crate::strip::{Place, WIDTH};

/// The state that all cells of a strip have, if there is one.
pub type UniformState = Option<[f64; MAX_VARIABLES]>;

pub fn strips_in_a_plane(grid: &Grid) -> usize {
    grid.lines * grid.mesh.cells(0).div_ceil(WIDTH)
}

/// A strip's place among this process's strips.
pub fn number(grid: &Grid, Place { row, x, .. }: Place) -> usize {
    (row.plane * grid.lines + row.line) * grid.mesh.cells(0).div_ceil(WIDTH) + x / WIDTH
}

fn holds(shape: &Shape, values: &[f64], cells: usize, state: &[f64]) -> bool {
    let line = |variable: usize| &values[variable * shape.component_len..][..cells];
    // Without an early exit within a block, so that it is compared as vectors.
    let is_block =
        |block: &[f64], value: f64| block.iter().fold(true, |all, &own| all & (own == value));
    (0..shape.components)
        .all(|variable| line(variable).chunks(32).all(|block| is_block(block, state[variable])))
}

/// Of a strip within its row.
pub fn of(shape: &Shape, row: &[f64], place: Place) -> UniformState {
    let (values, mut state) = (&row[GHOST + place.x..], [0.0; MAX_VARIABLES]);
    (0..shape.components)
        .for_each(|variable| state[variable] = values[variable * shape.component_len]);
    holds(shape, values, place.cells, &state).then_some(state)
}

/// A state, with an entry for each of its strips.
#[derive(Clone, Copy)]
pub struct StripsOf<'a> {
    pub field: &'a Field<f64>,
    pub uniform: &'a [UniformState],
}

impl StripsOf<'_> {
    /// The state of a strip, if all cells within `reach` of it along an axis have it too.
    pub fn uniform_around(self, grid: &Grid, place: Place, reach: usize) -> UniformState {
        let (Place { row, x, cells }, own) = (place, number(grid, place));
        let state = self.uniform[own]?;
        let is_alike = |x: usize, axis: usize, offset: isize, cells: usize| {
            let first = self.field.index_near(row, x, 0, axis, offset);
            holds(&self.field.shape, &self.field.values()[first..], cells, &state)
        };
        let is_alike_across = |axis: usize, offset: isize| {
            let moved = |index: usize, count: usize| {
                index.checked_add_signed(offset).filter(|&index| index < count)
            };
            let other = match axis + 1 == grid.dims() {
                true => moved(row.plane, grid.planes.len()).map(|plane| Row { plane, ..row }),
                false => moved(row.line, grid.lines).map(|line| Row { line, ..row }),
            };
            match other {
                Some(row) => self.uniform[number(grid, Place { row, ..place })] == Some(state),
                None => is_alike(x, axis, offset, cells),
            }
        };
        let radius = reach as isize;
        let is_uniform = (1..grid.dims())
            .all(|axis| (-radius..=radius).all(|offset| is_alike_across(axis, offset)))
            && ((x > 0 && self.uniform[own - 1] == Some(state)) || is_alike(x, 0, -radius, reach))
            && ((x + 2 * WIDTH <= grid.mesh.cells(0) && self.uniform[own + 1] == Some(state))
                || is_alike(x + cells, 0, 0, reach));
        is_uniform.then_some(state)
    }
}
