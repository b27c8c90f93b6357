//! The ghost cells at open boundaries, and what leaves through them.

use std::ops::Range;

use kconv_core::boundary::Boundary;
use kconv_core::equations::{Equations, MAX_VARIABLES};
use kconv_core::exterior::{Beyond, Exterior};
use kconv_core::field::Field;
use kconv_core::grid::{GHOST, Grid};
use kconv_core::totals::Totals;

use crate::strip::{FaceLine, Place, Window};

#[inline]
pub fn open_sides(grid: &Grid, axis: usize) -> impl Iterator<Item = usize> {
    (0..2).filter(move |&side| grid.sides[axis][side].is_open())
}

pub fn touches(grid: &Grid, place: Place) -> bool {
    let is_at = |axis: usize, side: usize| {
        let cells = grid.cells_at_end(place.row, axis, side);
        cells.start < place.x + place.cells && place.x < cells.end
    };
    (0..grid.dims()).any(|axis| open_sides(grid, axis).any(|side| is_at(axis, side)))
}

/// The faces of a line that lie on a `far-field` end.
pub fn far_field_faces(grid: &Grid, line: FaceLine) -> impl Iterator<Item = Range<usize>> {
    let FaceLine { place, axis, offset, count } = line;
    let on_side = move |side: usize| {
        let first = grid.cell(place.row, place.x)[axis] as isize + offset + 1;
        let face = usize::try_from((side * grid.mesh.cells(axis)) as isize - first).ok()?;
        if axis == 0 {
            (face < count).then_some(face..face + 1)
        } else {
            (face == 0).then_some(0..count)
        }
    };
    (0..2).filter(move |&side| grid.sides[axis][side] == Boundary::FarField).filter_map(on_side)
}

/// At the open ends of one axis, the ghost cells take the exterior state if there is one, and else repeat
/// the edge cell.
pub fn fill_ghosts(grid: &Grid, exterior: &Exterior, axis: usize, field: &mut Field<f64>) {
    for side in open_sides(grid, axis) {
        let beyond = exterior.beyond(axis, side);
        let ends = grid.rows().map(|row| (row, grid.cells_at_end(row, axis, side)));
        for (row, cells) in ends.filter(|(_, cells)| !cells.is_empty()) {
            let faces = beyond.map(|beyond| (beyond, beyond.end.faces_of(grid, row)));
            for variable in 0..field.shape.components {
                let edge = field.index_near(row, cells.start, variable, axis, 0);
                for layer in 0..GHOST {
                    let offset = [-1, 1][side] * (1 + layer as isize);
                    let ghost = field.index_near(row, cells.start, variable, axis, offset);
                    let values = field.values_mut();
                    match &faces {
                        Some((beyond, faces)) => values[ghost..][..cells.len()]
                            .copy_from_slice(&beyond.values(layer, variable)[faces.clone()]),
                        None => values.copy_within(edge..edge + cells.len(), ghost),
                    }
                }
            }
        }
        if let Some(beyond) = beyond {
            mirror_at_walls(grid, beyond, field);
        }
    }
}

fn mirror_at_walls(grid: &Grid, Beyond { end, is_wall, .. }: &Beyond, field: &mut Field<f64>) {
    let last = grid.mesh.cells(end.axis) - 1;
    for (&(row, x), _) in end.cells.iter().zip(is_wall).filter(|(_, is_wall)| **is_wall) {
        for variable in 0..field.shape.components {
            let sign = if variable == 1 + end.axis { -1.0 } else { 1.0 };
            for layer in 0..GHOST {
                let inner = field.value_near(
                    row,
                    x,
                    variable,
                    end.axis,
                    -end.outward() * layer.min(last) as isize,
                );
                let ghost = field.index_near(
                    row,
                    x,
                    variable,
                    end.axis,
                    end.outward() * (1 + layer as isize),
                );
                field.values_mut()[ghost] = sign * inner;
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
