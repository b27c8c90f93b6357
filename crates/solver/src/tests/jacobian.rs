//! The assembled matrix against finite differences of the mass balance.

use kconv_core::dispatch;
use kconv_core::simd::*;

use super::problem::{Problem, largest};
use crate::faces::Neighbourhood;
use crate::linear::system::{INVERSE_DIAGONAL, RIGHT_SIDE};

/// R = ρ − ρⁿ + δt div F(ρ), in double precision.
fn residual<S: Simd, const D: usize, const LOCAL: bool>(
    simd: S,
    problem: &Problem<D>,
    rho: &[f64],
) -> Vec<f64> {
    let inputs = problem.inputs();
    let iterate = problem.iterate(rho);
    let mut all = Vec::new();
    let grid = inputs.grid;
    for row in grid.rows() {
        let around = Neighbourhood::<D, LOCAL>::new(&inputs, &iterate, row, grid.padded);
        let mut values = vec![0.0; grid.padded];
        for x in vectors::<S>(grid.padded) {
            let old =
                around.after_explicit_fluxes(simd, x, load(simd, around.old_rho, x), inputs.dt);
            let mut residual = around.rho.centre(simd, x) - old;
            for axis in 0..D {
                let [low, high] = around.faces(simd, x, axis);
                residual += (high.mass_flux() - low.mass_flux())
                    * around.spacing.inverse(simd, x, axis, 0)
                    * inputs.dt;
            }
            store(&mut values, x, residual);
        }
        all.extend_from_slice(&values[..grid.mesh.cells(0)]);
    }
    all
}

fn compare<const D: usize>(random: &mut fastrand::Rng, isa: Isa) {
    const STEP: f64 = 1e-8;
    let dt = 0.1 + 3.0 * random.f64();
    let problem = Problem::<D>::new(random, isa, dt);
    let system = problem.system().0;
    let rho = &problem.rho;
    let z: Vec<f64> = rho.iter().map(|_| random.f64() - 0.5).collect();
    let rho_over_diagonal = problem.vector(&system, INVERSE_DIAGONAL);
    // Divided by the diagonal, as the system's equations are.
    let at = |step: f64| -> Vec<f64> {
        let moved: Vec<f64> = rho.iter().zip(&z).map(|(rho, z)| rho * (1.0 + step * z)).collect();
        let values = match problem.inputs().local {
            None => dispatch!(isa, simd => residual::<_, D, false>(simd, &problem, &moved)),
            Some(_) => dispatch!(isa, simd => residual::<_, D, true>(simd, &problem, &moved)),
        };
        (0..rho.len()).map(|cell| values[cell] * rho_over_diagonal[cell] / rho[cell]).collect()
    };
    let before = at(-STEP);
    let here = at(0.0);
    let after = at(STEP);
    let product = problem.multiply(&system, &z);
    let b = problem.vector(&system, RIGHT_SIDE);
    let cells = || 0..rho.len();
    let gap =
        largest(cells().map(|cell| (after[cell] - before[cell]) / (2.0 * STEP) - product[cell]));
    assert!(gap < 2e-6, "{gap} with {:?}", problem.slab.grid.sides);
    assert!(largest(cells().map(|cell| here[cell] + b[cell])) < 1e-6);
}

#[test]
fn the_jacobian_is_the_derivative_of_the_residual() {
    let mut random = fastrand::Rng::with_seed(11);
    for isa in Isa::available().repeat(25) {
        for compare in [compare::<1>, compare::<2>, compare::<3>].iter() {
            compare(&mut random, isa);
        }
    }
}
