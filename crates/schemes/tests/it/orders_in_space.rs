//! The orders of the split scheme and of characteristic WENO, on nonlinear flows in 2D and 3D.

use crate::support::*;

const HANCOCK: &str = "scheme={name: hllc, integrator: hancock}";
const CHARACTERISTIC: &str = "scheme={name: hllc, reconstruction: characteristic-weno5}";

/// The isentropic vortex, which drifts along the diagonal.
const VORTEX: &str = "
equations: euler
define:
  swirl: 5/(2*pi)*exp((1 - (x - t)^2 - (y - t)^2)/2)
  T: 1 - swirl^2/7
domain: {x: [-8, 8], y: [-8, 8]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: T^2.5, u: 1 - (y - t)*swirl, v: 1 + (x - t)*swirl, p: T^3.5, quadrature: gauss, samples: 3}
final_time: 0.4
meshes: [1]
reference: {name: formula, solution: {rho: T^2.5, u: 1 - (y - t)*swirl, v: 1 + (x - t)*swirl, p: T^3.5}}
";

/// A steady Taylor–Green cell at Mach 0.4, between walls. Its source carries the entropy across the streamlines.
const CELL: &str = "
equations: euler
define: {U: sin(x)*cos(y)/2, V: -cos(x)*sin(y)/2, P: 1 + (cos(2*x) + cos(2*y))/16}
domain: {x: [0, pi], y: [0, pi]}
boundary: wall
pressure: {gamma: 1.4}
initial: {rho: 1, u: U, v: V, p: P, quadrature: gauss, samples: 3}
source: {E: -(U*sin(2*x) + V*sin(2*y))/8/0.4}
final_time: 0.3
meshes: [1]
reference: {name: formula, solution: {rho: 1, u: U, v: V, p: P}}
";

/// A barotropic wave along the diagonal of a cube, in which all of ρ and u vary. Its source changes in time.
const DIAGONAL: &str = "
define: {phase: 2*pi*(x + y + z - 3*t), r: 2 + 0.4*sin(phase), speed: 1 - 1/r,
  push: 0.8*pi*cos(phase)*(r - 3/r^2)}
domain: {x: [0, 1], y: [0, 1], z: [0, 1]}
boundary: periodic
pressure: {a: 0.5, gamma: 2}
initial: {rho: r, u: speed, v: speed, w: speed, quadrature: gauss, samples: 3}
source: {mx: push, my: push, mz: push}
final_time: 0.02
meshes: [1]
reference: {name: formula, solution: {rho: r, u: speed, v: speed, w: speed}}
";

#[track_caller]
fn assert_orders(study: &str, sets: &[&str], k: usize, least: f64) {
    let orders = true_orders(study, sets, k);
    assert!(orders.iter().all(|order| *order >= least), "{orders:?}");
}

#[test]
fn characteristic_weno_is_of_fourth_order_on_a_vortex_where_weno5_is_not() {
    assert_orders(VORTEX, &[CHARACTERISTIC], 96, 4.0);
    let orders = true_orders(VORTEX, &["scheme={name: hllc, reconstruction: weno5}"], 96);
    assert!(orders.iter().all(|order| *order < 3.0), "{orders:?}");
}

#[test]
fn characteristic_weno_is_of_fourth_order_up_to_walls() {
    assert_orders(CELL, &[CHARACTERISTIC], 32, 3.9);
}

#[test]
fn characteristic_weno_is_of_fourth_order_in_3d() {
    assert_orders(DIAGONAL, &[CHARACTERISTIC], 20, 3.9);
}

#[test]
fn the_split_scheme_is_of_second_order() {
    assert_orders(VORTEX, &[HANCOCK], 96, 1.85);
    assert_orders(
        VORTEX,
        &[HANCOCK, "grading={x: s + 0.1*sin(2*pi*s), y: s + 0.05*sin(2*pi*s)}"],
        96,
        1.85,
    );
    assert_orders(CELL, &[HANCOCK], 48, 1.85);
    assert_orders(DIAGONAL, &[HANCOCK, "final_time=0.06", "initial.samples=2"], 20, 1.8);
}

/// In a frame that falls with the gas, the vortex is as before.
#[test]
fn the_split_scheme_is_of_second_order_under_gravity() {
    let falling = VORTEX.replace("(y - t)", "(y - t + t^2)").replace("v: 1 +", "v: 1 - 2*t +");
    assert_orders(&falling, &[HANCOCK, "gravity.y=-2"], 96, 1.85);
}
