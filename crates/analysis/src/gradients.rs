//! Fields that take derivatives, on a level's own cells: by central differences, and by one-sided ones at the ends.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_store::Result;
use kconv_store::gas::Gas;

use crate::follower::Follower;
use crate::state::{State, Values};

/// Of one row. `of_row` gives the field on any row.
fn derivative(
    mesh: &Mesh,
    axis: usize,
    row: usize,
    of_row: impl Fn(usize) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    if mesh.cells(axis) == 1 {
        return Ok(vec![0.0; mesh.cells(0)]);
    }
    let around = |cell: usize| [cell.saturating_sub(1), (cell + 1).min(mesh.cells(axis) - 1)];
    let distance = |[low, high]: [usize; 2]| mesh.centre(axis, high) - mesh.centre(axis, low);
    if axis == 0 {
        let values = of_row(row)?;
        let slope = |cells: [usize; 2]| (values[cells[1]] - values[cells[0]]) / distance(cells);
        return Ok((0..mesh.cells(0)).map(around).map(slope).collect());
    }
    let stride = if axis == 1 { 1 } else { mesh.cells(1) };
    let cell = row / stride % mesh.cells(axis);
    let cells = around(cell);
    let [low, high] = cells.map(|other| of_row(row - cell * stride + other * stride));
    Ok(high?.iter().zip(low?).map(|(high, low)| (high - low) / distance(cells)).collect())
}

fn read_row(state: &State, variable: usize, row: usize) -> Result<Vec<f64>> {
    let mut values = vec![0.0; state.mesh().cells(0)];
    state.read(variable, row * values.len(), &mut values).map(|()| values)
}

fn lengths(components: &[Vec<f64>]) -> Vec<f64> {
    let length = |x: usize| components.iter().map(|own| own[x] * own[x]).sum::<f64>().sqrt();
    (0..components[0].len()).map(length).collect()
}

/// |∇q| of one variable.
pub fn steepness(state: &State, variable: usize) -> State {
    let source = state.clone();
    let of_row = move |row: usize| {
        let along =
            |axis| derivative(source.mesh(), axis, row, |row| read_row(&source, variable, row));
        Ok(lengths(&(0..source.mesh().dims()).map(along).collect::<Result<Vec<_>>>()?))
    };
    State::plain(Values::Computed(state.mesh().clone(), Arc::new(of_row)))
}

/// ∂v/∂x − ∂u/∂y, and in 3D |∇ × u|, on one row. `stored` gives a line for each variable on any row.
pub fn vorticity(
    mesh: &Mesh,
    gas: &Gas,
    row: usize,
    stored: impl Fn(usize) -> Result<Vec<Vec<f64>>>,
) -> Result<Vec<f64>> {
    let velocity = |axis: usize, row: usize| Ok(Follower::Velocity(axis).line(gas, &stored(row)?));
    let curl = |[a, b]: [usize; 2]| -> Result<Vec<f64>> {
        let first = derivative(mesh, a, row, |row| velocity(b, row))?;
        let second = derivative(mesh, b, row, |row| velocity(a, row))?;
        Ok(first.iter().zip(second).map(|(first, second)| first - second).collect())
    };
    if mesh.dims() < 3 {
        return curl([0, 1]);
    }
    Ok(lengths(&[curl([1, 2])?, curl([2, 0])?, curl([0, 1])?]))
}

#[cfg(test)]
mod tests {
    use kconv_core::pressure::PressureLaw;

    use super::*;
    use crate::state::Fields;

    /// With ρ = 9 + x + 2y − 2z and u = (3z − y, 4x, 2y), on a graded mesh.
    fn linear_flow(dims: usize) -> (State, Gas) {
        let edges = [vec![0.0, 0.1, 0.4, 1.0], vec![0.0, 0.5, 0.7, 0.8, 1.0], vec![0.0, 0.3, 1.0]];
        let mesh = Mesh::new(edges[..dims].to_vec()).unwrap();
        let mut values = vec![Vec::new(); 1 + dims];
        for cell in 0..mesh.cell_count() {
            let indices = [cell % 3, cell / 3 % 4, cell / 12];
            let [x, y, z] = [0, 1, 2]
                .map(|axis| if axis < dims { mesh.centre(axis, indices[axis]) } else { 0.0 });
            let rho = 9.0 + x + 2.0 * y - 2.0 * z;
            for (field, factor) in values.iter_mut().zip([1.0, 3.0 * z - y, 4.0 * x, 2.0 * y]) {
                field.push(rho * factor);
            }
        }
        let law = PressureLaw { a: 1.0, gamma: 1.4 };
        let gas = Gas {
            law,
            density: 0,
            motion: (1..=dims).collect(),
            motion_is_velocity: false,
            heat: None,
        };
        let values = Values::Held(Arc::new(Fields { mesh, values: values.concat() }));
        (State::plain(values), gas)
    }

    #[test]
    fn linear_fields_have_their_exact_derivatives() {
        for (dims, slope, curl) in [(2, 5f64.sqrt(), 5.0), (3, 3.0, 38f64.sqrt())] {
            let (state, gas) = linear_flow(dims);
            let stored = |row| (0..=dims).map(|variable| read_row(&state, variable, row)).collect();
            for row in 0..state.mesh().row_count() {
                let slopes = read_row(&steepness(&state, 0), 0, row).unwrap();
                let curls = vorticity(state.mesh(), &gas, row, stored).unwrap();
                for (values, expected) in [(slopes, slope), (curls, curl)] {
                    assert!(
                        values.iter().all(|value| (value - expected).abs() < 1e-12),
                        "{values:?}"
                    );
                }
            }
        }
    }
}
