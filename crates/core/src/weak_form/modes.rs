//! The test functions: products over the axes of sin nθ, where θ runs from 0 to π along each.

use std::f64::consts::PI;

use crate::mesh::Mesh;

/// The largest n.
pub const MODES: usize = 4;

/// sin θ (1 − cos θ)ʲ (1 + cos θ)³⁻ʲ, in terms of the modes. These are nowhere negative, and are
/// scaled so that their sum is sin θ.
const BUMPS: [[f64; MODES]; MODES] = [
    [14.0 / 64.0, 14.0 / 64.0, 6.0 / 64.0, 1.0 / 64.0],
    [18.0 / 64.0, 6.0 / 64.0, -6.0 / 64.0, -3.0 / 64.0],
    [18.0 / 64.0, -6.0 / 64.0, -6.0 / 64.0, 3.0 / 64.0],
    [14.0 / 64.0, -14.0 / 64.0, 6.0 / 64.0, -1.0 / 64.0],
];

/// For each mode, its integral over each cell of one axis, divided by the axis's length.
pub struct Weights {
    pub values: Vec<Vec<f64>>,
    /// Of its derivative.
    pub slopes: Vec<Vec<f64>>,
}

impl Weights {
    pub fn along(mesh: &Mesh, axis: usize) -> Self {
        let [low, high] = mesh.extent(axis);
        let length = high - low;
        let of_modes = |integral: &dyn Fn(f64, f64, f64) -> f64| {
            let of_mode = |n: usize| {
                let wave = n as f64 * PI;
                let of_cell = |&[left, right]: &[f64; 2]| {
                    let half = 0.5 * wave * ((right - left) / length);
                    integral(wave, wave * ((left - low) / length) + half, 2.0 * half.sin())
                };
                mesh.edges(axis).array_windows().map(of_cell).collect()
            };
            (1..=MODES).map(of_mode).collect()
        };
        // Differences of sines and cosines, as products, so that nothing cancels.
        Self {
            values: of_modes(&|wave, middle, chord| chord * middle.sin() / wave),
            slopes: of_modes(&|_, middle, chord| chord * middle.cos() / length),
        }
    }

    /// For an axis that the mesh does not have.
    pub fn none() -> Self {
        Self { values: vec![vec![1.0]], slopes: vec![vec![0.0]] }
    }
}

/// A linear functional's values on the products of [`BUMPS`], from those on the modes.
pub fn on_bumps(on_modes: &[f64]) -> Vec<f64> {
    let mut values = on_modes.to_vec();
    let mut stride = 1;
    while stride < values.len() {
        let combined = |index: usize| {
            let bump = index / stride % MODES;
            let first = index - bump * stride;
            (0..MODES).map(|mode| BUMPS[bump][mode] * values[first + mode * stride]).sum()
        };
        values = (0..values.len()).map(combined).collect();
        stride *= MODES;
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bumps_are_the_products_that_they_stand_for() {
        let bump = |j: usize, angle: f64| {
            let [below, above] = [1.0 - angle.cos(), 1.0 + angle.cos()];
            let share = [1.0, 3.0, 3.0, 1.0][j] / 8.0;
            share * angle.sin() * below.powi(j as i32) * above.powi(3 - j as i32)
        };
        let [x, y] = [0.7, 2.2];
        let mode = |n: usize, angle: f64| ((n + 1) as f64 * angle).sin();
        let modes = (0..16).map(|index| mode(index % 4, x) * mode(index / 4, y));
        for (index, value) in on_bumps(&Vec::from_iter(modes)).into_iter().enumerate() {
            assert!((value - bump(index % 4, x) * bump(index / 4, y)).abs() < 1e-15);
        }
    }
}
