//! Steady states: that they are kept, that small waves on them converge, and that others are refused.

use crate::support::*;

const ATMOSPHERE: &str = "
equations: euler
define: {eps: 0, density: exp(-y - 0.5*x), P: density, U: 0, V: 0}
domain: {x: [0, 1], y: [0, 1]}
boundary: wall
pressure: {gamma: 1.4}
gravity: {x: -0.5, y: -1}
equilibrium: {rho: density, u: U, v: V, p: P}
initial: {rho: density, u: U, v: V, p: P + eps*exp(-60*((x - 0.5)^2 + (y - 0.5)^2)), quadrature: gauss}
final_time: 0.6
meshes: [12]
";

const SCHEMES: [&str; 7] = [
    "scheme={name: hllc, reconstruction: mc}",
    "scheme={name: robust-hllc, integrator: hancock}",
    "scheme={name: hllc, reconstruction: weno5}",
    "scheme={name: hll, reconstruction: characteristic-weno5}",
    "scheme={name: rusanov}",
    "scheme={name: godunov, reconstruction: minmod, integrator: hancock}",
    "scheme={name: vfv}",
];

const RADIUS: &str = "sqrt((x - 0.5)^2 + (y - 0.5)^2)";

fn steady_states() -> Vec<Vec<String>> {
    let swirl = format!("max(0, min(5, 2/{RADIUS} - 5))");
    let of_gresho = format!(
        "P=if({RADIUS} < 0.2, 5 + 12.5*{RADIUS}^2, if({RADIUS} < 0.4, 9 + 12.5*{RADIUS}^2 - 20*{RADIUS} + 4*log(5*{RADIUS}), 3 + 4*log(2)))"
    );
    let all: [&[&str]; 10] = [
        &[],
        &["grading={x: s^2/2 + s/2}", "boundary={x: far-field, y: [wall, outflow]}"],
        &["boundary=given", "exterior={rho: density, p: P, wall: x > 0.5}"],
        &["domain.z=[0, 1]", "meshes=[6]", "gravity.z=1", "density=exp(z - y - 0.5*x)"],
        &[
            "equations=barotropic",
            "pressure={gamma: 2}",
            "density=1 - y/2 - x/4",
            "initial.p=",
            "equilibrium.p=",
        ],
        // Two layers, under an oblique interface.
        &["density=if(y + 0.5*x < 0.7, 2, 1)", "P=2 - density*(y + 0.5*x - 0.7)"],
        // Gravity that varies, as a source.
        &["gravity=", "source={my: -2*y*rho, E: -2*y*rho*v}", "density=exp(-y^2)"],
        // The vortex of Gresho, which has kinks.
        &[
            "gravity=",
            "density=1",
            &format!("U={swirl}*(0.5 - y)"),
            &format!("V={swirl}*(x - 0.5)"),
            &of_gresho,
        ],
        // Couette flow, which heats itself.
        &[
            "gravity=",
            "boundary={x: periodic, y: no-slip}",
            "walls={u: y, temperature: 1}",
            "viscosity={shear: 0.02, conductivity: 0.05}",
            "U=y",
            "density=1/(1 + 0.2*y*(1 - y))",
            "P=1",
        ],
        // A shock at rest.
        &[
            "gravity=",
            "boundary={x: far-field, y: periodic}",
            "density=if(x < 0.5, 0.5, 1)",
            "U=1/density",
            "P=density*(4.8 - 0.4/density^2)/2.8",
        ],
    ];
    all.iter().map(|sets| sets.iter().map(|set| set.to_string()).collect()).collect()
}

#[test]
fn every_explicit_scheme_keeps_steady_states_to_rounding() {
    for sets in steady_states() {
        for scheme in SCHEMES {
            let sets: Vec<&str> = sets.iter().map(String::as_str).chain([scheme]).collect();
            let case = case(ATMOSPHERE, &sets);
            assert!(case.warnings.is_empty(), "{:?}", case.warnings);
            let [before, after] = [start(&case), solve(&case)].map(|run| state(&run).concat());
            let drift = before.iter().zip(after).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(drift < 1e-13, "{sets:?}: {drift}");
        }
    }
}

#[test]
fn a_disturbance_of_1e_minus_8_converges_at_second_order() {
    for scheme in &SCHEMES[..4] {
        let momentum = |k: usize| {
            state(&solve(&case(ATMOSPHERE, &[scheme, "eps=1e-8", &format!("meshes=[{k}]")])))
                .remove(2)
        };
        let gap = |coarse: &[f64], fine: &[f64]| {
            let k = coarse.len().isqrt();
            let mean = |cell: usize| {
                [0, 1, 2 * k, 2 * k + 1]
                    .map(|offset| fine[cell / k * 4 * k + cell % k * 2 + offset])
                    .iter()
                    .sum::<f64>()
                    / 4.0
            };
            (0..k * k).map(|cell| (coarse[cell] - mean(cell)).abs()).sum::<f64>() / (k * k) as f64
        };
        let [coarse, middle, fine] = [40, 80, 160].map(momentum);
        let order = (gap(&coarse, &middle) / gap(&middle, &fine)).log2();
        assert!(order > 1.75 && gap(&middle, &fine) < 2e-11, "{scheme}: {order}");
    }
}

#[test]
fn a_large_disturbance_has_the_solution_that_it_has_without_an_equilibrium() {
    for scheme in &SCHEMES[..4] {
        let density = |k: usize, set: &str| {
            let meshes = format!("meshes=[{k}]");
            state(&solve(&case(ATMOSPHERE, &[scheme, "eps=0.1", &meshes, set]))).remove(0)
        };
        let change = |k: usize, set: &str| {
            let pairs = density(k, "title=a").into_iter().zip(density(k, set));
            pairs.map(|(a, b)| (a - b).abs()).sum::<f64>() / (k * k) as f64
        };
        let [coarse, fine] = [40, 80].map(|k| change(k, "equilibrium="));
        let disturbance = change(80, "eps=0");
        assert!(fine < 0.4 * coarse, "{scheme}: {coarse}, {fine}");
        assert!(fine < 0.1 * disturbance, "{scheme}: {fine} of {disturbance}");
    }
}

#[test]
fn a_source_that_starts_later_is_a_disturbance() {
    for scheme in &SCHEMES[..2] {
        let summary = solve(&case(ATMOSPHERE, &[scheme, "source.rho=1e-8*t"])).summary();
        assert!(((summary.mass[1] - summary.mass[0]) / 1.8e-9 - 1.0).abs() < 1e-4, "{summary:?}");
    }
}
