//! What the split scheme must remember from step to step, and what a study may ask of it.

use crate::support::*;

const STUDY: &str = "
equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: {x: far-field, y: periodic}
pressure: {gamma: 1.4}
gravity: {y: -0.5}
initial: {rho: 1 + 0.5*sin(5*x + 2*pi*y), u: 0.3, p: 1 + 9*(x + 0.3*y < 0.4)}
final_time: 0.1
meshes: [24]
scheme: {name: robust-hllc, integrator: hancock}
";

#[test]
fn a_rescue_keeps_the_gas_positive_and_conserves() {
    let apart = "initial={rho: 1, u: 9*sign(x - 0.5) + 1, v: 7*sign(y - x), p: 0.01}";
    let run = solve(&case(STUDY, &[apart, "boundary=periodic", "gravity=", "meshes=[40]"]));
    let summary = run.summary();
    assert!(run.logbook().rescued_cells > 0);
    for [start, end] in [summary.mass, summary.energy] {
        assert_close(&[end], &[start], 1e-12);
    }
}

#[test]
fn a_flag_that_switches_to_weno_takes_its_integrator_too() {
    let switched = case(STUDY, &["scheme.reconstruction=weno5"]);
    assert!(switched.resolved.contains("reconstruction: weno5, integrator: ssp-rk3"));
}

#[test]
fn it_takes_a_limiter_by_default_and_refuses_weno() {
    assert!(
        case(STUDY, &[]).resolved.contains("reconstruction: mc, integrator: hancock, cfl: 0.9")
    );
    let sets = ["scheme.reconstruction=weno5", "scheme.integrator=hancock"].map(String::from);
    let refusal = kconv_study::Study::parse("study.yaml", STUDY.as_bytes(), &sets).err().unwrap();
    assert!(refusal.0.contains("`hancock` needs a limited slope"), "{refusal}");
}
