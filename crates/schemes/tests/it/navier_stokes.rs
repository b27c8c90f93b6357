//! The viscous terms, against exact solutions and their own balances.

use kconv_core::simd::Isa;

use crate::support::*;

const MANUFACTURED: &str = include_str!("../data/manufactured.yaml");
const SECOND_ORDER: [&str; 3] = [
    "scheme={name: hllc, reconstruction: mc}",
    "scheme={name: hllc, integrator: hancock}",
    "scheme={name: hllc, reconstruction: characteristic-weno5}",
];

#[track_caller]
fn assert_order(orders: &[f64], least: f64, what: &str) {
    assert!(orders.iter().all(|&order| order > least), "{what}: {orders:?}");
}

#[test]
fn a_manufactured_solution_with_all_terms_converges_at_second_order() {
    let state = "{rho: density, u: U, p: P}";
    let in_1d = [
        "domain.y=",
        "phase=2*x - t",
        "ky=0",
        "bv=0",
        "source.my=",
        "initial.v=",
        "exterior.v=",
        &format!("reference.solution={state}"),
    ];
    let in_3d = [
        "domain.z=[0, 1]",
        "phase=2*x + 3*y + z - t",
        "kz=1",
        "bw=0.1",
        "initial.w=W",
        "exterior.w=W",
        "reference.solution.w=W",
        "source.mz=mass*W + carried*bw + kz*dP + tz*s",
        "final_time=0.1",
    ];
    let graded = ["grading={x: s + 0.1*sin(pi*s), y: (s + s^2)/2}"];
    for scheme in SECOND_ORDER {
        for (sets, k, least) in
            [(&in_1d[..], 64, 1.8), (&[], 32, 1.9), (&graded, 32, 1.7), (&in_3d, 12, 1.5)]
        {
            assert_order(
                &true_orders(MANUFACTURED, &[sets, &[scheme]].concat(), k),
                least,
                &format!("{scheme} {sets:?}"),
            );
        }
    }
    assert_order(&true_orders(MANUFACTURED, &["scheme={name: vfv}"], 24), 1.0, "vfv");
}

const SHEAR_WAVE: &str = "
define: {wave: 0.2*exp(-8*pi^2*0.01*t)*sin(2*pi*(x + y - 0.3*t))}
domain: {x: [0, 1], y: [0, 1]}
boundary: periodic
pressure: {gamma: 1.4}
viscosity: {shear: 0.01, bulk: 0.005}
initial: {rho: 1, u: 0.3 + wave, v: -wave}
final_time: 0.5
meshes: [32]
reference: {name: formula, solution: {rho: 1, u: 0.3 + wave, v: -wave}}
";

#[test]
fn a_shear_wave_decays_at_its_rate_with_every_scheme() {
    for scheme in SECOND_ORDER {
        assert_order(&true_orders(SHEAR_WAVE, &[scheme], 32)[1..], 1.8, scheme);
    }
    for scheme in ["scheme.name=semi-implicit", "scheme.name=vfv", "scheme.name=rusanov"] {
        assert_order(&true_orders(SHEAR_WAVE, &[scheme], 32)[1..], 0.7, scheme);
    }
}

/// The wave's kinetic energy is ½ 0.2² exp(−16π²μt).
#[test]
fn the_physical_dissipation_is_what_the_exact_wave_loses() {
    let lost = 0.02 * (1.0 - (-0.08 * std::f64::consts::PI.powi(2)).exp());
    for scheme in SECOND_ORDER {
        let summary = solve(&case(SHEAR_WAVE, &[scheme, "meshes=[64]"])).summary();
        let physical = summary.viscous_dissipation.unwrap();
        assert!((physical / lost - 1.0).abs() < 0.01, "{scheme}: {physical}, {lost}");
        assert!(
            ((summary.energy[0] - summary.energy[1]) / physical - 1.0).abs() < 0.01,
            "{scheme}"
        );
    }
}

const COUETTE: &str = "
equations: euler
define: {T: 1 + 0.2*y + 0.72*0.4/1.4/2*y*(1 - y)}
domain: {x: [0, 1], y: [0, 1]}
cell_ratio: {x: 0.125}
boundary: {x: periodic, y: no-slip}
walls: {u: y, temperature: 1 + 0.2*y}
pressure: {gamma: 1.4}
viscosity: {shear: 0.05, prandtl: 0.72}
initial: {rho: 1/T, u: y, p: 1}
final_time: 3
meshes: [32]
reference: {name: formula, solution: {rho: 1/T, u: y, p: 1}}
";

