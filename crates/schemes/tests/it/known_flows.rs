//! Flows whose answer is known: consistency, order, symmetry, limits and stiff steps.

use std::f64::consts::{PI, TAU};

use crate::support::{assert_close, case, mesh, shipped, solve, start, state, volumes};

/// ∫U(T)φ(T) − ∫U(0)φ(0) − ∬(U ∂ₜφ + F·∇φ) for the explosion, with a smooth periodic φ.
fn weak_residuals(k: usize, scheme: &str) -> [f64; 3] {
    let case = shipped("cylindrical-explosion", &[&format!("meshes=[{k}]"), scheme]);
    let mut run = start(&case);
    let volumes = volumes(mesh(&run));
    let mesh = mesh(&run).clone();
    let phase =
        |cell: usize| PI * (mesh.centre(0, cell % k) + 2.0 * mesh.centre(1, cell / k)) + 0.7;
    let mut residuals = [0.0; 3];
    let cells = 0..k * k;
    let pairing = |q: &[Vec<f64>], time: f64| {
        [0, 1, 2].map(|c| {
            cells.clone().map(|i| volumes[i] * q[c][i] * (phase(i) + time).sin()).sum::<f64>()
        })
    };
    while !run.has_reached(case.flow.final_time) {
        let q = state(&run);
        let time = run.time();
        run.step_towards(case.flow.final_time).unwrap();
        // φ's own change is summed by parts, so only the change of U meets it.
        let after = pairing(&state(&run), run.time());
        let before = pairing(&q, run.time());
        for i in cells.clone() {
            let gradient = [PI, TAU].map(|wave| wave * (phase(i) + time).cos());
            let carried = (q[1][i] * gradient[0] + q[2][i] * gradient[1]) / q[0][i];
            let pressure = [0.0, gradient[0], gradient[1]]
                .map(|slope| slope * case.flow.equations.law().pressure(q[0][i]));
            for c in 0..3 {
                residuals[c] -=
                    (run.time() - time) * volumes[i] * (q[c][i] * carried + pressure[c]);
            }
        }
        for c in 0..3 {
            residuals[c] += after[c] - before[c];
        }
    }
    residuals.map(f64::abs)
}

#[test]
fn the_weak_form_residual_falls_with_h() {
    for scheme in ["scheme={time_step: adaptive}", "scheme={name: rusanov}"] {
        let residuals = [32, 64, 128, 256].map(|k| weak_residuals(k, scheme));
        for [coarse, fine] in residuals.array_windows() {
            assert!((0..3).all(|c| fine[c] < 0.7 * coarse[c]), "{scheme}: {residuals:?}");
        }
    }
}

#[test]
fn both_schemes_are_first_order_on_a_smooth_flow() {
    // For γ = 3 and a = 1/3, c = ρ, and u ± ρ each obey Burgers' equation.
    let text = "{domain: {x: [0, 1]}, boundary: periodic, pressure: {a: 1/3, gamma: 3}, final_time: 0.15, meshes: [1], \
                initial: {rho: 1 + 0.2*sin(2*pi*x), u: 0.3}}";
    let invariant = |x: f64, sign: f64| {
        (0..100).fold(0.0, |w, _| 0.3 + sign * (1.0 + 0.2 * (TAU * (x - 0.15 * w)).sin()))
    };
    for scheme in ["scheme={time_step: adaptive}", "scheme={name: rusanov}"] {
        let error = |k: usize| {
            let run = solve(&case(text, &[scheme, &format!("meshes=[{k}]")]));
            let exact = |i| {
                0.5 * (invariant(mesh(&run).centre(0, i), 1.0)
                    - invariant(mesh(&run).centre(0, i), -1.0))
            };
            state(&run)[0].iter().enumerate().map(|(i, rho)| (rho - exact(i)).abs()).sum::<f64>()
                / k as f64
        };
        assert_close(&[(error(512) / error(1024)).log2()], &[1.0], 0.05);
    }
}

#[test]
fn the_explosion_keeps_its_symmetry() {
    for scheme in ["scheme.tolerance=1e-12", "scheme={name: rusanov}"] {
        let q = state(&solve(&shipped("cylindrical-explosion", &["meshes=[64]", scheme])));
        let transposed = |values: &[f64]| {
            (0..64 * 64).map(|cell| values[cell % 64 * 64 + cell / 64]).collect::<Vec<_>>()
        };
        assert_close(&q[0], &transposed(&q[0]), 1e-10);
        assert_close(&q[1], &transposed(&q[2]), 1e-10);
    }
}

