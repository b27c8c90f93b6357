//! Each linear solver alone, by the residual ‖Az − b‖ that it leaves.

use kconv_core::field::Field;
use kconv_core::simd::Isa;
use kconv_core::slab::Slab;

use super::problem::{Problem, largest};
use crate::linear::system::{LinearSolver, RIGHT_SIDE, Spectrum, System};
use crate::linear::{
    banded::Banded, bicgstab::Bicgstab, chebyshev::Chebyshev, multigrid::Multigrid,
};

/// max |Az − b| over max |b|, and whether the method says that it stalled.
fn solve<const D: usize>(
    problem: &Problem<D>,
    mut solver: impl LinearSolver,
    spectrum: Option<Spectrum>,
) -> (f64, bool) {
    let (rows, measures) = problem.system();
    let spectrum = spectrum.unwrap_or(Spectrum {
        real_spread: measures.real_spread.0,
        imaginary_spread: measures.imaginary_spread.0,
    });
    let iterate = &problem.iterate(&problem.rho);
    let system = System { rows: &rows, iterate, spectrum, right_side: measures.right_side.0 };
    let mut z = Field::scalars(&problem.slab.grid, 1);
    let outcome = solver.solve(&problem.slab, &system, 1e-4, &mut z);
    let product = problem.multiply(&rows, &problem.vector(&z, 0));
    let b = problem.vector(&rows, RIGHT_SIDE);
    let residual = largest(product.iter().zip(&b).map(|(product, b)| product - b));
    (residual / largest(b).max(f64::MIN_POSITIVE), outcome.has_stalled)
}

fn reaches<const D: usize, L: LinearSolver>(
    solver: impl Fn(&Slab<'static>) -> L,
    longest_step: f64,
    bound: f64,
) {
    let mut random = fastrand::Rng::with_seed(12);
    for isa in Isa::available().repeat(30) {
        let dt = longest_step * (0.1 + 0.9 * random.f64());
        let problem = Problem::<D>::new(&mut random, isa, dt);
        let (residual, has_stalled) = solve(&problem, solver(&problem.slab), None);
        assert!(residual < bound && !has_stalled, "{residual} at dt = {dt} in {D}D");
    }
}

#[test]
fn the_banded_solve_is_exact_to_single_precision() {
    reaches::<1, _>(|_| Banded, 10.0, 1e-5);
}

/// The reduction is asked of the 2-norm, which allows the largest entry a few times more.
#[test]
fn bicgstab_reaches_the_reduction_asked_for() {
    reaches::<2, _>(|_| Bicgstab::<2>::default(), 3.0, 1e-3);
    reaches::<3, _>(|_| Bicgstab::<3>::default(), 3.0, 1e-3);
}

#[test]
fn multigrid_reaches_the_reduction_asked_for() {
    reaches::<2, _>(Multigrid::<2>::new, 1.0, 1e-3);
    reaches::<3, _>(Multigrid::<3>::new, 1.0, 1e-3);
}

/// The sweeps are counted from an estimate of the spectrum, and so reach it only roughly.
#[test]
fn chebyshev_sweeps_reach_about_the_reduction_asked_for() {
    reaches::<2, _>(|slab| Chebyshev::<2>::new(&slab.grid), 0.5, 1e-3);
    reaches::<3, _>(|slab| Chebyshev::<3>::new(&slab.grid), 0.5, 1e-3);
}

#[test]
fn chebyshev_sweeps_say_when_a_wrong_spectrum_defeats_them() {
    let mut random = fastrand::Rng::with_seed(13);
    let mut stalls = 0;
    // Long steps have eigenvalues far off the real axis, which this estimate denies.
    let spectrum = Spectrum { real_spread: 0.9999, imaginary_spread: 0.0 };
    for _ in 0..20 {
        let problem = Problem::<2>::new(&mut random, Isa::best(), 1.0);
        let (residual, has_stalled) =
            solve(&problem, Chebyshev::<2>::new(&problem.slab.grid), Some(spectrum));
        assert!(has_stalled || residual < 1.0, "{residual}");
        stalls += usize::from(has_stalled);
    }
    assert!(stalls > 10, "{stalls}");
}
