//! The boundary whose exterior is given by formulas.

use crate::support::*;

const DUCT: &str = "
equations: euler
domain: {x: [0, 1], y: [0, 1]}
boundary: given
exterior: {rho: 1, p: 1}
pressure: {gamma: 1.4}
initial: {rho: 1 + 0.5*sin(5*x + 3*y), u: 0.3, v: x - 0.5, p: 1 + 3*(x + 0.3*y < 0.4)}
final_time: 0.3
meshes: [20]
";

#[test]
fn where_its_condition_holds_the_side_is_a_wall() {
    for scheme in ["scheme.reconstruction=weno5", "scheme.integrator=hancock", "scheme={name: vfv}"]
    {
        for viscosity in ["viscosity=", "viscosity={shear: 0.01, prandtl: 1}"] {
            let solved = |set: &str| {
                state(&solve(&case(
                    DUCT,
                    &[scheme, viscosity, "boundary={x: periodic, y: given}", set],
                )))
                .concat()
            };
            let of_wall = solved("boundary.y=wall");
            assert_close(&solved("exterior.wall=y == 0 or y == 1"), &of_wall, 1e-12);
            assert_close(&solved("exterior.wall=y < 0 or y > 1"), &of_wall, 1e-12);
        }
    }
}

#[test]
fn an_inviscid_wave_passes_through_at_second_order() {
    let text = include_str!("../data/manufactured.yaml");
    for scheme in ["scheme.integrator=ssp-rk2", "scheme.integrator=hancock"] {
        let orders = true_orders(text, &[scheme, "mu=0", "zeta=0", "kappa=0"], 32);
        assert!(orders.iter().all(|&order| order > 1.9), "{scheme}: {orders:?}");
    }
}

#[test]
fn the_semi_implicit_scheme_takes_in_a_wave_and_keeps_gas_behind_a_wall() {
    let text = "{define: {wave: 0.1*sin(5*(x - 2*t))}, domain: {x: [0, 1], y: [0, 1]}, cell_ratio: {y: 1/32}, \
                boundary: {x: given, y: periodic}, exterior: {rho: 1, u: 2, v: wave}, pressure: {gamma: 1.4}, \
                initial: {rho: 1, u: 2, v: wave}, final_time: 1, meshes: [32], \
                reference: {name: formula, solution: {rho: 1, u: 2, v: wave}}}";
    let order = true_orders(text, &[], 64)[2];
    assert!(order > 0.9, "{order}");
    let summary = solve(&case(text, &["exterior.wall=1", "initial.u=0.3"])).summary();
    assert_close(&[summary.mass[1]], &[summary.mass[0]], 1e-12);
}

/// The gas inside is so cold that its own waves would allow the whole run in one step.
#[test]
fn an_inflow_that_starts_late_shortens_the_step() {
    let sets = [
        "domain.y=",
        "initial={rho: 1, p: 1e-6}",
        "exterior={rho: 1, u: 2*(t > 0.1), p: 1e-6}",
        "boundary={x: [given, outflow]}",
        "meshes=[200]",
    ];
    for scheme in ["scheme.integrator=ssp-rk2", "scheme.integrator=hancock"] {
        let summary = solve(&case(DUCT, &[&sets[..], &[scheme]].concat())).summary();
        assert!((summary.mass[1] - 1.4).abs() < 0.01, "{scheme}: {summary:?}");
    }
}

#[test]
fn the_incident_shock_of_the_double_mach_reflection_meets_the_top_where_it_must() {
    let run = solve(&shipped("double-mach", &["meshes=[48, 96]"]));
    let cells = mesh(&run).cells(0);
    let rho = state(&run).remove(0);
    let top = &rho[rho.len() - cells..];
    let front = top.iter().position(|&rho| rho < 4.7).unwrap() as f64 / 48.0;
    assert!((front - (1.0 / 6.0 + 5.0 / 3f64.sqrt())).abs() < 0.04, "{front}");
    // The reflected shock starts at the wall's edge.
    assert!((rho[2] - 8.0).abs() < 0.1 && rho[12] > 14.0, "{:?}", &rho[..13]);
}
