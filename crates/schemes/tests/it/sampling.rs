//! The averages of data with jumps and narrow peaks, against exact integrals.

use std::f64::consts::PI;

use crate::support::{Case, assert_close, case, start, state};

const BOX: &str = "{domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 1.4}, final_time: 1, meshes: [7], \
                   initial: {rho: 1, quadrature: adaptive}, random: {a: {uniform: [0, 1]}}}";
const SQUARE: &str = "domain.y=[0, 1]";
const CUBE: [&str; 2] = [SQUARE, "domain.z=[0, 1]"];

fn with_formula(formula: &str, sets: &[&str]) -> Case {
    case(BOX, &[sets, &[&format!("initial.u='{formula}'")]].concat())
}

fn averages(formula: &str, sets: &[&str]) -> Vec<f64> {
    state(&start(&with_formula(formula, sets))).remove(1)
}

fn is_in_doubt(formula: &str, sets: &[&str]) -> bool {
    let case = with_formula(formula, sets);
    case.flow.initial.are_in_doubt(&case.flow.mesh(&case.levels[0]).unwrap(), 0.0)
}

/// Each formula comes with its integral.
#[track_caller]
fn assert_integrals(cases: &[(&str, f64)], sets: &[&str], tolerance: f64) {
    let mut faults = Vec::new();
    for &(formula, exact) in cases {
        for meshes in ["meshes=[1]", "meshes=[7]", "meshes=[20]"] {
            let sets = [sets, &[meshes]].concat();
            let values = averages(formula, &sets);
            let error = values.iter().sum::<f64>() / values.len() as f64 / exact - 1.0;
            let is_right = error.abs() < tolerance && !is_in_doubt(formula, &sets);
            faults.extend((!is_right).then(|| format!("{formula}, {meshes}: {error:e}")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_straight_jump_is_averaged_to_rounding_in_every_cell() {
    let mut random = fastrand::Rng::with_seed(2);
    // The integral of clamp(s, 0, 1).
    let ramp = |s: f64| 0.5 * s.clamp(0.0, 1.0).powi(2) + (s - 1.0).max(0.0);
    for _ in 0..20 {
        let height = random.f64();
        let below = |cell: usize| (7.0 * height - cell as f64).clamp(0.0, 1.0);
        assert_close(
            &averages(&format!("x < {height}"), &[]),
            &Vec::from_iter((0..7).map(below)),
            1e-14,
        );
        let upright = Vec::from_iter((0..49).map(|cell| below(cell % 7)));
        assert_close(&averages(&format!("x < {height}"), &[SQUARE]), &upright, 1e-14);

        let slope = 10f64.powf(4.0 * random.f64() - 3.0);
        let under_line = |cell: usize| {
            let at_left = 7.0 * height + slope * ((cell % 7) as f64 - 3.5) - (cell / 7) as f64;
            (ramp(at_left + slope) - ramp(at_left)) / slope
        };
        let found = averages(&format!("y < {height} + {slope}*(x - 0.5)"), &[SQUARE]);
        assert_close(&found, &Vec::from_iter((0..49).map(under_line)), 1e-11);
    }
}

#[test]
fn in_1d_a_narrow_feature_has_its_integral_to_rounding() {
    let cases = [
        ("abs(x - 0.4) < 0.0002", 4e-4),
        ("x < 1e-9", 1e-9),
        ("(x - 0.31)^2 < 1e-8", 2e-4),
        ("exp(-((x - 0.4)/1e-4)^2)", 1e-4 * PI.sqrt()),
        ("exp(-abs(x - 0.77)/1e-4)", 2e-4),
        ("1/cosh((x - 0.3)/2e-3)^2", 4e-3),
        ("tanh((x - 0.3)/1e-4) - tanh((x - 0.3005)/1e-4)", 1e-3),
        ("1/(1 + ((x - 0.5)/1e-4)^2)", 2e-4 * 5e3_f64.atan()),
        ("max(0, 1 - abs(x - 0.6)/1e-4)", 1e-4),
        ("max(0, 1 - ((x - 0.6)/1e-4)^2)^2", 16e-4 / 15.0),
        ("mod(x, 0.01) < 0.0001", 0.01),
        ("floor(100*x)", 49.5),
        ("sin(200*pi*x)^2", 0.5),
        ("sqrt(x)", 2.0 / 3.0),
        ("x^400", 1.0 / 401.0),
    ];
    assert_integrals(&cases, &[], 1e-10);
}

#[test]
fn in_2d_and_3d_it_has_it_to_a_ten_thousandth() {
    let in_2d = [
        ("hypot(x - 0.47, y - 0.52) < 0.3", 0.09 * PI),
        ("sqrt((x - 0.47)^2 + (y - 0.52)^2) < 1e-5", 1e-10 * PI),
        ("(x - 0.5)^2 + (y - 0.5)^2 < 1e-8", 1e-8 * PI),
        ("abs(hypot(x - 0.47, y - 0.52) - 0.3) < 1e-6", 1.2e-6 * PI),
        ("abs(y - 0.2 - 0.5*x) < 1e-7", 2e-7),
        ("abs(x - 0.3) + abs(y - 0.61) < 1e-5", 2e-10),
        ("max(abs(x - 0.3), abs(y - 0.61)) < 1e-5", 4e-10),
        ("0.7 < x + y < 0.7001 and 0.1 < x - y < 0.1001", 0.5e-8),
        ("((x - 0.3)/1e-2)^2 + ((y - 0.6)/1e-5)^2 < 1", 1e-7 * PI),
        ("exp(-((x - 0.3)^2 + (y - 0.8)^2)/1e-10)", 1e-10 * PI),
        ("exp(-hypot(x - 0.3, y - 0.8)/1e-4)", 2e-8 * PI),
        ("sqrt(max(0, 1e-8 - (x - 0.3)^2 - (y - 0.8)^2))", 2e-12 * PI / 3.0),
        ("0.25 < y < 0.25 + 1e-4*cos(4*pi*x)", 1e-4 / PI),
        (
            "hypot(x - 0.5, y - 0.5) < 0.2 + 0.05*cos(5*atan2(y - 0.5, x - 0.5))",
            PI * (0.04 + 0.00125),
        ),
        ("mod(floor(30*x) + floor(30*y), 2)", 0.5),
        ("x/hypot(x, y)", 0.5 * (2_f64.sqrt() - 1.0 + 1_f64.asinh())),
    ];
    assert_integrals(&in_2d, &[SQUARE], 1e-4);
    let in_3d = [
        ("x^2 + y^2 + z^2 < 0.09", 0.027 * PI / 6.0),
        ("(x - 0.3)^2 + (y - 0.41)^2 + (z - 0.77)^2 < 1e-8", 4e-12 * PI / 3.0),
        ("hypot(x - 0.3, y - 0.41) < 1e-4 and z < 0.33", 0.33e-8 * PI),
        ("exp(-((x - 0.3)^2 + (y - 0.8)^2 + (z - 0.52)^2)/1e-8)", 1e-12 * PI.powf(1.5)),
    ];
    assert_integrals(&in_3d, &CUBE, 1e-4);
}

#[test]
fn a_curve_that_grazes_a_face_leaves_its_cap_in_the_next_cell() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let crest = 0.05 + 0.4 * random.f64();
        let below = format!("y < 0.5 + 1e-5 - 0.1*(x - {crest})^2");
        let cap = 4.0 / 3.0 * 1e-5 * (1e-5_f64 / 0.1).sqrt();
        assert_close(&averages(&below, &[SQUARE, "meshes=[2]"])[2..], &[4.0 * cap, 0.0], 1e-14);
    }
}

#[test]
fn a_narrow_peak_is_found_on_a_slope_too() {
    let [with, without] = ["3*x + (hypot(x - 0.3, y - 0.6) < 1e-5)", "3*x"]
        .map(|formula| averages(formula, &[SQUARE]));
    let added: f64 = with.iter().zip(without).map(|(a, b)| (a - b) / 49.0).sum();
    assert_close(&[added / 1e-10], &[PI], 1e-4 * PI);
}

#[test]
fn smooth_data_get_the_rule_of_gauss() {
    let [adaptive, gauss] = ["initial.quadrature=adaptive", "initial.quadrature=gauss"]
        .map(|rule| averages("sin(2*pi*x)*cos(3*y) + x*y", &[SQUARE, "meshes=[40]", rule]));
    assert_close(&adaptive, &gauss, 1e-14);
}

#[test]
fn symmetric_data_stay_so_bit_for_bit() {
    for formula in [
        "exp(x*y) + sin(9*(x + y))",
        "x + y < 0.63",
        "(x - 0.4)^2 + (y - 0.4)^2 < 0.07",
        "if(x > 0.8 and y > 0.8, 1.5, if(x > 0.8 or y > 0.8, 0.53, 0.138))",
        "(hypot(x - 0.3, y - 0.32) < 0.1) + (hypot(x - 0.32, y - 0.3) < 0.1) + x*y",
        "exp(-(x^2 + y^2)/1e-4) + abs(x - y)",
    ] {
        let values = averages(formula, &[SQUARE, "meshes=[13]"]);
        assert!(
            (0..169).all(|cell| values[cell] == values[cell % 13 * 13 + cell / 13]),
            "{formula}"
        );
    }
}

#[test]
fn data_too_rough_for_the_work_are_in_doubt_unless_they_are_faint() {
    let sets = [SQUARE, "meshes=[32]"];
    assert!(is_in_doubt("a(floor(1000*x), floor(1000*y))", &sets));
    assert!(is_in_doubt("sin(1e4*x + 7e3*y)", &sets));
    assert!(!is_in_doubt("a(floor(100*x), floor(100*y))", &sets));
    assert!(!is_in_doubt("x + 1e-6*a(floor(1000*x), floor(1000*y))", &sets));
}
