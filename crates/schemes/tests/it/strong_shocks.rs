//! Strong shocks, with the split scheme, characteristic WENO and the robust flux.

use crate::support::*;

const SCHEMES: [&str; 3] = [
    "scheme={name: hllc, integrator: hancock}",
    "scheme={name: robust-hllc, integrator: hancock}",
    "scheme={name: hllc, reconstruction: characteristic-weno5}",
];

fn place_of_largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap()
}

/// Behind the shock the exact density is 4.
#[test]
fn characteristic_weno_rings_far_less_in_nohs_problem() {
    let text = "{equations: euler, domain: {x: [0, 1]}, boundary: {x: [wall, far-field]}, pressure: {gamma: 5/3}, \
                initial: {rho: 1, u: -1, p: 1e-6}, final_time: 0.6, meshes: [300]}";
    let [by_components, by_waves] = ["weno5", "characteristic-weno5"].map(|name| {
        let rho = state(&solve(&case(text, &[&format!("scheme.reconstruction={name}")]))).remove(0);
        let plateau = &rho[15..55];
        (plateau.iter().map(|rho| (rho - 4.0).powi(2)).sum::<f64>() / plateau.len() as f64).sqrt()
    });
    assert!(by_waves < 0.02 && by_waves < by_components / 4.0, "{by_waves} {by_components}");
}

/// Woodward and Colella (1984) find the largest density, about 6.5, at x = 0.78.
#[test]
fn two_blast_waves_meet_where_they_should() {
    let text = "{equations: euler, domain: {x: [0, 1]}, boundary: wall, pressure: {gamma: 1.4}, final_time: 0.038, \
                initial: {rho: 1, p: 'if(x < 0.1, 1000, if(x > 0.9, 100, 0.01))'}, meshes: [1000]}";
    for scheme in SCHEMES {
        let run = solve(&case(text, &[scheme]));
        let rho = state(&run).remove(0);
        let peak = place_of_largest(&rho);
        assert!(
            (770..=785).contains(&peak) && (6.0..6.6).contains(&rho[peak]),
            "{scheme}: {peak} {}",
            rho[peak]
        );
        assert_close(&run.summary().energy[1..], &run.summary().energy[..1], 1e-12);
    }
}

/// With this energy, Sedov's cylindrical shock has the radius 1 at t = 1.
#[test]
fn sedovs_blast_is_round_and_has_its_radius() {
    let text = "{equations: euler, domain: {x: [0, 1.2], y: [0, 1.2]}, boundary: wall, pressure: {gamma: 1.4}, \
                initial: {rho: 1, p: 'if(max(x, y) < 0.05, 0.4*0.244816/0.05^2, 1e-8)'}, final_time: 1, meshes: [48]}";
    for scheme in SCHEMES {
        let rho = state(&solve(&case(text, &[scheme]))).remove(0);
        let diagonal: Vec<f64> = rho.iter().copied().step_by(49).collect();
        for (line, length) in [(&rho[..48], 1.0), (&diagonal, 2f64.sqrt())] {
            let radius = (place_of_largest(line) as f64 + 0.5) * 0.025 * length;
            assert!((radius - 1.0).abs() < 0.045, "{scheme}: {radius}");
        }
    }
}

#[test]
fn the_robust_flux_keeps_a_plane_shock_plane_where_hllc_does_not() {
    let spread = |flux: &str, scheme: &str| {
        let sets =
            ["meshes=[400]", "analysis=", "sweep=", &format!("scheme={{name: {flux}, {scheme}}}")];
        let rho = state(&solve(&shipped("quirk", &sets))).remove(0);
        let spread = |x: usize| {
            let column = || rho.iter().copied().skip(x).step_by(400);
            column().fold(0.0, f64::max) - column().fold(f64::INFINITY, f64::min)
        };
        (0..400).map(spread).fold(0.0, f64::max)
    };
    for scheme in [
        "integrator: hancock",
        "reconstruction: constant",
        "reconstruction: characteristic-weno5, cfl: 0.9",
    ] {
        let [robust, plain] = ["robust-hllc", "hllc"].map(|flux| spread(flux, scheme));
        assert!(robust < 1e-4 && plain > 0.05, "{scheme}: {robust} {plain}");
    }
}

#[test]
fn the_robust_flux_keeps_a_contact_and_a_shear_layer_sharp() {
    let text = "{equations: euler, domain: {x: [0, 1], y: [0, 1]}, boundary: periodic, pressure: {gamma: 1.4}, \
                initial: {rho: 'if(y < 0.5, 50, 1)', u: 'if(y < 0.5, 3, -2)', p: 1}, final_time: 0.3, meshes: [16]}";
    for scheme in ["scheme.name=robust-hllc", SCHEMES[1]] {
        let case = case(text, &[scheme]);
        assert_close(&state(&solve(&case)).concat(), &state(&start(&case)).concat(), 1e-12);
    }
}
