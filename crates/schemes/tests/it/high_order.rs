//! Every flux with every reconstruction, for both systems.

use kconv_core::named::Named;
use kconv_core::simd::Isa;
use kconv_settings::method::{Flux, Reconstruction};

use crate::support::*;

/// `vfv` is a whole scheme, and takes no reconstruction.
fn riemann_solvers() -> impl Iterator<Item = &'static str> + Clone {
    Flux::ALL.iter().filter(|(_, flux)| *flux != Flux::Vfv).map(|(name, _)| *name)
}

/// Each as a `scheme` block.
fn unsplit_combinations() -> impl Iterator<Item = (String, Reconstruction)> {
    riemann_solvers().flat_map(|flux| {
        let block = move |&(name, own)| (format!("{{name: {flux}, reconstruction: {name}}}"), own);
        Reconstruction::ALL.iter().map(block)
    })
}

fn combinations() -> impl Iterator<Item = (String, Reconstruction)> {
    let limited =
        unsplit_combinations().filter(|(block, own)| !own.is_weno() && !block.contains("low-mach"));
    let split = limited.map(|(block, own)| (block.replace('}', ", integrator: hancock}"), own));
    unsplit_combinations().chain(split)
}

/// The flags that turn a barotropic study into a full one.
fn full(pressure: &str) -> Vec<String> {
    vec!["equations=euler".into(), "pressure={gamma: 1.4}".into(), format!("initial.p={pressure}")]
}

fn with(text: &str, sets: &[String]) -> Case {
    case(text, &sets.iter().map(String::as_str).collect::<Vec<_>>())
}

/// All of ρ, u and p vary, and a source makes up for that.
const MANUFACTURED: &str = "
define: {s: sin(2*pi*(x - t)), ds: 2*pi*cos(2*pi*(x - t)), r: 2 + 0.2*s, speed: 1 - 1/r}
domain: {x: [0, 1]}
boundary: periodic
pressure: {a: 0.5, gamma: 2}
initial: {rho: r, u: speed, quadrature: gauss}
source: {mx: 0.2*ds*(r - 1/r^2)}
final_time: 0.1
meshes: [1]
reference: {name: formula, solution: {rho: r, u: speed}}
";

#[test]
fn every_combination_has_its_order() {
    let full = [
        "equations=euler",
        "pressure={gamma: 2}",
        "initial.p=r^2/2 + 1",
        "reference.solution.p=r^2/2 + 1",
        "source.E=0.2*ds*(speed*(r - 1/r^2) + 2/r^2)",
    ];
    for (scheme, reconstruction) in combinations() {
        let (expected, cfl) = match reconstruction {
            Reconstruction::Constant => (0.85..1.15, 0.9),
            // It clips the slopes near the extrema.
            Reconstruction::Minmod => (1.75..2.15, 0.4),
            // On these meshes, a part of the error that is of third order still shows.
            Reconstruction::VanLeer | Reconstruction::Mc if scheme.contains("hancock") => {
                (1.8..2.7, 0.4)
            }
            Reconstruction::VanLeer | Reconstruction::Mc => (1.8..2.4, 0.4),
            Reconstruction::Weno5 => (4.7..5.5, 0.03),
            Reconstruction::CharacteristicWeno5 => (4.7..5.5, 0.2),
        };
        for system in [&[][..], &full] {
            let sets = [format!("scheme={scheme}"), format!("scheme.cfl={cfl}")];
            let orders = true_orders(MANUFACTURED, &[system, &[&sets[0], &sets[1]]].concat(), 80);
            assert!(
                orders.iter().all(|order| expected.contains(order)),
                "{scheme} {system:?}: {orders:?}"
            );
        }
    }
}

const TUBE: &str = "{equations: euler, domain: {x: [-1, 1]}, boundary: outflow, pressure: {gamma: 1.4}, meshes: [1], \
                    final_time: 1, initial: {rho: 1, p: 1}, reference: {name: exact-riemann}}";