#[test]
fn couette_flow_heats_itself_between_isothermal_walls() {
    for scheme in SECOND_ORDER {
        assert_order(&true_orders(COUETTE, &[scheme], 16), 1.8, scheme);
        // All the entropy that it produces leaves with the heat: the work done on it is 0.15.
        let summary = solve(&case(COUETTE, &[scheme])).summary();
        let physical = summary.viscous_dissipation.unwrap();
        assert!(
            physical > 0.1 && (summary.entropy.unwrap().production / physical - 1.0).abs() < 1e-3,
            "{summary:?}"
        );
        assert_close(&[summary.energy[1] + summary.energy_outflow], &[summary.energy[0]], 1e-12);
    }
}

#[test]
fn between_adiabatic_walls_the_gas_keeps_the_work_done_on_it() {
    let summary = solve(&case(COUETTE, &["walls.temperature=", "initial.rho=1"])).summary();
    assert_close(&[summary.energy[1] - summary.energy[0]], &[0.05 * 3.0], 1e-3);
}

/// The second problem of Stokes: u = exp(−y/δ) cos(ωt − y/δ), with δ² = 2ν/ω.
#[test]
fn an_oscillating_wall_sends_a_damped_wave_into_the_gas() {
    let sets = [
        "wave=0.2*exp(-10*y)*cos(2*t - 10*y)",
        "boundary={x: periodic, y: no-slip}",
        "walls.u=wave",
        "cell_ratio.x=1/32",
        "initial={rho: 1, u: wave}",
        "reference.solution={rho: 1, u: wave}",
    ];
    for scheme in SECOND_ORDER.into_iter().chain(["scheme.name=semi-implicit"]) {
        assert_order(
            &true_orders(SHEAR_WAVE, &[&sets[..], &[scheme]].concat(), 64)[1..2],
            1.8,
            scheme,
        );
    }
}

/// Becker (1922), for Pr = ¾. Between the speeds 2 and 1 the profile solves a quadratic.
#[test]
fn beckers_shock_keeps_its_profile_as_it_moves() {
    let text = "
equations: euler
define:
  width: 8*1.4*0.02/(3*2.4)
  speed: 2 - 2/(1 + sqrt(1 + 4*exp(-(x - 0.4*t)/width)))
  T: (4.8 - 0.4*speed^2)/2.8
domain: {x: [-0.6, 0.8]}
boundary: given
exterior: {rho: 1/speed, u: speed + 0.4, p: T/speed}
pressure: {gamma: 1.4}
viscosity: {shear: 0.02, prandtl: 0.75}
initial: {rho: 1/speed, u: speed + 0.4, p: T/speed}
final_time: 0.5
meshes: [1]
reference: {name: formula, solution: {rho: 1/speed, u: speed + 0.4, p: T/speed}}
";
    for scheme in SECOND_ORDER {
        assert_order(&true_orders(text, &[scheme], 200), 1.8, scheme);
    }
}

#[test]
fn rough_viscous_flows_conserve_and_do_not_depend_on_threads() {
    let mut random = fastrand::Rng::with_seed(5);
    let schemes = [
        "{name: semi-implicit}",
        "{name: rusanov}",
        "{name: vfv}",
        "{name: hllc, integrator: hancock}",
        "{name: hll, reconstruction: minmod}",
    ];
    for (number, scheme) in schemes.repeat(12).into_iter().enumerate() {
        let is_periodic = number % 3 == 0;
        let sides = if is_periodic {
            &["periodic"][..]
        } else {
            &["periodic", "wall", "no-slip", "[wall, no-slip]"]
        };
        let text = random_study(&mut random, sides, scheme);
        let mut sets = vec!["viscosity={shear: 0.02, bulk: 0.03*h}"];
        if number % 2 == 0 && !scheme.contains("semi") {
            sets.extend([
                "equations=euler",
                "pressure={gamma: 1.4}",
                "initial.p=2 + sin(731*x)",
                "viscosity.conductivity=0.1",
            ]);
        }
        let case = case(&text, &sets);
        let run = solve(&case);
        let summary = run.summary();
        assert_close(&[summary.mass[1]], &[summary.mass[0]], 1e-12);
        if is_periodic {
            assert!(
                (0..case.flow.dims())
                    .all(|i| (summary.momentum[0][i] - summary.momentum[1][i]).abs() < 1e-12),
                "{text}"
            );
        }
        match summary.entropy {
            Some(_) => assert_close(&[summary.energy[1]], &[summary.energy[0]], 1e-12),
            None => assert!(summary.energy[1] <= summary.energy[0] + 1e-12, "{text}"),
        }
        assert!(summary.viscous_dissipation.unwrap() >= -1e-14, "{text}");

        let mut in_pieces = start_with(&case, Isa::best(), 3);
        in_pieces.advance_to(case.flow.final_time).unwrap();
        assert!(state(&run) == state(&in_pieces) && summary == in_pieces.summary(), "{text}");
    }
}

