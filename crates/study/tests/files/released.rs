//! Fingerprints as format 1 stored them. They hash serialised settings and the names of formula
//! functions, so a rename or a new default would make every stored level stale.

use crate::{fingerprints, load};

/// With every operator and function of that release.
const FORMULAS: &str = "
domain: {x: [0, 1], y: [-1, 2]}
grading: {x: (s + s^3)/2}
cell_ratio: {y: 0.5}
boundary: {x: [wall, outflow], y: periodic}
pressure: {a: 2, gamma: 1.4}
initial:
  rho: 3 + if(x < 0.5 and y <= 1 or not x == y, min(x, y), max(x, -y))/2
  u: abs(y) - sqrt(x)*exp(y) + log(1 + x) + (x != y) + (x > y) + (x >= y)
  v: sin(x) + cos(y) + tan(x) + tanh(y) + atan2(x, y) + floor(y) + sign(y) + x^2
final_time: 0.01
meshes: [4]
analysis: {snapshots: [0.005]}
";

const RIEMANN: &str = "
domain: {x: [-1, 1]}
boundary: outflow
pressure: {gamma: 2}
initial: {rho: 'if(x < 0.25, 2, 1)', u: 0.5}
final_time: 0.01
meshes: [4]
scheme: {name: rusanov, cfl: 0.5}
reference: {name: exact-riemann}
";

#[test]
fn zero_gradient_is_the_released_outflow() {
    let renamed = load(RIEMANN, &["boundary=zero-gradient"]).unwrap();
    assert_eq!(fingerprints(&renamed), fingerprints(&load(RIEMANN, &[]).unwrap()));
}

#[test]
fn rusanov_and_exact_levels_keep_their_fingerprints() {
    assert_eq!(
        fingerprints(&load(FORMULAS, &[]).unwrap())[1],
        "d84a25d7c4099d6a7c51d85c8a294473cad40dd87db2a15ab240f8d801deffb4"
    );
    assert_eq!(
        fingerprints(&load(RIEMANN, &[]).unwrap()),
        [
            "d8915135f7580508de80b9b57ec20883631514a224dbdd133b94b375367c3e47",
            "f8d85444ab75ed8843729b4a1a24cd8d91b571abc8edeeca0407edd747831e39"
        ]
    );
}

const SEMI_IMPLICIT: [(&str, &str); 3] = [
    ("time_step: adaptive", "467805108e2d1787e10f91d8a196198d7a7b357cf22bc4e5d6e289f9ead60ab9"),
    ("time_step: sufficient", "6f56db0e8bc80947fcf7acfaaedd6f002c87748ee8685dff323d248b202d3440"),
    (
        "time_step: fixed, dt_over_h: 0.1",
        "217337673b59ced8665b95a76bbde0dc5a81f56e7769d57b3dd1784ebf70bbd9",
    ),
];

#[test]
fn semi_implicit_checkpoints_are_recognised_and_its_levels_are_stale() {
    for (keys, expected) in SEMI_IMPLICIT {
        let study = load(FORMULAS, &[&format!("scheme={{{keys}}}")]).unwrap();
        let case = study.cases[0].gas.as_ref().unwrap();
        assert_eq!(case.earlier_numerics(&case.levels[0]).unwrap().fingerprint, expected);
        assert_ne!(fingerprints(&study)[0], expected);
    }
}
