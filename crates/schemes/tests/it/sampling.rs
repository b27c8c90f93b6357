//! The averages of data with jumps, against exact areas and volumes.

use std::f64::consts::PI;

use crate::support::{assert_close, case, mesh, start, state};

const BOX: &str = "{domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 1.4}, final_time: 1, meshes: [7], \
                   initial: {rho: 1, quadrature: adaptive}}";
const SQUARE: &str = "domain.y=[0, 1]";

/// The share of each cell in which `condition` holds.
fn shares(condition: &str, sets: &[&str]) -> Vec<f64> {
    let density = format!("initial.rho='if({condition}, 2, 1)'");
    let run = start(&case(BOX, &[sets, &[&density]].concat()));
    assert_eq!(mesh(&run).cells(0), 7);
    state(&run)[0].iter().map(|rho| rho - 1.0).collect()
}

#[test]
fn a_straight_jump_is_averaged_to_a_ten_thousandth_in_every_cell() {
    let mut random = fastrand::Rng::with_seed(2);
    // The integral of clamp(s, 0, 1).
    let ramp = |s: f64| 0.5 * s.clamp(0.0, 1.0).powi(2) + (s - 1.0).max(0.0);
    for _ in 0..20 {
        let height = random.f64();
        let below = |cell: usize| (7.0 * height - cell as f64).clamp(0.0, 1.0);
        assert_close(
            &shares(&format!("x < {height}"), &[]),
            &Vec::from_iter((0..7).map(below)),
            1e-4,
        );
        let upright = Vec::from_iter((0..49).map(|cell| below(cell % 7)));
        assert_close(&shares(&format!("x < {height}"), &[SQUARE]), &upright, 1e-4);

        let slope = 10f64.powf(4.0 * random.f64() - 3.0);
        let under_line = |cell: usize| {
            let at_left = 7.0 * height + slope * ((cell % 7) as f64 - 3.5) - (cell / 7) as f64;
            (ramp(at_left + slope) - ramp(at_left)) / slope
        };
        let found = shares(&format!("y < {height} + {slope}*(x - 0.5)"), &[SQUARE]);
        assert_close(&found, &Vec::from_iter((0..49).map(under_line)), 1e-4);
    }
}

#[test]
fn a_disc_and_a_ball_get_their_sizes() {
    let disc: f64 = shares("hypot(x - 0.47, y - 0.52) < 0.3", &[SQUARE]).iter().sum();
    assert_close(&[disc], &[49.0 * PI * 0.09], 3e-3);
    let ball: f64 = shares("x^2 + y^2 + z^2 < 0.09", &[SQUARE, "domain.z=[0, 1]"]).iter().sum();
    assert_close(&[ball], &[343.0 * PI * 0.027 / 6.0], 3e-3);
}

#[test]
fn smooth_data_keep_the_bits_of_gauss() {
    let smooth = [SQUARE, "meshes=[40]", "initial.rho=2 + sin(2*pi*x)*cos(3*y)", "initial.u=x*y"];
    let [adaptive, gauss] = ["initial.quadrature=adaptive", "initial.quadrature=gauss"]
        .map(|rule| state(&start(&case(BOX, &[&smooth[..], &[rule]].concat()))));
    assert!(adaptive == gauss);
}
