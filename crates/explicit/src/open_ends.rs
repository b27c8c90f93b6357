//! The ghost cells at open boundaries, and what leaves through them.

use kconv_core::boundary::Boundary;
use kconv_core::equations::{Equations, MAX_VARIABLES};
use kconv_core::far_field::FarField;
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Grid};
use kconv_core::totals::Totals;

use crate::strip::{Place, Window};

fn open_sides(grid: &Grid, axis: usize) -> impl Iterator<Item = usize> {
    (0..2).filter(move |&side| grid.sides[axis][side].is_open())
}

pub fn touches(grid: &Grid, place: Place) -> bool {
    let is_at = |axis: usize, side: usize| {
        let cells = grid.cells_at_end(place.row, axis, side);
        cells.start < place.x + place.cells && place.x < cells.end
    };
    (0..grid.dims()).any(|axis| open_sides(grid, axis).any(|side| is_at(axis, side)))
}

/// Every ghost cell repeats the edge cell: as it was at the start for `far-field`, and else as it is.
pub fn fill_ghosts(grid: &Grid, far_field: &FarField, field: &mut Field<f64>) {
    for (axis, side) in
        (0..grid.dims()).flat_map(|axis| open_sides(grid, axis).map(move |side| (axis, side)))
    {
        let ends = grid.rows().map(|row| (row, grid.cells_at_end(row, axis, side)));
        for (row, cells) in ends.filter(|(_, cells)| !cells.is_empty()) {
            for variable in 0..field.shape.components {
                let edge = field.index_near(row, cells.start, variable, axis, 0);
                for depth in 1..=GHOST as isize {
                    let ghost =
                        field.index_near(row, cells.start, variable, axis, [-depth, depth][side]);
                    let values = field.values_mut();
                    match grid.sides[axis][side] {
                        Boundary::FarField => values[ghost..][..cells.len()]
                            .copy_from_slice(far_field.beyond(row, axis, side, variable)),
                        _ => values.copy_within(edge..edge + cells.len(), ghost),
                    }
                }
            }
        }
    }
}

/// Adds the energy and the entropy that leave a strip in unit time. `fluxes` are those through its
/// cells' low and high faces along `axis`.
pub fn add_outflow(
    grid: &Grid,
    equations: Equations,
    state: &Field<f64>,
    (place, axis): (Place, usize),
    fluxes: [Window; 2],
    totals: &mut Totals,
) {
    let variables = state.shape.components;
    for side in open_sides(grid, axis) {
        let cells = grid.cells_at_end(place.row, axis, side);
        for x in cells.start.max(place.x)..cells.end.min(place.x + place.cells) {
            let [mut cell, mut flux] = [[0.0; MAX_VARIABLES]; 2];
            for variable in 0..variables {
                cell[variable] = state.value_near(place.row, x, variable, 0, 0);
                flux[variable] = fluxes[side].line(variable, place.cells)[x - place.x];
            }
            let carried = equations.transport(&cell[..variables], axis, &flux[..variables]);
            let area = [-1.0, 1.0][side] * grid.face_area(place.row, x, axis);
            totals.energy_flux += area * carried.energy;
            totals.entropy_flux += area * carried.entropy;
        }
    }
}
