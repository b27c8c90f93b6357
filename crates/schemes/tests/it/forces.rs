//! Gravity, sources and `far-field` boundaries.

use crate::support::{assert_close, case, solve, state, true_errors, true_orders};

const SCHEMES: [&str; 3] =
    ["scheme.name=semi-implicit", "scheme.name=rusanov", "scheme={name: hll, reconstruction: mc}"];

#[test]
fn a_manufactured_solution_gives_the_semi_implicit_scheme_its_order() {
    let text = "
define: {phase: 2*pi*(x + y - t), r: 2 + 0.5*sin(phase), dr: pi*cos(phase)}
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 2}
initial: {rho: r, u: 1, v: 0.5, quadrature: gauss, samples: 2}
gravity: {y: -3}
source: {rho: 0.5*dr, mx: (0.5 + 2*r)*dr, my: (0.25 + 2*r)*dr + 3*r}
final_time: 0.1
meshes: [1]
reference: {name: formula, solution: {rho: r, u: 1, v: 0.5}}
";
    for scheme in [
        "scheme.time_step=adaptive",
        "scheme={time_step: fixed, dt_over_h: 0.1}",
        "scheme.name=rusanov",
    ] {
        assert_close(&true_orders(text, &[scheme], 48), &[1.0; 3], 0.15);
    }
}

#[test]
fn an_atmosphere_between_walls_stays_nearly_at_rest() {
    let text = "{domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 1}, gravity: {x: -2}, final_time: 1, meshes: [1], \
                initial: {rho: exp(-2*x)}, reference: {name: formula, solution: {rho: exp(-2*x)}}}";
    for scheme in SCHEMES {
        assert!(true_orders(text, &[scheme], 100).iter().all(|order| *order > 0.85), "{scheme}");
    }
}

#[test]
fn a_far_field_lets_a_pulse_out_and_brings_its_own_gas_back() {
    let text = "{domain: {x: [0, 1], y: [0, 0.1]}, cell_ratio: {y: 0.1}, boundary: {x: far-field, y: periodic}, \
                pressure: {gamma: 1.4}, final_time: 4, meshes: [60], initial: {rho: 1 + exp(-200*(x - 0.5)^2), u: 0.4}, \
                reference: {name: formula, solution: {rho: 1, u: 0.4}}}";
    let turned = [
        "domain={x: [0, 0.1], y: [0, 1]}",
        "cell_ratio={x: 0.1}",
        "boundary={x: periodic, y: far-field}",
        "initial={rho: 1 + exp(-200*(y - 0.5)^2), v: -0.4}",
        "reference.solution={rho: 1, v: -0.4}",
    ];
    for scheme in SCHEMES {
        for sets in [&[][..], &turned] {
            let errors = true_errors(&case(text, &[sets, &[scheme]].concat()));
            assert!(errors.iter().all(|error| *error < 1e-6), "{scheme}: {errors:?}");
        }
        // A copied edge cell has no memory of the gas outside.
        let open = solve(&case(text, &[scheme, "boundary.x=outflow"]));
        assert!((state(&open)[0][0] - 1.0).abs() > 1e-4, "{scheme}");
    }
}

const COLD: &str = "{domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 2, a: 1e-5}, initial: {rho: 1}, \
                    final_time: 0.5, meshes: [16]}";

/// The gas stays uniform, so its momentum is the source's integral in time.
#[test]
fn a_pulse_in_time_is_resolved_however_slow_the_waves_are() {
    let pulses = [
        ("if(0.1 < t < 0.3, 1, 0)", 0.2),
        ("if(0.2117 < t < 0.2217, 1e-3, 0)", 1e-5),
        ("exp(-((t - 0.3)/0.01)^2)", 0.01 * std::f64::consts::PI.sqrt()),
        ("1e-4*sin(60*t)^2", 1e-4 * (0.25 - 60f64.sin() / 240.0)),
    ];
    let weno = "scheme={name: hllc, reconstruction: weno5}";
    for scheme in SCHEMES.into_iter().chain([weno, "scheme.time_step=sufficient"]) {
        for (pulse, impulse) in pulses {
            let source = format!("source={{mx: '{pulse}'}}");
            // At fixed points and with one stage, the error is of the order of θ, which falls as 1/√k.
            for (mesh, tolerance) in [("meshes=[32]", 0.1), ("meshes=[512]", 0.025)] {
                let run =
                    solve(&case(COLD, &[scheme, &source, mesh, "initial.quadrature=midpoint"]));
                let error = state(&run)[1][0] / impulse - 1.0;
                assert!(error.abs() < tolerance, "{scheme} {pulse}: {error}");
            }
        }
    }
}

#[test]
fn heating_sets_cold_gas_in_motion() {
    let heated = [
        "equations=euler",
        "pressure={gamma: 1.4}",
        "initial.p=1e-6",
        "source={E: 5*(1 + sin(2*pi*x))}",
    ];
    let density =
        |sets: &[&str]| state(&solve(&case(COLD, &[&heated, sets].concat()))).swap_remove(0);
    for (scheme, tolerance) in [("scheme.integrator=ssp-rk2", 0.005), ("scheme.name=hll", 0.05)] {
        // The waves of a warm start are fast enough to set the step.
        let expected = density(&["meshes=[256]", scheme, "initial.p=1e-3", "scheme.cfl=0.02"]);
        assert!(expected.iter().any(|rho| *rho > 2.0));
        let gaps = density(&["meshes=[256]", scheme])
            .into_iter()
            .zip(&expected)
            .map(|(a, b)| (a - b).abs());
        let gap = gaps.sum::<f64>() / 256.0;
        assert!(gap < tolerance, "{scheme}: {gap}");
    }
}

const FREE_FALL: &str = "{equations: euler, define: {p0: 1e-5}, domain: {x: [0, 1]}, boundary: periodic, \
                         pressure: {gamma: 1.4}, gravity: {x: 1}, final_time: 1, meshes: [16], \
                         initial: {rho: 1 + 0.5*sin(2*pi*x), p: p0, quadrature: gauss}}";

#[test]
fn in_free_fall_the_pressure_converges() {
    for (sets, p0, tolerance) in [
        (&["scheme.integrator=ssp-rk2"][..], 1e-5, 0.02),
        (&["p0=1e-2", "scheme.name=hllc"], 1e-2, 0.15),
    ] {
        let [coarse, fine] = ["meshes=[16]", "meshes=[256]"].map(|mesh| {
            let [rho, m, energy] = &state(&solve(&case(FREE_FALL, &[sets, &[mesh]].concat())))[..]
            else {
                panic!()
            };
            let pressure = |x: usize| 0.4 * (energy[x] - 0.5 * m[x] * m[x] / rho[x]);
            (0..rho.len()).map(|x| (pressure(x) / p0 - 1.0).abs()).fold(0.0, f64::max)
        });
        assert!(fine < tolerance && fine < 0.4 * coarse, "{sets:?}: {coarse} {fine}");
    }
}

#[test]
fn forces_that_the_waves_outpace_set_no_step() {
    let run = solve(&crate::support::shipped("rayleigh-taylor", &[]));
    assert_eq!(run.logbook().steps_limited_by_forces, 0);
}
