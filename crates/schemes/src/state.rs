//! The way into a scheme's state, and out of it.

use kconv_core::scheme::Scheme;
use kconv_study::{CellAverages, Flow, Problem};

/// Samples the equilibrium and the initial data into this rank's rows. All ranks call this together.
pub fn set_initial_state(scheme: &mut dyn Scheme, flow: &Flow) -> Result<(), Problem> {
    if let Some(equilibrium) = &flow.equilibrium {
        let sampled = set_state(scheme, flow, equilibrium);
        // The ranks exchange their ghost cells here, so none may leave before.
        scheme.hold_equilibrium();
        sampled?;
    }
    set_state(scheme, flow, &flow.initial)
}

fn set_state(scheme: &mut dyn Scheme, flow: &Flow, state: &CellAverages) -> Result<(), Problem> {
    let grid = &scheme.slab().grid;
    let mesh = grid.mesh.clone();
    let numbers = grid.row_numbers();
    let mut rows = grid.rows().collect::<Vec<_>>().into_iter();
    let sampled = state.sample(&mesh, numbers, 0.0, |values| {
        let Some(row) = rows.next() else { return };
        scheme.state_mut().set_row(row, values);
    });
    scheme.set_exterior(flow.exterior.clone());
    sampled
}

/// One row of a conserved variable, by its number in the whole mesh.
pub fn conserved_row(scheme: &dyn Scheme, variable: usize, number: usize, out: &mut [f64]) {
    scheme.state().conserved_row(scheme.slab().grid.row(number), variable, out);
}
