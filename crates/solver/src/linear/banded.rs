//! A direct solve of Newton's linear system in one dimension.

use kconv_core::boundary::{Boundary, ghost_source};
use kconv_core::field::Field;
use kconv_core::grid::{Grid, Row};
use kconv_core::slab::Slab;

use super::system::{
    INVERSE_DIAGONAL, LinearSolver, OFFSETS, Outcome, RIGHT_SIDE, ROW_SUM_ROUNDING, System,
    coefficient,
};

/// For the widest band, with its right side.
pub const BYTES_PER_CELL: usize = 14 * size_of::<f64>();

pub struct Banded;

impl LinearSolver for Banded {
    fn solve(&mut self, slab: &Slab, system: &System, _: f64, z: &mut Field<f32>) -> Outcome {
        let grid = &slab.grid;
        let cells = slab.grid.mesh.cells(0);
        if grid.sides[0][0] == Boundary::Periodic {
            // Taking cells from both ends in turn brings the wrap-around entries into the band.
            let folded =
                |cell: usize| if 2 * cell < cells { 2 * cell } else { 2 * (cells - cell) - 1 };
            solve_in_order::<4, 13>(grid, system.rows, z, folded);
        } else {
            solve_in_order::<2, 7>(grid, system.rows, z, |cell| cell);
        }
        Outcome { iterations: 1, has_stalled: false }
    }
}

/// `position` numbers the cells so that no entry is over `REACH` from the diagonal. A row's
/// `WIDTH` = 3 `REACH` + 1 entries leave room for pivoting; column j is entry j + `REACH` − i.
fn solve_in_order<const REACH: usize, const WIDTH: usize>(
    grid: &Grid,
    system: &Field<f32>,
    solution: &mut Field<f32>,
    position: impl Fn(usize) -> usize,
) {
    let cells = grid.mesh.cells(0);
    let row = Row { plane: 0, line: 0 };
    let mut band = vec![[0.0; WIDTH]; cells];
    let mut values = vec![0.0; cells];
    for (cell, &b) in system.cells(row, RIGHT_SIDE, cells).iter().enumerate() {
        band[position(cell)][REACH] = 1.0;
        values[position(cell)] = b.into();
    }
    for (slot, offset) in OFFSETS.into_iter().enumerate() {
        for (cell, &entry) in system.cells(row, coefficient(0, slot), cells).iter().enumerate() {
            let neighbour = match cell.checked_add_signed(offset) {
                Some(inner) if inner < cells => inner,
                _ => ghost_source(cell as isize + offset, cells, grid.sides[0]).0,
            };
            band[position(cell)][position(neighbour) + REACH - position(cell)] += f64::from(entry);
        }
    }
    for (cell, &time_share) in system.cells(row, INVERSE_DIAGONAL, cells).iter().enumerate() {
        let entries = &mut band[position(cell)];
        let excess = entries.iter().sum::<f64>() - f64::from(time_share);
        if excess.abs() < ROW_SUM_ROUNDING.into() {
            entries[REACH] -= excess;
        }
    }
    eliminate::<REACH, WIDTH>(&mut band, &mut values);
    for (cell, z) in solution.cells_mut(row, 0, cells).iter_mut().enumerate() {
        *z = values[position(cell)] as f32;
    }
}

/// Gaussian elimination with partial pivoting. Turns the right side `values` into the solution.
fn eliminate<const REACH: usize, const WIDTH: usize>(
    band: &mut [[f64; WIDTH]],
    values: &mut [f64],
) {
    let n = band.len();
    for i in 0..n {
        let below = 1..(REACH + 1).min(n - i);
        let size = |down: usize| band[i + down][REACH - down].abs();
        let pivot =
            below.clone().fold(0, |best, down| if size(down) > size(best) { down } else { best });
        if pivot > 0 {
            let (upper, lower) = band.split_at_mut(i + pivot);
            upper[i][REACH..].swap_with_slice(&mut lower[0][REACH - pivot..WIDTH - pivot]);
            values.swap(i, i + pivot);
        }
        let pivot_row = band[i];
        for down in below {
            let factor = band[i + down][REACH - down] / pivot_row[REACH];
            for column in REACH + 1..WIDTH {
                band[i + down][column - down] -= factor * pivot_row[column];
            }
            values[i + down] -= factor * values[i];
        }
    }
    for i in (0..n).rev() {
        let known: f64 =
            band[i][REACH + 1..].iter().zip(&values[i + 1..]).map(|(a, z)| a * z).sum();
        values[i] = (values[i] - known) / band[i][REACH];
    }
}
