//! Runs that must go on through a vacuum, or across a sharp change of the cell width.

use crate::support::{assert_close, case, mesh, solve, start, state};

#[test]
fn rusanov_retakes_a_step_that_overdraws_a_narrow_cell() {
    let text = "{domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 2}, final_time: 0.01, meshes: [40], \
                grading: {x: 'if(s < 0.5, 1.6*s, 0.8 + 0.4*(s - 0.5))'}, scheme: {name: rusanov}, \
                initial: {rho: 'if(x < 0.8, 0.1, 1)', u: 'if(x < 0.8, -8, 0)'}}";
    for shape in [&[][..], &["domain.y=[0, 100]", "cell_ratio.y=0.1"]] {
        let run = solve(&case(text, shape));
        let summary = run.summary();
        assert!(summary.retakes > 0 && summary.rho_min > Some(0.0), "{summary:?}");
        assert_close(&[summary.mass[1] / summary.mass[0]], &[1.0], 1e-14);

        // The retaken step is the one that a run with that shorter step takes.
        let first = run.history()[1];
        let short = format!("final_time={}", first.dt);
        let direct = solve(&case(text, &[shape, &[&short]].concat())).history()[1];
        assert_eq!((first.retakes > 0, direct.retakes, direct.energy), (true, 0, first.energy));
    }
}

/// Gas without pressure leaves the left wall, where the density falls until it underflows.
const DELTA_SHOCK_IN_A_BOX: &str = "{domain: {x: [-1, 1]}, boundary: wall, pressure: {a: 1e-10, gamma: 1.4}, final_time: 0.2, \
                                    initial: {rho: 'if(x < 0, 1, 0.2)', u: 'if(x < 0, 1.5, 0)'}, meshes: [4096]}";

#[test]
fn a_density_that_underflows_stops_no_run() {
    for scheme in ["scheme={name: rusanov}", "scheme={name: rusanov, cfl: 1}", "scheme={}"] {
        let run = solve(&case(DELTA_SHOCK_IN_A_BOX, &[scheme]));
        let summary = run.summary();
        let rho = state(&run).swap_remove(0);
        assert!(summary.rho_min < Some(1e-16), "{scheme}: {summary:?}");
        assert_close(&summary.mass, &[1.2; 2], 1e-12);
        // The δ-shock moves at √ρ_L u_L / (√ρ_L + √ρ_R).
        let peak = (0..rho.len()).max_by(|&a, &b| rho[a].total_cmp(&rho[b])).unwrap();
        assert!(rho[peak] > 5.0, "{scheme}: {}", rho[peak]);
        assert_close(&[mesh(&run).centre(0, peak)], &[0.2 * 1.5 / (1.0 + 0.2_f64.sqrt())], 0.005);
    }
}

#[test]
fn a_vacuum_that_fills_again_stops_no_run() {
    // The gas leaves the left wall, meets a faster stream, and is thrown back.
    let text = "{domain: {x: [-1, 1]}, boundary: wall, pressure: {gamma: 2}, final_time: 0.4, meshes: [400], \
                initial: {rho: 'if(x < -0.3, 0.03, 1)', u: 'if(x < 0.4, 4.7, -4)'}}";
    let [run, rusanov] = [&[][..], &["scheme.name=rusanov"]].map(|sets| solve(&case(text, sets)));
    let summary = run.summary();
    assert!(
        summary.rho_min < Some(1e-16)
            && summary.steps_breaking_a_condition + summary.energy_rises == 0
    );
    assert_close(&[summary.mass[1] / summary.mass[0]], &[1.0], 1e-13);
    let [rho, expected] = [&run, &rusanov].map(|run| state(run).swap_remove(0));
    let distance: f64 = rho.iter().zip(&expected).map(|(a, b)| (a - b).abs()).sum();
    assert!(distance < 0.15 * expected.iter().sum::<f64>());
}

#[test]
fn the_step_grows_back_slowly_after_a_failed_solve() {
    let text = "{domain: {x: [-1, 1]}, boundary: wall, pressure: {gamma: 1.4}, final_time: 0.01, meshes: [128], \
                initial: {rho: 'if(x < 0, 1, 1e-12)'}}";
    let mut run = start(&case(text, &[]));
    run.step_towards(1.0).unwrap();
    assert!(run.logbook().failed_solves > 0);
    for _ in 0..20 {
        run.step_towards(1.0).unwrap();
    }
    let growth: Vec<f64> = run.history()[1..].array_windows().map(|[a, b]| b.dt / a.dt).collect();
    assert!(growth[..14].iter().all(|&growth| growth < 1.11) && growth[14] > 1.2, "{growth:?}");
}
