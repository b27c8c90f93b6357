//! The verdict on weak convergence, on random sequences whose behaviour is known.

use fastrand::Rng;
use rayon::prelude::*;

use crate::sequences::{analysed, wave};

const MESH_LISTS: [&[usize]; 5] = [
    &[64, 128, 256, 512],
    &[32, 64, 128, 256, 512, 1024],
    &[64, 96, 128, 192, 256, 384],
    &[100, 200, 300, 400, 500, 600],
    &[100, 200, 400, 500, 1000],
];
const TRIALS: u64 = 200;

/// `level` takes x, k, the level's own random numbers, and those that all levels share.
fn share_called_weak(level: fn(f64, f64, &[f64], &[f64]) -> f64) -> f64 {
    let is_called_weak = |&seed: &u64| {
        let mut random = Rng::with_seed(seed);
        let draws: Vec<Vec<f64>> = (0..7).map(|_| (0..8).map(|_| random.f64()).collect()).collect();
        let ks = MESH_LISTS[seed as usize % MESH_LISTS.len()];
        let results = analysed(ks, &|x, k, place| level(x, k, &draws[place], &draws[6]), None);
        results.table("weak_verdicts").unwrap().texts("verdict").unwrap() == ["converges-weakly"]
    };
    let share = (0..TRIALS).into_par_iter().filter(is_called_weak).count() as f64 / TRIALS as f64;
    println!("{share}");
    share
}

/// With four to twelve cells in a period.
fn ripples(x: f64, k: f64, shared: &[f64]) -> f64 {
    0.5 * wave(x + shared[0], k / (4.0 + 8.0 * shared[1]))
}

fn scatter(x: f64, own: &[f64]) -> f64 {
    (0..4).map(|mode| own[mode] * wave(x + own[4 + mode], 1.0 + mode as f64)).sum()
}

#[test]
fn waves_at_the_scale_of_the_mesh_converge_weakly() {
    assert!(share_called_weak(|x, k, _, shared| wave(x, 1.0) + ripples(x, k, shared)) >= 0.5);
    let with_error =
        |x, k, _: &[f64], shared: &[f64]| wave(x, 1.0) * (1.0 + 30.0 / k) + ripples(x, k, shared);
    assert!(share_called_weak(with_error) >= 0.7);
}

#[test]
fn large_scales_that_scatter_or_drift_do_not() {
    assert!(share_called_weak(|x, _, own, _| scatter(x, own)) <= 0.02);
    assert!(
        share_called_weak(|x, k, own, shared| 0.1 * scatter(x, own) + ripples(x, k, shared))
            <= 0.05
    );
    let drifts =
        |x, k: f64, _: &[f64], shared: &[f64]| k.ln() * wave(x, 1.0) + ripples(x, k, shared);
    assert!(share_called_weak(drifts) == 0.0);
}
