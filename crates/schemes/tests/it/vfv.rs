//! The viscous finite volume scheme on flows. Its flux is tested beside its formula.

use crate::support::*;

const TUBE: &str = "{equations: euler, domain: {x: [0, 1]}, boundary: outflow, pressure: {gamma: 1.4}, final_time: 0.2, \
                    meshes: [1], initial: {rho: 1, p: 1}, scheme: {name: vfv}, reference: {name: exact-riemann}}";

/// The rate is taken from one step that is far shorter than the stable one.
#[test]
fn it_produces_entropy_on_random_states() {
    let mut random = fastrand::Rng::with_seed(2);
    for (domain, velocities) in [("domain={x: [0, 1]}", 1), ("domain={x: [0, 1], y: [0, 1]}", 2)] {
        for k in [3, 4, 8, 32] {
            let case =
                case(TUBE, &[domain, "boundary=periodic", "reference=", &format!("meshes=[{k}]")]);
            for _ in 0..if k > 4 { 30 } else { 1000 } {
                let spread = 3.0 * random.f64().powi(3) + 1e-2;
                let mut value = |variable: usize| {
                    let value = spread * (2.0 * random.f64() - 1.0);
                    if (1..=velocities).contains(&variable) { value } else { value.exp() }
                };
                let mut run = start_from(&case, |_| {
                    (0..(velocities + 2) * k).map(|index| value(index / k)).collect()
                });
                let dt = 1e-4 * run.proposal().length();
                run.step_towards(dt).unwrap();
                let entropy = run.summary().entropy.unwrap();
                assert!(entropy.production > 0.0, "{domain}, {k}: {entropy:?}");
            }
        }
    }
}

#[test]
fn it_converges_on_the_tubes_of_sod_and_toro() {
    for (initial, time) in [
        ("{rho: 'if(x < 0.5, 1, 0.125)', p: 'if(x < 0.5, 1, 0.1)'}", 0.2),
        ("{rho: 1, u: 2*sign(x - 0.5), p: 0.4}", 0.15),
        ("{rho: 1, p: 'if(x < 0.5, 1000, 0.01)'}", 0.012),
    ] {
        let orders =
            true_orders(TUBE, &[&format!("initial={initial}"), &format!("final_time={time}")], 400);
        assert!(orders.iter().all(|&order| order > 0.35), "{initial}: {orders:?}");
    }
}

#[test]
fn its_step_counts_its_diffusion() {
    let mut run = start(&case(
        TUBE,
        &[
            "initial={rho: 0.5, u: 1, p: 1}",
            "meshes=[10]",
            "scheme.epsilon=0.5",
            "scheme.alpha=1.2",
        ],
    ));
    let speed = 1.0 + 2.8f64.sqrt() + 2.0 * 0.1f64.powf(0.5) + 2.0 * 0.1f64.powf(0.2) / 0.5;
    assert!((run.proposal().length() * speed / 0.09 - 1.0).abs() < 1e-12);
}
