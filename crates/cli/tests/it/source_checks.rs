//! What the command says of a `source`.

use crate::support::Scratch;

const SCHEMES: [&str; 3] =
    ["scheme.name=semi-implicit", "scheme.name=rusanov", "scheme={name: hll, reconstruction: mc}"];

#[test]
fn a_source_that_cannot_be_followed_is_named() {
    let scratch = Scratch::with_study(
        "{domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 1.4}, initial: {rho: 1}, final_time: 1, meshes: [8]}",
    );
    for scheme in SCHEMES {
        let run = |source: &str| {
            scratch.shell(&format!(
                "kconv run study.yaml --only 8 --set '{scheme}' --set 'source={source}'"
            ))
        };
        run("{rho: sqrt(x - 0.5)}").failed(2, "not finite at t = 0");
        run("{rho: sqrt(0.5 - t)}").failed(1, "`source` is not finite");
        run("{rho: -2}").failed(1, "`source` takes away more");
        run("{E: 1}").failed(2, "needs `equations: euler`");
    }
}

#[test]
fn a_run_whose_first_steps_are_tiny_and_grow_is_neither_stopped_nor_planned_as_endless() {
    let scratch = Scratch::with_study(
        "{equations: euler, domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 1.4}, final_time: 0.1, \
         initial: {rho: 1, p: 1e-14}, source: {E: 1}, meshes: [64], scheme: {cfl: 0.1}}",
    );
    assert!(!scratch.run("kconv check study.yaml").stderr.contains("warning"));
    scratch.run("kconv run study.yaml --only 64");
}
