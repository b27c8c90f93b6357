//! Strips of uniform gas. Where a whole stencil is uniform the fluxes cancel exactly, so a stage can
//! pass the strip over and change no bit by that.

use kconv_core::equations::MAX_VARIABLES;
use kconv_core::field::{Field, Shape};
use kconv_core::grid::{GHOST, Grid, Row};

use crate::strip::{Place, WIDTH};

type Cell = [f64; MAX_VARIABLES];

/// The state that all cells of a strip have, if there is one.
pub type UniformState = Option<Cell>;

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
    let values = &row[GHOST + place.x..];
    let mut state = [0.0; MAX_VARIABLES];
    for variable in 0..shape.components {
        state[variable] = values[variable * shape.component_len];
    }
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
        let state = self.uniform[number(grid, place)]?;
        let offsets = -(reach as isize)..=reach as isize;
        let is_uniform_across = |axis: usize| {
            offsets.clone().all(|offset| self.moved_strip_has(grid, place, axis, offset, state))
        };
        let is_uniform =
            (1..grid.dims()).all(is_uniform_across) && self.ends_have(grid, place, reach, state);
        is_uniform.then_some(state)
    }

    /// Whether the strip `offset` rows along `axis` has this state.
    fn moved_strip_has(
        self,
        grid: &Grid,
        place: Place,
        axis: usize,
        offset: isize,
        state: Cell,
    ) -> bool {
        let row = place.row;
        let moved = |index: usize, count: usize| {
            index.checked_add_signed(offset).filter(|&index| index < count)
        };
        let other = if axis + 1 == grid.dims() {
            moved(row.plane, grid.planes.len()).map(|plane| Row { plane, ..row })
        } else {
            moved(row.line, grid.lines).map(|line| Row { line, ..row })
        };
        match other {
            Some(row) => self.uniform[number(grid, Place { row, ..place })] == Some(state),
            // Ghost cells have no entry.
            None => self.cells_have(place.index(self.field, axis, offset), place.cells, state),
        }
    }

    /// Whether the `reach` cells before and after the strip have this state.
    fn ends_have(self, grid: &Grid, place: Place, reach: usize, state: Cell) -> bool {
        let own = number(grid, place);
        let first = place.index(self.field, 0, 0);
        let is_strip_before_alike = place.x > 0 && self.uniform[own - 1] == Some(state);
        let is_strip_after_alike =
            place.x + 2 * WIDTH <= grid.mesh.cells(0) && self.uniform[own + 1] == Some(state);
        (is_strip_before_alike || self.cells_have(first - reach, reach, state))
            && (is_strip_after_alike || self.cells_have(first + place.cells, reach, state))
    }

    fn cells_have(self, first: usize, cells: usize, state: Cell) -> bool {
        holds(&self.field.shape, &self.field.values()[first..], cells, &state)
    }
}