#[test]
fn a_1d_problem_is_the_same_along_each_axis() {
    let problem = |dims: usize, axis: usize, sides: &str| {
        let names = &["x", "y", "z"][..dims];
        let velocity = ["u", "v", "w"][axis];
        let each = |along: &str, across: &str| {
            names
                .iter()
                .map(|name| {
                    format!("{name}: {}", if *name == names[axis] { along } else { across })
                })
                .collect::<Vec<_>>()
                .join(", ")
        };
        // The cells across are so wide that they leave Rusanov's time step as it is.
        let domain = each("[0, 1]", "[0, 1e18]");
        let boundary = each(sides, "wall");
        let ratio = each("1", "3/40");
        let s = names[axis];
        format!(
            "{{domain: {{{domain}}}, boundary: {{{boundary}}}, cell_ratio: {{{ratio}}}, grading: {{{s}: (s + s^2)/2}}, meshes: [40], \
             pressure: {{gamma: 1.4}}, initial: {{rho: 'if({s} < 0.4, 2, 1)', {velocity}: 0.5 - {s}}}, final_time: 0.5}}"
        )
    };
    for scheme in
        ["scheme={time_step: fixed, dt_over_h: 0.5, tolerance: 1e-13}", "scheme={name: rusanov}"]
    {
        for sides in ["periodic", "[wall, outflow]", "[outflow, wall]"] {
            let line = state(&solve(&case(&problem(1, 0, sides), &[scheme])));
            for (dims, axis) in [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)] {
                let q = state(&solve(&case(&problem(dims, axis, sides), &[scheme])));
                let spread = |values: &[f64]| {
                    (0..q[0].len())
                        .map(|cell| values[cell / 3_usize.pow(axis as u32) % 40])
                        .collect::<Vec<_>>()
                };
                assert_close(&q[0], &spread(&line[0]), 1e-10);
                assert_close(&q[1 + axis], &spread(&line[1]), 1e-10);
            }
        }
    }
}

#[test]
fn the_delta_shock_approaches_its_limit() {
    let misses = [512, 2048, 8192].map(|k| {
        let run =
            solve(&shipped("delta-shock", &["kappa=1e-5", "reference=", &format!("meshes=[{k}]")]));
        let rho = state(&run).swap_remove(0);
        let x = |i| mesh(&run).centre(0, i);
        let peak = (0..k).max_by(|&a, &b| rho[a].total_cmp(&rho[b])).unwrap();
        let excess = |i: usize| (rho[i] - if i < peak { 1.0 } else { 0.2 }) * 2.0 / k as f64;
        let near = || (0..k).filter(|&i| (x(i) - x(peak)).abs() < 0.03);
        let mass: f64 = near().map(excess).sum();
        let position = near().map(|i| excess(i) * x(i)).sum::<f64>() / mass;
        [(position / 0.2 / 1.036475 - 1.0).abs(), (mass / 0.2 / 0.670820 - 1.0).abs()]
    });
    assert!(
        (0..2).all(|i| misses[2][i] < 0.6 * misses[1][i]
            && misses[1][i] < misses[0][i]
            && misses[2][i] < 0.02),
        "{misses:?}"
    );
}

#[test]
fn the_periodic_delta_shock_gets_through_its_near_vacuum() {
    for scheme in ["scheme.time_step=adaptive", "scheme={time_step: fixed, dt_over_h: 0.2}"] {
        let run = solve(&shipped(
            "delta-shock",
            &["kappa=1e-5", "meshes=[2048]", "boundary=periodic", scheme],
        ));
        let summary = run.summary();
        assert!(summary.eta_max > Some(1e3) && summary.rho_min > Some(0.0), "{summary:?}");
        assert_close(&summary.mass, &[1.2; 2], 1e-12);
    }
}

#[test]
fn a_dam_breaks_onto_an_almost_dry_bed_in_2d() {
    let text = "{domain: {x: [-1, 1], y: [-1, 1]}, boundary: wall, pressure: {a: 0.5, gamma: 2}, final_time: 0.3, meshes: [48], \
                initial: {rho: 'if(x^2 + y^2 < 0.2, 1, 1e-4)'}}";
    for scheme in ["scheme.time_step=adaptive", "scheme={time_step: fixed, dt_over_h: 0.3}"] {
        let summary = solve(&case(text, &[scheme])).summary();
        assert!(summary.energy[1] < summary.energy[0] && summary.rho_min > Some(0.0));
    }
}

/// Newton and linear iterations a step.
fn iterations(case: &crate::support::Case) -> [f64; 2] {
    let summary = solve(case).summary();
    [summary.newton_iterations, summary.linear_iterations]
        .map(|count| count as f64 / summary.steps as f64)
}

#[test]
fn iteration_counts_are_pinned() {
    // Rows of 124 cells end in padding, which must not count as a residual.
    for meshes in ["meshes=[128]", "meshes=[124]"] {
        let [newton, linear] = iterations(&shipped("kelvin-helmholtz", &[meshes]));
        assert_close(&[newton / 2.06, linear / 17.0], &[1.0; 2], 0.05);
    }
    assert_close(&iterations(&shipped("dam-break", &["meshes=[512]"])), &[2.0; 2], 0.1);
}

#[test]
fn long_steps_need_no_more_iterations_on_a_finer_mesh() {
    let counts = [64, 128, 256].map(|k| {
        let case = shipped(
            "low-mach-vortex",
            &[
                &format!("meshes=[{k}]"),
                "final_time=0.1",
                "analysis=",
                "scheme={time_step: fixed, dt_over_h: 50/sqrt(2e4)}",
            ],
        );
        let step = solve(&case).history()[2];
        assert!(
            step.dt * k as f64 * case.flow.equations.law().sound_speed(1.0) > 49.0,
            "the acoustic Courant number is 50"
        );
        iterations(&case)
    });
    assert!(
        counts
            .array_windows()
            .all(|[coarse, fine]| fine[0] <= coarse[0] + 0.1 && fine[1] <= coarse[1]),
        "{counts:?}"
    );
    assert!(counts[0][1] < 10.0, "{counts:?}");
}
