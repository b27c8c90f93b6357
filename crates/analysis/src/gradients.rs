//! Fields that take derivatives, on a level's own cells: by the parabola through three neighbours.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_store::Result;
use kconv_store::gas::Gas;

use crate::follower::Follower;
use crate::state::{State, Values};

/// Where a level's numbers lie.
#[derive(Clone, Copy)]
pub struct Lattice<'a> {
    pub mesh: &'a Mesh,
    /// Along each axis. None for the centres of the cells.
    pub places: Option<&'a [Vec<f64>; 3]>,
    pub periodic: [bool; 3],
}

type Line = Result<Vec<f64>>;

impl Lattice<'_> {
    /// The cell so many steps from this one, with its distance. None beyond an end.
    fn neighbour(&self, axis: usize, cell: usize, steps: isize) -> Option<(usize, f64)> {
        let place = |cell: usize| {
            self.places.map_or_else(|| self.mesh.centre(axis, cell), |own| own[axis][cell])
        };
        let cells = self.mesh.cells(axis) as isize;
        let [low, high] = self.mesh.extent(axis);
        let turns = (cell as isize + steps).div_euclid(cells);
        let other = (cell as isize + steps).rem_euclid(cells) as usize;
        // Nodes at both ends are one point, and no neighbours.
        let wraps = || {
            self.periodic[axis]
                && place(cells as usize - 1) - place(0) < (1.0 - 1e-9) * (high - low)
        };
        (turns == 0 || wraps())
            .then(|| (other, place(other) - place(cell) + turns as f64 * (high - low)))
    }

    /// Two other cells, each with the factor of its difference from this one.
    fn slope(&self, axis: usize, cell: usize) -> [(usize, f64); 2] {
        let mut near =
            [-1, 1, 2, -2].into_iter().filter_map(|steps| self.neighbour(axis, cell, steps));
        match (near.next(), near.next()) {
            (Some((i, a)), Some((j, b))) => [(i, b / (a * (b - a))), (j, a / (b * (a - b)))],
            (Some((i, a)), None) => [(i, a.recip()), (cell, 0.0)],
            _ => [(cell, 0.0); 2],
        }
    }

    /// Σ term(q of the other cell − q, its factor) on one row, over the cells that `others` names along an axis.
    fn sum(
        &self,
        (axis, row): (usize, usize),
        others: impl Fn(usize) -> [(usize, f64); 2],
        term: fn(f64) -> f64,
        of_row: &dyn Fn(usize) -> Line,
    ) -> Line {
        let own = of_row(row)?;
        if axis == 0 {
            let at = |x: usize| {
                others(x).iter().map(|&(other, factor)| factor * term(own[other] - own[x])).sum()
            };
            return Ok((0..own.len()).map(at).collect());
        }
        let stride = if axis == 1 { 1 } else { self.mesh.cells(1) };
        let cell = row / stride % self.mesh.cells(axis);
        let mut sums = vec![0.0; own.len()];
        for (other, factor) in others(cell) {
            let line = of_row(row - cell * stride + other * stride)?;
            for (sum, (other, own)) in sums.iter_mut().zip(line.iter().zip(&own)) {
                *sum += factor * term(other - own);
            }
        }
        Ok(sums)
    }

    /// On one row. `of_row` gives the field on any row.
    pub fn derivative(&self, axis: usize, row: usize, of_row: &dyn Fn(usize) -> Line) -> Line {
        self.sum((axis, row), |cell| self.slope(axis, cell), |step| step, of_row)
    }

    /// Half the jumps at each cell's faces, over its `widths`. Its integral is the total variation.
    pub fn variation(
        &self,
        widths: &[Vec<f64>; 3],
        row: usize,
        of_row: &dyn Fn(usize) -> Line,
    ) -> Line {
        let mut sums = vec![0.0; self.mesh.cells(0)];
        for (axis, widths) in widths.iter().enumerate().take(self.mesh.dims()) {
            let others = |cell| {
                [-1, 1].map(|steps| {
                    (
                        self.neighbour(axis, cell, steps).map_or(cell, |own| own.0),
                        0.5 / widths[cell],
                    )
                })
            };
            for (sum, part) in
                sums.iter_mut().zip(self.sum((axis, row), others, f64::abs, of_row)?)
            {
                *sum += part;
            }
        }
        Ok(sums)
    }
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
            |axis| source.lattice().derivative(axis, row, &|row| read_row(&source, variable, row));
        Ok(lengths(&(0..source.mesh().dims()).map(along).collect::<Result<Vec<_>>>()?))
    };
    State::plain(Values::Computed(state.mesh().clone(), Arc::new(of_row)))
}

/// ∂v/∂x − ∂u/∂y, and in 3D |∇ × u|, on one row. `stored` gives a line for each variable on any row.
pub fn vorticity(
    lattice: Lattice,
    gas: &Gas,
    row: usize,
    stored: impl Fn(usize) -> Result<Vec<Vec<f64>>>,
) -> Result<Vec<f64>> {
    let velocity = |axis: usize, row: usize| Ok(Follower::Velocity(axis).line(gas, &stored(row)?));
    let curl = |[a, b]: [usize; 2]| -> Result<Vec<f64>> {
        let first = lattice.derivative(a, row, &|row| velocity(b, row))?;
        let second = lattice.derivative(b, row, &|row| velocity(a, row))?;
        Ok(first.iter().zip(second).map(|(first, second)| first - second).collect())
    };
    if lattice.mesh.dims() < 3 {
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
                let curls = vorticity(state.lattice(), &gas, row, stored).unwrap();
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
