//! Whether a shock is on its way out through an `outflow` end, with subsonic gas behind it. The copied ghost
//! cells then send back a wave that no refinement weakens.

use crate::grid::Row;
use crate::inspection::outflow_ends;
use crate::slab::Slab;
use crate::state::State;

/// A shock takes longer than this many steps to cross the cells that are looked at.
pub const STEPS_BETWEEN_LOOKS: usize = 2;
/// Along each axis of an end.
const PROBES: usize = 8;
/// In cells from the edge cell: behind the shock, and further in.
const DEPTHS: [isize; 2] = [3, 5];
/// Of the velocity, over c. A weaker shock sends back less than a thousandth.
const LEAST_JUMP: f64 = 0.1;
/// Behind a shock the velocity changes by less than this share of its jump. In a smooth wave it does not.
const PLATEAU: f64 = 0.25;

/// All ranks call this together.
pub fn is_seen(slab: &Slab, state: &State) -> bool {
    let grid = &slab.grid;
    let is_probe = |axis: usize, index: usize| {
        let spacing = grid.mesh.cells(axis).div_ceil(PROBES);
        index % spacing == spacing / 2
    };
    let is_at_end = |(axis, side): (usize, usize)| {
        let outwards = [-1, 1][side];
        let is_at = |row: Row, x: usize| {
            let u = |depth: isize| {
                outwards as f64 * state.motion_near(row, x, axis, -outwards * depth).u[axis]
            };
            let c = state.motion_near(row, x, axis, -outwards * DEPTHS[1]).sound_speed;
            let [behind, further_in] = DEPTHS.map(u);
            let jump = behind - u(0);
            jump > LEAST_JUMP * c && further_in - behind < PLATEAU * jump && further_in < c
        };
        let in_row = |row: Row| {
            let cells = grid.cells_at_end(row, axis, side);
            let cell = grid.cell(row, 0);
            let is_probed = !cells.is_empty()
                && (1..grid.dims()).all(|own| own == axis || is_probe(own, cell[own]));
            let spacing = cells.len().div_ceil(PROBES);
            is_probed && cells.skip(spacing / 2).step_by(spacing).any(|x| is_at(row, x))
        };
        grid.mesh.cells(axis) > DEPTHS[1] as usize && grid.rows().any(in_row)
    };
    outflow_ends(grid).next().is_some() && slab.ranks.any(outflow_ends(grid).any(is_at_end))
}