/// The corner ghost cells are filled axis after axis, and yet favour none.
#[test]
fn a_driven_cavity_is_the_same_with_the_axes_swapped() {
    let cavity = |lid: &str| {
        let sets = [
            "boundary=no-slip",
            lid,
            "initial={rho: 1}",
            "reference=",
            "meshes=[12]",
            SECOND_ORDER[0],
        ];
        state(&solve(&case(SHEAR_WAVE, &sets)))
    };
    let along_x = cavity("walls.u=y >= 1");
    let along_y = cavity("walls.v=x >= 1");
    let swapped = |values: &[f64]| {
        (0..144).map(|cell| values[cell % 12 * 12 + cell / 12] + 1.0).collect::<Vec<_>>()
    };
    assert!(along_x[1][138] > 0.3);
    for (own, other) in [(0, 0), (1, 2), (2, 1)] {
        let own: Vec<f64> = along_x[own].iter().map(|value| value + 1.0).collect();
        assert_close(&own, &swapped(&along_y[other]), 1e-10);
    }
}

#[test]
fn each_level_takes_its_own_h_unless_the_study_defines_that_name() {
    let shears = |sets: &[&str]| {
        let sets = [&["viscosity={shear: 2*h}", "meshes=[8, 16]", "reference="], sets].concat();
        let sets: Vec<String> = sets.into_iter().map(String::from).collect();
        let case = kconv_study::Study::parse("a.yaml", SHEAR_WAVE.as_bytes(), &sets)
            .unwrap()
            .cases
            .remove(0);
        let levels = case.gas.iter().flat_map(|gas| &gas.levels);
        (
            levels.map(|level| level.viscosity.unwrap().shear).collect::<Vec<_>>(),
            case.warnings.len(),
        )
    };
    assert_eq!(shears(&[]), (vec![0.25, 0.125, 0.0625], 0));
    assert_eq!(shears(&["define.h=3"]), (vec![6.0; 3], 0));
}

#[test]
fn a_viscosity_of_zero_is_the_inviscid_study() {
    let [zero, none] = ["viscosity={shear: 0}", "viscosity="].map(|set| case(SHEAR_WAVE, &[set]));
    let viscous = case(SHEAR_WAVE, &[]);
    let fingerprints = [zero, none, viscous]
        .map(|case| kconv_study::Member::Gas(&case, &case.levels[0]).fingerprint());
    assert!(fingerprints[0] == fingerprints[1] && fingerprints[1] != fingerprints[2]);
}

#[test]
fn heat_passes_from_a_hot_wall_to_a_cold_one_between_insulated_ones() {
    let text = "{equations: euler, domain: {x: [0, 1], y: [0, 1]}, boundary: no-slip, pressure: {gamma: 1.4}, \
                viscosity: {shear: 0.1, prandtl: 0.71}, initial: {rho: 1, p: 1}, final_time: 12, meshes: [8], \
                walls: {temperature: 'if(x < 0.5, 1.1, 0.9)', insulated: y <= 0 or y >= 1}}";
    let q = state(&solve(&case(text, &[])));
    let temperatures = Vec::from_iter((0..64).map(|cell| 0.4 * q[3][cell] / q[0][cell]));
    let line = Vec::from_iter((0..64).map(|cell| 1.1 - 0.2 * ((cell % 8) as f64 + 0.5) / 8.0));
    assert_close(&temperatures, &line, 1e-5);
}
