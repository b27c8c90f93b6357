//! The `given` ghost cells within a split step.
//!
//! The formulas give the state at the start of the step, and a later sweep needs what the parts before it
//! have made of that. Otherwise the scheme would be of first order. So each ghost cell changes as its edge
//! cell has.

use kconv_core::boundary::Boundary;
use kconv_core::equations::{MAX_VARIABLES, Motion};
use kconv_core::field::Field;
use kconv_core::state::State;

/// The split scheme reads this many.
const LAYERS: isize = 2;
/// A change of ρ or c by more than this factor is that of a shock, which says nothing of the gas outside.
const LARGEST_CHANGE: f64 = 1.05;

/// `start` is Uⁿ. The ghost cells of `field` along `axis` hold the exterior state.
pub fn follow_edge_cells(start: &State, axis: usize, field: &mut Field<f64>) {
    let variables = start.variables();
    let ends = start.exterior.ends.iter();
    for beyond in
        ends.filter(|beyond| beyond.end.axis == axis && beyond.end.boundary == Boundary::Given)
    {
        for (&(row, x), _) in
            beyond.end.cells.iter().zip(&beyond.is_wall).filter(|(_, is_wall)| !**is_wall)
        {
            let cell = |field: &Field<f64>, offset: isize| -> [f64; MAX_VARIABLES] {
                std::array::from_fn(|v| {
                    if v < variables { field.value_near(row, x, v, axis, offset) } else { 0.0 }
                })
            };
            let [before, now] = [cell(&start.field, 0), cell(field, 0)];
            if before == now {
                continue;
            }
            for offset in (1..=LAYERS).map(|depth| depth * beyond.end.outward()) {
                let given = cell(field, offset);
                let changed: [f64; MAX_VARIABLES] =
                    std::array::from_fn(|v| given[v] + (now[v] - before[v]));
                if are_alike(
                    [given, changed].map(|state| start.equations.motion(&state[..variables])),
                ) {
                    for v in 0..variables {
                        let index = field.index_near(row, x, v, axis, offset);
                        field.values_mut()[index] = changed[v];
                    }
                }
            }
        }
    }
}

fn are_alike([a, b]: [Motion; 2]) -> bool {
    let ratios = [a.rho / b.rho, a.sound_speed / b.sound_speed];
    ratios.iter().all(|ratio| (1.0 / LARGEST_CHANGE..=LARGEST_CHANGE).contains(ratio))
}
