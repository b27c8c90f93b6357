//! Sources that use the state.

use crate::support::*;

const FRICTION: &str = "
define: {k: 3}
domain: {x: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
initial: {rho: 2, u: 1}
source: {mx: -k*rho*u}
final_time: 0.5
meshes: [32]
reference: {name: formula, solution: {rho: 2, u: exp(-k*t)}}
";

#[test]
fn friction_slows_the_gas_at_the_order_of_each_integrator() {
    for (scheme, order) in [
        ("{name: semi-implicit}", 1.0),
        ("{name: hll, reconstruction: mc}", 2.0),
        ("{name: hll, integrator: hancock}", 2.0),
        ("{name: vfv}", 3.0),
    ] {
        let found = true_orders(FRICTION, &[&format!("scheme={scheme}")], 128)[1];
        assert!((found - order).abs() < 0.25, "{scheme}: {found}");
    }
}

/// The gas is so slow that its acceleration alone would not shorten the step.
#[test]
fn stiff_friction_stays_stable() {
    for scheme in [
        "{name: semi-implicit}",
        "{name: rusanov}",
        "{name: hll, reconstruction: mc}",
        "{name: hll, integrator: hancock}",
    ] {
        let run = solve(&case(
            FRICTION,
            &[&format!("scheme={scheme}"), "k=2000", "initial.u=1e-9*sin(917*x)", "reference="],
        ));
        assert!(state(&run)[1].iter().all(|m| m.abs() < 1e-11), "{scheme}");
    }
}

/// A uniform sphere that expands as u = r/(1 + t).
#[test]
fn the_geometric_source_gives_spherical_symmetry() {
    let text = "
equations: euler
define: {density: (1 + t)^-3, speed: x/(1 + t), spreading: -2*u/x}
domain: {x: [0, 1]}
boundary: {x: [wall, given]}
exterior: {rho: density, u: speed, p: density^1.4}
pressure: {gamma: 1.4}
initial: {rho: 1, u: x, p: 1}
source: {rho: spreading*rho, mx: spreading*rho*u, E: spreading*(3.5*p + rho*u^2/2)}
final_time: 0.5
meshes: [1]
reference: {name: formula, solution: {rho: density, u: speed, p: density^1.4}}
";
    for scheme in ["scheme.reconstruction=mc", "scheme.integrator=hancock"] {
        let orders = true_orders(text, &[scheme], 128);
        assert!(orders.iter().all(|&order| order > 1.8), "{scheme}: {orders:?}");
    }
}

#[test]
fn a_definition_may_not_hide_the_state_from_a_source() {
    let study =
        kconv_study::Study::parse("study.yaml", FRICTION.as_bytes(), &["define.u=1".into()]);
    assert!(study.err().unwrap().to_string().contains("`u` is the study's own name"));
}

#[test]
fn a_pulse_is_not_passed_over() {
    let sets = [
        "scheme={name: hll, reconstruction: mc}",
        "pressure.a=1e-8",
        "initial.u=0",
        "source.mx=rho*exp(-(200*(t - 0.25))^2)",
        "reference=",
    ];
    let momentum = solve(&case(FRICTION, &sets)).summary().momentum[1][0];
    assert!((momentum / (0.01 * std::f64::consts::PI.sqrt()) - 1.0).abs() < 0.05, "{momentum}");
}
