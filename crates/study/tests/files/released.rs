//! A formula's digest is stored in place of its text, so no migration could renew it.

use crate::load;

/// With every operator and function.
const FORMULAS: &str = "
domain: {x: [0, 1], y: [-1, 2]}
boundary: wall
pressure: {gamma: 1.4}
random: {a: {uniform: [0, 1]}, b: {normal: [0, 1]}}
initial:
  rho: 3 + if(x < 0.5 and y <= 1 or not x == y, min(x, y), max(x, -y))/2
  u: abs(y) - sqrt(x)*exp(y) + log(1 + x) + (x != y) + (x > y) + (x >= y) + a(floor(4*x)) + b(floor(4*y))
  v: >
    sin(x) + cos(y) + tan(x) + tanh(y) + atan2(x, y) + floor(y) + sign(y) + x^2 + sinh(x) + cosh(x)
    + asin(x) + acos(x) + atan(x) + erf(x) + ceil(x) + round(x) + mod(x, 3) + hypot(x, y)
final_time: 0.01
meshes: [4]
";

#[test]
fn formulas_keep_the_digest_that_b4d01f0_stored() {
    let study = load(FORMULAS, &[]).unwrap();
    assert_eq!(
        study.cases[0].members()[0].settings()["initial_digest"],
        "d28efbe351fc3b897f43015b8123eb7bb4b3521b817bd9f65e316f4db76b65bc"
    );
}