#[test]
fn every_combination_gets_through_vacuums_and_strong_shocks() {
    let tubes: [&[&str]; 6] = [
        &["initial={rho: 1, u: 2*sign(x), p: 0.4}", "final_time=0.3"],
        &["initial={rho: 1, u: 8*sign(x), p: 0.4}", "final_time=0.1"],
        &["initial={rho: 1, p: 'if(x < 0, 1000, 0.01)'}", "final_time=0.024"],
        &["initial={rho: 'if(x < 0, 1, 1e-3)', p: 'if(x < 0, 0.1, 1e-10)'}", "final_time=0.4"],
        &["initial={rho: 1, u: 8*sign(x)}", "final_time=0.1", "equations=barotropic"],
        &["initial={rho: 'if(x < 0, 1, 1e-5)'}", "final_time=0.15", "equations=barotropic"],
    ];
    for (scheme, _) in combinations() {
        for tube in tubes {
            let orders = true_orders(TUBE, &[tube, &[&format!("scheme={scheme}")]].concat(), 200);
            // These meshes are too coarse for an order, but the errors must fall.
            assert!(orders.iter().all(|order| *order > 0.0), "{scheme} {tube:?}: {orders:?}");
        }
    }
}

#[test]
fn a_rescue_is_counted_and_conserves() {
    let sets = [
        "scheme.reconstruction=weno5",
        "reference=",
        "boundary=periodic",
        "final_time=0.2",
        "meshes=[200]",
    ];
    let run =
        solve(&case(TUBE, &[&sets[..], &["initial={rho: 1, u: 8*sign(x) + 1, p: 0.4}"]].concat()));
    let summary = run.summary();
    assert!(run.logbook().rescued_cells > 0);
    assert_close(
        &[summary.mass[1], summary.momentum[1][0], summary.energy[1]],
        &[2.0, 2.0, 67.0],
        1e-11,
    );
}

#[test]
fn rough_flows_conserve_and_keep_their_bits_on_any_number_of_threads() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut rescued = 0;
    let sides = [&ALL_SIDES[..], &["far-field", "[wall, far-field]"]].concat();
    for (round, (scheme, _)) in (0..3).flat_map(|_| combinations()).enumerate() {
        let is_closed = round % 3 == 0;
        let text = random_study(&mut random, if is_closed { &CLOSED } else { &sides }, &scheme);
        let case =
            with(&text, &if random.bool() { full("0.03*exp(2*sin(731*x))") } else { Vec::new() });
        let [one, three] = [1, 3].map(|chunks| {
            let mut run = start_with(&case, Isa::best(), chunks);
            run.advance_to(0.1).unwrap();
            run
        });
        assert!(state(&one) == state(&three) && one.summary() == three.summary(), "{text}");
        let summary = one.summary();
        rescued += one.logbook().rescued_cells;
        if is_closed {
            assert_close(&summary.mass[1..], &summary.mass[..1], 1e-12);
        }
        if summary.entropy.is_some() {
            assert_close(
                &[summary.energy[1] + summary.energy_outflow],
                &summary.energy[..1],
                1e-12,
            );
        }
    }
    assert!(rescued > 0);
}

#[test]
fn a_first_order_scheme_never_loses_entropy() {
    let mut random = fastrand::Rng::with_seed(3);
    for flux in riemann_solvers().cycle().take(75) {
        let text = random_study(&mut random, &ALL_SIDES, &format!("{{name: {flux}}}"));
        let entropy = solve(&with(&text, &full("exp(sin(731*x))"))).summary().entropy.unwrap();
        assert!(entropy.falls == 0 && entropy.production > -entropy.rounding, "{entropy:?} {text}");
    }
}

const BLAST: &str = "{domain: {x: [-1, 1], y: [-1, 1]}, boundary: wall, pressure: {gamma: 1.4}, meshes: [16], final_time: 0.7, \
                     initial: {rho: 'if(abs(x) + abs(y) < 0.6, 4, 1)', u: x*y^2, v: y*x^2, samples: 1}}";

