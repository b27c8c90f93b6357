//! Waves leave through `outflow` ends: on every side, at corners, and at any Courant number.

use crate::support::*;

const AXES: [&str; 3] = ["x", "y", "z"];

/// On [−1, 1] along each axis, with the sound speed 1 at ρ = 1.
fn in_a_box(dims: usize, per_axis: impl Fn(usize) -> (&'static str, f64), rest: &str) -> Case {
    let each = |value: &dyn Fn(usize) -> String| {
        (0..dims)
            .map(|axis| format!("{}: {}", AXES[axis], value(axis)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let text = format!(
        "{{domain: {{{}}}, boundary: {{{}}}, cell_ratio: {{{}}}, pressure: {{a: 1/1.4, gamma: 1.4}}, {rest}}}",
        each(&|_| "[-1, 1]".into()),
        each(&|axis| per_axis(axis).0.into()),
        each(&|axis| per_axis(axis).1.to_string())
    );
    case(&text, &[])
}

fn mean_disturbance(rho: &[f64]) -> f64 {
    rho.iter().map(|rho| (rho - 1.0).abs()).sum::<f64>() / rho.len() as f64
}

/// The share of the initial disturbance of the density that is left at the end.
fn share_left(case: &Case) -> f64 {
    mean_disturbance(&state(&solve(case))[0]) / mean_disturbance(&state(&start(case))[0])
}

/// A plane pulse that runs along `axis`, towards the end that `sign` gives.
fn pulse(dims: usize, axis: usize, sign: f64, end: &'static str, k: usize, scheme: &str) -> Case {
    let s = AXES[axis];
    let u = ["u", "v", "w"][axis];
    let rest = format!(
        "define: {{bump: 1e-3*exp(-(({s} - {sign}*0.5)/0.1)^2)}}, initial: {{rho: 1 + bump, {u}: {sign}*bump}}, \
         final_time: 1.2, meshes: [{k}], scheme: {{{scheme}}}"
    );
    in_a_box(
        dims,
        |other| if other == axis { (end, 1.0) } else { ("outflow", 3.0 / k as f64) },
        &rest,
    )
}

#[test]
fn a_pulse_leaves_through_every_side_in_every_dimension() {
    for (dims, axis) in [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)] {
        for (sign, end) in [(-1.0, "[outflow, wall]"), (1.0, "[wall, outflow]")] {
            let [coarse, fine] =
                [128, 256].map(|k| share_left(&pulse(dims, axis, sign, end, k, "")));
            assert!(fine < 0.01 && fine < 0.7 * coarse, "{dims}D, {axis}, {end}: {coarse}, {fine}");
        }
    }
    assert!(share_left(&pulse(1, 0, 1.0, "wall", 256, "")) > 0.3);
}

#[test]
fn long_steps_are_limited_and_still_let_the_pulse_out() {
    for scheme in ["cfl: 50", "time_step: fixed, dt_over_h: 50", "time_step: sufficient"] {
        let [case, finer] = [256, 512].map(|k| pulse(2, 1, 1.0, "outflow", k, scheme));
        let [coarse, fine] = [&case, &finer].map(share_left);
        assert!(fine < 0.02 && fine < 0.7 * coarse, "{scheme}: {coarse}, {fine}");
        assert!(solve(&case).logbook().steps_limited_by_outflow > 0, "{scheme}");
    }
}

#[test]
fn a_round_wave_leaves_through_corners_as_it_does_by_rusanov() {
    for (dims, k) in [(2, 64), (3, 24)] {
        let blast = |scheme: &str| {
            let r2 = ["x^2 + y^2", "x^2 + y^2 + z^2"][dims - 2];
            let rest = format!(
                "initial: {{rho: 1 + 0.01*exp(-({r2})/0.3^2)}}, final_time: 4, meshes: [{k}], scheme: {{{scheme}}}"
            );
            in_a_box(dims, |_| ("outflow", 1.0), &rest)
        };
        assert_eq!(solve(&blast("")).summary().energy_rises, 0);
        let [left, long, rusanov] =
            ["", "cfl: 20", "name: rusanov"].map(|scheme| share_left(&blast(scheme)));
        println!("{dims}D: {left} {long} {rusanov}");
        assert!(left.max(long) < 2.0 * rusanov, "{dims}D: {left}, {long}, {rusanov}");
    }
}

#[test]
fn noise_dies_out_at_the_longest_step() {
    for (dims, k) in [(1, 1), (1, 2), (1, 3), (1, 20), (2, 2), (2, 9), (3, 2), (3, 3), (3, 6)] {
        for wind in [0.0, 0.3, -2.0] {
            let phase = ["917*x", "917*x + 613*y", "917*x + 613*y + 389*z"][dims - 1];
            let rest = format!(
                "initial: {{samples: 1, rho: 1 + 1e-6*sin({phase} + 1), u: {wind} + 1e-6*sin(3*({phase}))}}, \
                 final_time: 40, meshes: [{k}], scheme: {{cfl: 100}}"
            );
            let rho = state(&solve(&in_a_box(dims, |_| ("outflow", 1.0), &rest))).swap_remove(0);
            assert_close(&rho, &vec![rho[0]; rho.len()], 1e-7);
            assert_close(&[rho[0]], &[1.0], 1e-5);
        }
    }
}

#[test]
fn two_shocks_leave_their_exact_middle_state_behind() {
    let text = "{domain: {x: [-1, 1]}, boundary: outflow, pressure: {gamma: 1.4}, final_time: 3, meshes: [256], \
                initial: {rho: 1, u: -sign(x)}}";
    assert_close(&state(&solve(&case(text, &[])))[0], &[2.131; 256], 0.02);
}

#[test]
fn the_recorded_outflow_is_the_energy_of_the_pulse() {
    // A running wave carries ψ′(1) = 2.5 for each unit of mass, and the pulse has the mass 10⁻⁴√π.
    let summary = solve(&pulse(1, 0, 1.0, "outflow", 1024, "")).summary();
    assert_close(&[summary.energy_outflow / (2.5e-4 * std::f64::consts::PI.sqrt())], &[1.0], 0.01);
    assert_eq!(summary.energy_rises, 0);
}

#[test]
fn shocks_leave_through_a_far_field() {
    let text = "{equations: euler, domain: {x: [0, 1]}, boundary: far-field, pressure: {gamma: 1.4}, final_time: 1.2, \
                initial: {rho: 1, u: 'if(x < 0.5, 1, -1)', p: 1}, meshes: [400], reference: {name: exact-riemann}}";
    let barotropic = |scheme| ["equations=barotropic", "initial.p=", scheme];
    for sets in [
        &["scheme={name: hllc, reconstruction: van-leer}"][..],
        &["scheme={name: hll, integrator: hancock}"],
        &barotropic("scheme={name: rusanov}"),
        &barotropic("scheme={name: semi-implicit}"),
    ] {
        let errors = true_errors(&case(text, sets));
        assert!(errors[0] < 2e-3, "{sets:?}: {errors:?}");
    }
    let across = "{equations: euler, domain: {x: [0, 1], y: [0, 1]}, cell_ratio: {x: 0.01}, boundary: far-field, \
                  pressure: {gamma: 1.4}, final_time: 1.2, initial: {rho: 1, v: 'if(y < 0.5, 1, -1)', p: 1}, meshes: [300]}";
    let rho = state(&solve(&case(across, &["boundary={x: wall, y: far-field}"]))).remove(0);
    assert_close(&[rho.iter().sum::<f64>() / 900.0], &[2.0792], 2e-3);
}
