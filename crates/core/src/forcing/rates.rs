//! How fast gravity and a source change the state, each relative to what it changes.

use super::Stepping;
use crate::equations::Equations;
use crate::field::Field;
use crate::grid::Row;
use crate::slab::{Largest, Slab};
use crate::state::State;

/// The largest rate of any cell, in 1/time.
pub fn fastest(
    slab: &Slab,
    state: &State,
    gravity: [f64; 3],
    source: Option<&Field<f64>>,
    stepping: Stepping,
) -> f64 {
    let grid = &slab.grid;
    let cells = grid.mesh.cells(0);
    let speed = stepping.acoustic_rate * grid.smallest_width;
    let no_source = vec![0.0; cells];
    let of_row = |row: Row| {
        let mut values = vec![0.0; state.variables() * cells];
        for (variable, out) in values.chunks_exact_mut(cells).enumerate() {
            state.conserved_row(row, variable, out);
        }
        let rate = |variable| source.map_or(&no_source[..], |own| own.cells(row, variable, cells));
        let line = Line {
            state: values.chunks_exact(cells).collect(),
            source: (0..state.variables()).map(rate).collect(),
            gravity: &gravity[..grid.dims()],
        };
        Largest(match state.equations {
            Equations::Barotropic(_) => line.barotropic(speed),
            Equations::Euler { gamma } => line.euler(gamma, stepping.has_one_stage),
        })
    };
    slab.scan(of_row).0
}

/// One row of cells: the conserved variables U, and their sources S.
struct Line<'a> {
    state: Vec<&'a [f64]>,
    source: Vec<&'a [f64]>,
    gravity: &'a [f64],
}

impl Line<'_> {
    /// |S_ρ|/ρ, and the acceleration over the fastest wave's `speed`.
    fn barotropic(&self, speed: f64) -> f64 {
        let rho = self.state[0];
        let mut acceleration_squared = vec![0.0; rho.len()];
        for (axis, g) in self.gravity.iter().enumerate() {
            for x in 0..rho.len() {
                acceleration_squared[x] += (g + self.source[1 + axis][x] / rho[x]).powi(2);
            }
        }
        let of_mass = largest(self.source[0].iter().zip(rho).map(|(rate, rho)| rate / rho));
        of_mass.max(largest(acceleration_squared.into_iter()).sqrt() / speed)
    }

    /// With the specific internal energy e: |S_ρ|/ρ, the heating over e, and the acceleration a over
    /// the cell's own c. For a stage takes ½|a δt|² from e, which only a further stage gives back.
    /// With one stage that loss adds up, and so the work a·u must be small beside e too.
    fn euler(&self, gamma: f64, has_one_stage: bool) -> f64 {
        let cells = self.state[0].len();
        let energy = 1 + self.gravity.len();
        let volume: Vec<f64> = self.state[0].iter().map(|rho| rho.recip()).collect();
        let per_mass = |values: &[f64]| -> Vec<f64> {
            values.iter().zip(&volume).map(|(value, volume)| value * volume).collect()
        };
        let growth = per_mass(self.source[0]);
        let mut e = per_mass(self.state[energy]);
        let mut heating = per_mass(self.source[energy]);
        let mut acceleration_squared = vec![0.0; cells];
        let mut work = vec![0.0; cells];
        for (axis, g) in self.gravity.iter().enumerate() {
            let momentum = &self.state[1 + axis][..cells];
            let force = &self.source[1 + axis][..cells];
            for x in 0..cells {
                let u = momentum[x] * volume[x];
                let of_source = force[x] * volume[x];
                let a = g + of_source - u * growth[x];
                e[x] -= 0.5 * u * u;
                heating[x] += u * (0.5 * u * growth[x] - of_source);
                acceleration_squared[x] += a * a;
                work[x] += a * u;
            }
        }
        let inverse_e: Vec<f64> = e.iter().map(|e| e.recip()).collect();
        let over_e = |values: &[f64]| largest(values.iter().zip(&inverse_e).map(|(a, b)| a * b));
        let of_acceleration = (over_e(&acceleration_squared) / (gamma * (gamma - 1.0))).sqrt();
        let of_work = if has_one_stage { over_e(&work) } else { 0.0 };
        largest(
            [largest(growth.into_iter()), over_e(&heating), of_acceleration, of_work].into_iter(),
        )
    }
}

/// Of the sizes, which are ordered as their bits are. A maximum of integers is the faster.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    f64::from_bits(values.fold(0, |most, value| most.max(value.abs().to_bits())))
}
