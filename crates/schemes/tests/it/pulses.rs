//! A source that acts for far less than a step still adds its whole integral.

use std::f64::consts::PI;

use crate::support::*;

const STUDY: &str = "{equations: euler, domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, final_time: 0.5, \
                     initial: {rho: 1, p: 1, quadrature: adaptive}, meshes: [16]}";
/// Each has the integral 1.
const PULSES: [&str; 6] = [
    "if(0.1002 < t < 0.1007, 2000, 0)",
    "1e4*(0.25 <= t < 0.2501)",
    "exp(-((t - 0.3)/1e-4)^2)/(1e-4*sqrt(pi))",
    "max(0, 1 - abs(t - 0.125)/1e-4)*1e4",
    "(mod(t, 0.05) < 1e-3)*100",
    "pi*sin(2*pi*t)",
];

fn added_mass(source: &str, sets: &[&str]) -> f64 {
    let [start, end] =
        solve(&case(STUDY, &[sets, &[&format!("source.rho='{source}'")]].concat())).summary().mass;
    end - start
}

#[test]
fn in_1d_to_rounding_with_every_integrator() {
    let barotropic = |scheme| ["equations=barotropic", "initial.p=", scheme];
    for sets in [
        &["scheme={name: hllc}"][..],
        &["scheme={name: hllc, integrator: hancock}"],
        &["scheme={name: hllc, reconstruction: mc}"],
        &["scheme={name: hllc, reconstruction: weno5}"],
        &["scheme={name: hllc, reconstruction: characteristic-weno5}"],
        &barotropic("scheme={time_step: adaptive}"),
        &barotropic("scheme={time_step: fixed, dt_over_h: 0.2}"),
    ] {
        for pulse in PULSES {
            let mass = added_mass(&format!("0.5*({pulse})*(1 + 0.3*sin(2*pi*x))"), sets);
            assert!((mass - 0.5).abs() < 1e-10, "{sets:?} {pulse}: {mass}");
        }
    }
}

#[test]
fn in_2d_to_a_ten_thousandth() {
    for pulse in PULSES {
        let mass =
            added_mass(&format!("({pulse})*(hypot(x - 0.4, y - 0.5) < 0.1)"), &["domain.y=[0, 1]"]);
        assert_close(&[mass / 0.01], &[PI], 1e-4 * PI);
    }
}

#[test]
fn a_brief_spark_and_a_moving_spot_are_found() {
    let spark = added_mass("1e6*exp(-((x - 0.4)/1e-3)^2 - ((t - 0.3)/1e-5)^2)", &[]);
    assert_close(&[spark / 0.01], &[PI], 1e-4 * PI);
    assert_close(&[added_mass("100*(abs(x - 0.2 - t) < 1e-3)", &[])], &[0.1], 1e-10);
    assert_close(&[added_mass("1e7*exp(-((t - 0.3)/1e-8)^2)", &[])], &[0.1 * PI.sqrt()], 1e-6);
}

#[test]
fn steps_end_at_the_jumps_of_a_source_that_is_taken_at_points() {
    let pulse = PULSES[0];
    assert_close(&[added_mass(pulse, &["initial.quadrature=midpoint"])], &[1.0], 1e-10);
    assert_close(&[added_mass(&format!("0.1*rho*{pulse}"), &[])], &[0.1_f64.exp_m1()], 1e-3);
}

#[test]
fn a_step_that_is_retaken_adds_its_source_once() {
    let sets = [
        "equations=barotropic",
        "initial={rho: 'if(x < 0.5, 1, 1e-3)', u: 3*sin(2*pi*x), quadrature: adaptive}",
        "source.rho=0.01*(1 + t)",
        "scheme.cfl=20",
    ];
    let run = solve(&case(STUDY, &sets));
    assert!(run.history().iter().any(|step| step.retakes > 0));
    let [start, end] = run.summary().mass;
    assert_close(&[end - start], &[0.00625], 1e-10);
}
