//! Keeps a density that falls for ever, as it does in a vacuum, within the range of `f64`.

use crate::field::Shape;
use crate::grid::Grid;

/// Raises to `floor` the densities in one row of a state that have fallen below it, which adds no
/// more mass than rounding does. A density that is negative beyond rounding stays, to be noticed.
#[cold]
pub fn lift_to_floor(grid: &Grid, shape: &Shape, row: &mut [f64], floor: f64) {
    let mut components = shape.split(row, grid.mesh.cells(0));
    let densities = components.one();
    let mut velocities: Vec<_> = (0..grid.dims()).map(|_| components.one()).collect();
    let rounding = f64::EPSILON * densities.iter().fold(0.0, |most: f64, &rho| most.max(rho));
    for (x, rho) in densities.iter_mut().enumerate() {
        if (-rounding.max(floor)..floor).contains(rho) {
            // Momentum over a density without its digits is no velocity.
            if *rho < f64::MIN_POSITIVE {
                for u in velocities.iter_mut() {
                    u[x] = 0.0;
                }
            }
            *rho = floor;
        }
    }
}
