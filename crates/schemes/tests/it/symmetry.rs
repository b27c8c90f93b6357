//! `symmetric-hancock` prefers no axis, and keeps the split scheme's order and its balances.

use crate::support::*;

const IMPLOSION: &str = "{equations: euler, domain: {x: [0, 0.3], y: [0, 0.3]}, boundary: wall, pressure: {gamma: 1.4}, \
    define: {inside: x + y < 0.15}, initial: {rho: 'if(inside, 0.125, 1)', p: 'if(inside, 0.14, 1)', samples: 1}, \
    final_time: 1, meshes: [41], scheme: {name: robust-hllc, integrator: symmetric-hancock}}";

/// With x and y swapped.
fn transposed(values: &[f64], k: usize) -> Vec<f64> {
    (0..values.len())
        .map(|cell| values[cell / (k * k) * k * k + cell % k * k + cell / k % k])
        .collect()
}

#[test]
fn the_implosion_stays_symmetric_bit_for_bit() {
    for sets in [&[][..], &["boundary=far-field", "gravity={x: -1, y: -1}", "final_time=0.3"]] {
        let q = state(&solve(&case(IMPLOSION, sets)));
        assert!(q[0] == transposed(&q[0], 41) && q[1] == transposed(&q[2], 41), "{sets:?}");
    }
    let q = state(&solve(&case(IMPLOSION, &["scheme.integrator=hancock"])));
    assert!(q[0].iter().zip(transposed(&q[0], 41)).any(|(a, b)| (a - b).abs() > 1e-3));
}

#[test]
fn in_3d_every_swap_of_axes_changes_only_the_rounding() {
    let sets = ["domain.z=[0, 0.3]", "inside=x + y + z < 0.21", "meshes=[12]", "final_time=0.1"];
    let q = state(&solve(&case(IMPLOSION, &sets)));
    let turned =
        |values: &[f64]| Vec::from_iter((0..1728).map(|cell| values[cell % 144 * 12 + cell / 144]));
    assert_close(&q[0], &transposed(&q[0], 12), 1e-12);
    assert_close(&q[0], &turned(&q[0]), 1e-12);
    assert_close(&q[1], &turned(&q[2]), 1e-12);
}

#[test]
fn it_is_of_second_order_on_an_oblique_sound_wave() {
    for (dims, k) in [(2.0_f64, 32), (3.0, 16)] {
        let [z, w] = if dims == 3.0 { [" + z", ", w: speed"] } else { ["", ""] };
        let state = format!("{{rho: 1 + wave, u: speed, v: speed{w}, p: 1/1.4 + wave}}");
        let sets = [
            format!(
                "define={{wave: 1e-6*sin(2*pi*(x + y{z} - sqrt({dims})*t)), speed: wave/sqrt({dims})}}"
            ),
            format!(
                "domain={{x: [0, 1], y: [0, 1]{}}}",
                if dims == 3.0 { ", z: [0, 1]" } else { "" }
            ),
            format!("initial={state}"),
            format!("reference={{name: formula, solution: {state}}}"),
            "initial.quadrature=gauss".into(),
            "boundary=periodic".into(),
            "final_time=0.3".into(),
        ];
        let orders = true_orders(IMPLOSION, &sets.each_ref().map(String::as_str), k);
        assert!(orders.iter().all(|&order| order > 1.75), "{dims}: {orders:?}");
    }
}

#[test]
fn what_leaves_is_counted() {
    for third in ["domain.z=", "domain.z=[0, 0.3]"] {
        let run =
            solve(&case(IMPLOSION, &[third, "boundary=outflow", "meshes=[12]", "final_time=0.2"]));
        let [first, .., last] = run.history() else { panic!("no step") };
        assert!(last.energy_outflow.abs() > 1e-3 * first.energy);
        assert_close(&[last.energy + last.energy_outflow], &[first.energy], 1e-13);
    }
}