#[test]
fn a_symmetric_flow_stays_symmetric_to_the_bit() {
    for (scheme, _) in combinations() {
        for mut sets in [Vec::new(), full("if(x^2 + y^2 < 0.2, 9, 1)")] {
            sets.push(format!("scheme={scheme}"));
            // Rusanov's own kernel fuses its sums in one order.
            let tolerance = if sets == ["scheme={name: rusanov, reconstruction: constant}"] {
                1e-13
            } else {
                0.0
            };
            let state = state(&solve(&with(BLAST, &sets)));
            let moved = |variable: usize, to: fn(usize, usize) -> usize, sign: f64| {
                (0..256)
                    .map(|cell| sign * state[variable][to(cell % 16, cell / 16)])
                    .collect::<Vec<_>>()
            };
            assert_close(&moved(0, |x, y| 16 * y + 15 - x, 1.0), &state[0], tolerance);
            assert_close(&moved(2, |x, y| 16 * (15 - y) + x, -1.0), &state[2], tolerance);
            // Splitting tells x from y.
            if !scheme.contains("hancock") {
                assert_close(&moved(2, |x, y| 16 * x + y, 1.0), &state[1], tolerance);
            }
        }
    }
}

/// A source, even one of zero, makes the scheme compute every cell.
#[test]
fn passing_over_uniform_gas_changes_no_bit() {
    let text = "{equations: euler, domain: {x: [0, 40]}, boundary: periodic, pressure: {gamma: 1.4}, meshes: [400], \
                final_time: 1.5, initial: {rho: 1, u: 0.3, p: 'if(abs(x - 12) < 0.5, 3, 1)', samples: 1}}";
    let shapes: [&[&str]; 3] = [
        &["boundary=far-field"],
        &[
            "domain.y=[0, 4]",
            "cell_ratio.y=0.1",
            "initial.p=if(hypot(x - 1, y - 0.2) < 0.3, 3, 1)",
            "final_time=0.6",
        ],
        &[
            "domain={x: [0, 40], y: [0, 1.6], z: [0, 2]}",
            "cell_ratio={y: 0.04, z: 0.05}",
            "boundary=wall",
            "initial.u=0",
            "initial.p=if(abs(x - 25) + y + z < 0.3, 3, 1)",
            "final_time=0.2",
        ],
    ];
    for shape in shapes {
        for scheme in [
            "scheme.name=hll",
            "scheme={name: hllc, reconstruction: mc}",
            "scheme.reconstruction=weno5",
            "scheme={name: robust-hllc, reconstruction: characteristic-weno5}",
        ] {
            let [passing, computing] = ["source=", "source.rho=0*x"].map(|source| {
                let case = case(text, &[shape, &[scheme, source]].concat());
                let mut run = start_with(&case, Isa::best(), 2);
                run.advance_to(case.flow.final_time).unwrap();
                (
                    state(&run).concat().into_iter().map(f64::to_bits).collect::<Vec<_>>(),
                    run.summary(),
                )
            });
            assert!(passing == computing, "{shape:?} {scheme}");
        }
    }
}

/// With other data, rounding decides WENO-Z's weights on a stencil such as (a, b, b, b, a).
#[test]
fn weno5_treats_x_and_y_alike_where_the_initial_averages_are_exact() {
    let density = |x: &str, y: &str, u: &str, v: &str| {
        let text = format!(
            "{{equations: euler, define: {{inside: 'hypot({x} - 0.313, {y} - 0.571) < 0.2'}}, \
             domain: {{x: [0, 1], y: [0, 1]}}, boundary: periodic, pressure: {{gamma: 1.5}}, final_time: 0.002, \
             initial: {{rho: 1 + 2*inside, {u}: (1 + inside)/4, {v}: -0.5, p: 1 + 4*inside}}, meshes: [24], \
             scheme: {{name: hllc, reconstruction: weno5}}}}"
        );
        state(&solve(&case(&text, &[]))).swap_remove(0)
    };
    let swapped = density("y", "x", "v", "u");
    let transposed: Vec<f64> =
        (0..24 * 24).map(|cell| swapped[cell % 24 * 24 + cell / 24]).collect();
    assert_close(&density("x", "y", "u", "v"), &transposed, 1e-12);
}
