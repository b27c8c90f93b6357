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
    let mut random = fastrand::Rng::with_seed(11);
    let mut patterns = std::collections::BTreeSet::new();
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
            for c in 0..2 {
                totals[c] += (cell[1] - cell[0]) * average[c];
            }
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

fn solve_full([left, right]: [[f64; 3]; 2], gamma: f64) -> RiemannSolution {
    let [left, right] = [left, right].map(|[rho, u, p]| Primitive { rho, u, p: Some(p) });
    RiemannSolution::new(RiemannProblem { left, right, position: 0.0 }, Equations::Euler { gamma })
}

#[test]
fn the_classical_tubes_have_their_star_states() {
    // p*, u*, and ρ* on the left and on the right.
    let tubes = [
        (
            [[1.0, 0.0, 1.0], [0.125, 0.0, 0.1]],
            [0.303130178, 0.927452620, 0.426319428, 0.265573712],
        ),
        ([[1.0, -2.0, 0.4], [1.0, 2.0, 0.4]], [0.00189387342, 0.0, 0.0218521182, 0.0218521182]),
        ([[1.0, 0.0, 1000.0], [1.0, 0.0, 0.01]], [460.893787, 19.5974514, 0.575062298, 5.99924070]),
        (
            [[0.445, 0.698, 3.528], [0.5, 0.0, 0.571]],
            [2.46609792, 1.52872303, 0.344568474, 1.30408453],
        ),
    ];
    for (states, expected) in tubes {
        let fan = solve_full(states, 1.4).fan;
        let found =
            [fan.right.star.pressure(1.4), fan.contact, fan.left.star.rho, fan.right.star.rho];
        assert!((0..4).all(|i| (found[i] - expected[i]).abs() <= 5e-9 * expected[i]), "{found:?}");
    }
}

/// The averages come from the waves' outer sides, and so would hide a wrong star state. Points do not.
#[test]
fn the_full_solution_conserves_mass_momentum_and_energy_point_by_point() {
    const POINTS: u32 = 20_000;
    let mut random = fastrand::Rng::with_seed(12);
    let mut vacuums = 0;
    for _ in 0..300 {
        let gamma = 1.05 + 2.0 * random.f64();
        let mut size = |decades: f64| 10f64.powf(decades * (random.f64() - 0.5));
        let states = [0; 2].map(|_| [size(4.0), size(1.5) - size(1.5), size(6.0)]);
        let solution = solve_full(states, gamma);
        vacuums += usize::from(solution.fan.left.star.rho == 0.0);
        let conserved =
            |[rho, u, p]: [f64; 3]| [rho, rho * u, p / (gamma - 1.0) + 0.5 * rho * u * u];
        let flux = |state @ [_, u, p]: [f64; 3]| {
            [0, 1, 2].map(|c| conserved(state)[c] * u + [0.0, p, p * u][c])
        };
        let [low, high] = solution.reach(1.0);
        let width = (high - low) / f64::from(POINTS);
        let mut by_points = [0.0; 3];
        let mut by_averages = [0.0; 3];
        let mut sizes = [0.0_f64; 3];
        for start in (0..POINTS).map(|point| low + width * f64::from(point)) {
            let gas = solution.fan.state(start + 0.5 * width);
            let [point, average] = [
                conserved([gas.rho, gas.u, gas.pressure(gamma)]),
                solution.average(start, start + width, 1.0),
            ];
            for c in 0..3 {
                by_points[c] += width * point[c];
                by_averages[c] += width * average[c];
                sizes[c] = sizes[c]
                    .max(point[c].abs())
                    .max(conserved(states[0])[c].abs())
                    .max(conserved(states[1])[c].abs());
            }
        }
        for c in 0..3 {
            let expected = high * conserved(states[1])[c] - low * conserved(states[0])[c]
                + flux(states[0])[c]
                - flux(states[1])[c];
            assert!((by_points[c] - expected).abs() < 3.0 * width * sizes[c], "{states:?} {gamma}");
            assert!(
                (by_averages[c] - expected).abs() < 1e-5 * width * sizes[c],
                "{states:?} {gamma}"
            );
        }
    }
    assert!(vacuums > 5);
}
