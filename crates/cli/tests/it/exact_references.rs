//! References and initial data whose cell averages are known in closed form.

use crate::support::{Scratch, assert_close, read_npy};

const DRIFT: &str = "
define: {shift: x - t}
domain: {x: [0, 1], y: [0, 2]}
grading: {y: s^2}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: 1 + shift^2, u: y, v: shift*y^2, quadrature: gauss, samples: 2}
final_time: 0.01
meshes: [1]
reference: {name: formula, cells: 2, solution: {rho: 1 + shift^2, u: y, v: shift*y^2}}
analysis: {snapshots: [0.005]}
plots: {format: [], width_mm: 40, font_size: 4}
";

#[test]
fn gauss_points_average_the_conserved_variables_at_each_time() {
    let scratch = Scratch::with_study(DRIFT);
    assert!(!scratch.run("kconv run study.yaml --out out").stderr.contains("warning"));
    let mean_power = |[low, high]: [f64; 2], n: i32| {
        (high.powi(n + 1) - low.powi(n + 1)) / f64::from(n + 1) / (high - low)
    };
    let averages = |x: [f64; 2], y: [f64; 2]| {
        let rho = 1.0 + mean_power(x, 2);
        [rho, rho * mean_power(y, 1), (mean_power(x, 1) + mean_power(x, 3)) * mean_power(y, 2)]
    };
    let stored = |file: &str| read_npy(&scratch.path(&format!("out/runs/{file}.npy"))).1;
    assert_close(&stored("1/snapshots/0000"), &averages([0.0, 1.0], [0.0, 2.0]), 1e-14);
    for (file, t) in [("reference/snapshots/0001", 0.005), ("reference/state", 0.01)] {
        let cells = [[0.0, 0.5], [0.5, 2.0]]
            .map(|y| [[-t, 0.5 - t], [0.5 - t, 1.0 - t]].map(|x| averages(x, y)));
        let expected =
            (0..3).flat_map(|variable| cells.as_flattened().iter().map(move |cell| cell[variable]));
        assert_close(&stored(file), &expected.collect::<Vec<_>>(), 1e-14);
    }
}

#[test]
fn a_doubtful_solution_is_told_and_an_impossible_one_refused() {
    let scratch = Scratch::with_study(DRIFT);
    let check = |set: &str| scratch.shell(&format!("kconv check study.yaml --set '{set}'"));
    assert!(check("reference.solution.u=-y").succeeded().stderr.contains("is not `initial.u`"));
    assert!(!check("define={t: 2, shift: x - t}").succeeded().stderr.contains("warning"));
    check("reference.solution.rho=1 - 200*t").failed(2, "t = 0.01");
    check("reference.solution=").failed(2, "needs a `solution`");
    check("reference={solution: {rho: 1}}").failed(2, "without `name: formula`");
    check("final_time=t").failed(2, "cannot depend on t");
    check("scheme.name=formula").failed(2, "can only be the reference");
}
