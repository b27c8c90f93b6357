//! The exact Riemann solution, against conservation, closed forms and limits.

use kconv_core::equations::Equations;
use kconv_core::pressure::PressureLaw;
use kconv_core::riemann::{Primitive, RiemannProblem, RiemannSolution};

fn solve([left, right]: [[f64; 2]; 2], a: f64, gamma: f64) -> RiemannSolution {
    let [left, right] = [left, right].map(|[rho, u]| Primitive { rho, u, p: None });
    RiemannSolution::new(
        RiemannProblem { left, right, position: 0.0 },
        Equations::Barotropic(PressureLaw { a, gamma }),
    )
}

#[test]
fn every_wave_pattern_conserves_mass_and_momentum() {
    let (mut random, mut patterns) =
        (fastrand::Rng::with_seed(11), std::collections::BTreeSet::new());
    for case in 0..3000 {
        let states =
            [0; 2].map(|_| [10f64.powf(2.0 * random.f64() - 1.0), 6.0 * random.f64() - 3.0]);
        let law = PressureLaw {
            a: 10f64.powi(random.i32(-14..2)),
            gamma: if case % 4 == 0 { 1.0 } else { 1.0 + 2.0 * random.f64() },
        };
        let solution = solve(states, law.a, law.gamma);
        patterns.insert((
            solution.fan.left.star.rho > states[0][0],
            solution.fan.left.star.rho > states[1][0],
            solution.fan.left.star.rho == 0.0,
        ));

        // Cells of uneven size, so that some lie wholly in the star state and others cut each wave.
        let reach =
            1.0 + solution.reach(1.0).iter().fold(0.0, |most: f64, end| most.max(end.abs()));
        let edges: Vec<f64> = (0..=301).map(|i| reach * (f64::from(i) / 150.5 - 1.0)).collect();
        let mut totals = [0.0; 2];
        for cell in edges.windows(2) {
            let average = solution.average(cell[0], cell[1], 1.0);
            assert!(average[0] >= 0.0 && average[1].is_finite(), "{states:?} {law:?}");
            (0..2).for_each(|c| totals[c] += (cell[1] - cell[0]) * average[c]);
        }
        let flux = |[rho, u]: [f64; 2]| [rho * u, rho * u * u + law.pressure(rho)];
        for c in 0..2 {
            let initial: f64 = states.iter().map(|[rho, u]| reach * [*rho, rho * u][c]).sum();
            let expected = initial + flux(states[0])[c] - flux(states[1])[c];
            assert!(
                (totals[c] - expected).abs() < 1e-9 * (1.0 + expected.abs()),
                "{states:?} {law:?}: {} for {expected}",
                totals[c]
            );
        }
    }
    assert_eq!(patterns.len(), 5, "two shocks, two fans, both mixed patterns, and a vacuum");
}

#[test]
fn a_fan_has_its_closed_form() {
    // Shallow water with g = 1, at rest with depth 1: the depth in the fan is (2 − ξ)²/9.
    let solution = solve([[1.0, 0.0], [0.01, 0.0]], 0.5, 2.0);
    let integral = |xi: f64| -(2.0 - xi).powi(3) / 27.0;
    assert!(
        (solution.average(-0.6, 0.2, 1.0)[0] - (integral(0.2) - integral(-0.6)) / 0.8).abs()
            < 1e-14
    );
    // Isothermal with c = 1: ρ = exp(−1 − ξ).
    let solution = solve([[1.0, 0.0], [0.01, 0.0]], 1.0, 1.0);
    assert!(
        (solution.average(-0.5, 0.0, 1.0)[0] - 2.0 * ((-0.5_f64).exp() - (-1.0_f64).exp())).abs()
            < 1e-14
    );
}

#[test]
fn two_shocks_become_a_delta_shock_as_the_pressure_vanishes() {
    for a in [1e-12, 1e-30, 1e-100] {
        let solution = solve([[1.0, 1.5], [0.2, 0.0]], a, 1.4);
        assert!((solution.fan.contact - 1.036475).abs() < 1e-3);
        let background = (solution.fan.contact - 1.0) * 1.0 + (1.1 - solution.fan.contact) * 0.2;
        assert!((0.1 * solution.average(1.0, 1.1, 1.0)[0] - background - 0.670820).abs() < 1e-3);
    }
}
