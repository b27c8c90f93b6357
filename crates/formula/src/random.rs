//! Random draws without a generator's state: each is a hash of the seed, the sample, the name and the
//! arguments. A hash is kept as a whole number below 2⁵³, so that formulas can pass it on.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const HASHES: f64 = (1u64 << 53) as f64;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Distribution {
    Uniform { low: f64, high: f64 },
    Normal { mean: f64, deviation: f64 },
}

/// One random name, in one sample.
#[derive(Clone, Copy, Debug)]
pub struct Random {
    pub distribution: Distribution,
    pub hash: f64,
}

impl Random {
    pub fn new(distribution: Distribution, seed: u64, sample: usize, name: &str) -> Self {
        let digest = Sha256::digest(format!("{seed} {sample} {name}"));
        let bits = digest[..8].iter().fold(0, |bits: u64, &byte| bits << 8 | u64::from(byte));
        Self { distribution, hash: (bits >> 11) as f64 }
    }
}

/// The output function of SplitMix64.
fn scrambled(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// NaN unless the argument is whole.
pub fn with_argument(hash: f64, argument: f64) -> f64 {
    if hash.is_nan() || argument.fract() != 0.0 || argument.abs() >= HASHES {
        return f64::NAN;
    }
    let offset = scrambled((argument as i64 as u64).wrapping_add(0x9e37_79b9_7f4a_7c15));
    (scrambled((hash as u64).wrapping_add(offset)) >> 11) as f64
}

/// Strictly between 0 and 1.
pub fn uniform(hash: f64) -> f64 {
    ((0.5 * hash).floor() + 0.5) / (0.5 * HASHES)
}

/// By Box and Muller. The system's logarithm and cosine may differ from machine to machine; these do not.
pub fn normal(hash: f64) -> f64 {
    let other = (scrambled(hash as u64) >> 11) as f64;
    (-2.0 * libm::log(uniform(hash))).sqrt() * libm::cos(std::f64::consts::TAU * uniform(other))
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNT: usize = 20_000;

    fn hash(seed: u64, sample: usize, name: &str, arguments: &[f64]) -> f64 {
        let start = Random::new(Distribution::Uniform { low: 0.0, high: 1.0 }, seed, sample, name);
        arguments.iter().fold(start.hash, |hash, &argument| with_argument(hash, argument))
    }

    /// Runs of hashes along everything that a draw depends on.
    const RUNS: [fn(usize) -> f64; 6] = [
        |n| hash(1, n, "a", &[]),
        |n| hash(1, n, "b", &[]),
        |n| hash(n as u64 + 2, 0, "a", &[]),
        |n| hash(1, 0, "a", &[n as f64 - 100.0]),
        |n| hash(1, 0, "a", &[n as f64, 0.0]),
        |n| hash(1, 0, "a", &[0.0, n as f64 + 1.0]),
    ];

    #[test]
    fn draws_pass_the_kolmogorov_smirnov_test() {
        let of_normal = |hash| 0.5 + 0.5 * libm::erf(normal(hash) / std::f64::consts::SQRT_2);
        for (run, quantile) in
            RUNS.iter().flat_map(|run| [(run, uniform as fn(f64) -> f64), (run, of_normal)])
        {
            let mut values: Vec<f64> = (0..COUNT).map(|n| quantile(run(n))).collect();
            values.sort_by(f64::total_cmp);
            let gaps = (0..COUNT).map(|n| (values[n] - (n as f64 + 0.5) / COUNT as f64).abs());
            // The level is 0.1%.
            assert!(gaps.fold(0.0, f64::max) * (COUNT as f64).sqrt() < 1.95);
        }
    }

    #[test]
    fn pairs_of_draws_pass_the_chi_squared_test() {
        let bins = RUNS
            .map(|run| (0..=COUNT).map(|n| (10.0 * uniform(run(n))) as usize).collect::<Vec<_>>());
        for (first, second) in
            (0..6).flat_map(|first| (first..6).map(move |second| (first, second)))
        {
            let lag = usize::from(first == second);
            let mut counts = [0.0_f64; 100];
            for n in 0..COUNT {
                counts[10 * bins[first][n] + bins[second][n + lag]] += 1.0;
            }
            let expected = COUNT as f64 / 100.0;
            let chi_squared: f64 =
                counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
            // 99 ± 4 standard deviations.
            assert!((43.0..155.0).contains(&chi_squared), "{first}, {second}: {chi_squared}");
        }
    }

    /// Stored samples rest on these. They were computed apart, with Python's `hashlib`.
    #[test]
    fn draws_are_pinned() {
        assert_eq!(
            [hash(1, 2, "a", &[]), hash(1, 2, "a", &[-3.0, 4.0])],
            [201109994648230.0, 2273570886302619.0]
        );
    }
}
