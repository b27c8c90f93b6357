//! A problem in any units has the solution of its scaled form.

use crate::support::*;

const STUDY: &str = "
equations: euler
define: {L: 1, R: 1, U: 1, inside: '(x/L - 0.4)^2 + (y/L - 0.55)^2 < 0.06'}
domain: {x: [0, L], y: [0, L]}
boundary: {x: far-field, y: wall}
pressure: {gamma: 1.4}
initial: {rho: 'R*if(inside, 3, 1 + 0.2*sin(7*x/L))', u: 0.3*U*cos(5*y/L), p: 'R*U^2*if(inside, 5, 1)'}
final_time: 0.1*L/U
meshes: [20]
";

#[test]
fn every_reconstruction_and_flux_ignores_the_units() {
    let reconstructions = ["constant", "minmod", "van-leer", "mc", "weno5", "characteristic-weno5"];
    let schemes =
        reconstructions.map(|name| format!("{{name: robust-hllc, reconstruction: {name}}}"));
    let others = ["{}", "{name: godunov}", "{name: low-mach-hllc, reconstruction: van-leer}"]
        .map(String::from);
    for scheme in schemes.iter().chain(&others) {
        let scaled = |[length, rho, u]: [f64; 3]| {
            let sets = [
                format!("scheme={scheme}"),
                format!("L={length:e}"),
                format!("R={rho:e}"),
                format!("U={u:e}"),
            ];
            let q = state(&solve(&case(STUDY, &sets.each_ref().map(String::as_str))));
            let units = [rho, rho * u, rho * u, rho * u * u];
            q.iter()
                .zip(units)
                .flat_map(|(values, unit)| values.iter().map(move |value| value / unit))
                .collect::<Vec<_>>()
        };
        let plain = scaled([1.0; 3]);
        // The first are those of interstellar gas, in cgs.
        for units in [[3e18, 1.7e-24, 1e6], [1e-9, 1e-200, 1e3], [7.0, 1e170, 1e-3]] {
            let gap =
                scaled(units).iter().zip(&plain).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(gap < 1e-9, "{scheme} {units:?}: {gap}");
        }
    }
}
