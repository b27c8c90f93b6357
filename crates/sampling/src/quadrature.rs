//! The points at which a formula is sampled along one axis of a cell.

use kconv_settings::level::Quadrature;

/// For n points on a cell of width n, so that the midpoint rule has weights of exactly 1.
#[derive(Clone, Copy)]
pub struct Sample {
    pub position: f64,
    pub weight: f64,
}

pub fn samples(quadrature: Quadrature, count: usize) -> Vec<Sample> {
    let sample = |index: usize| match quadrature {
        Quadrature::Midpoint => Sample { position: index as f64 + 0.5, weight: 1.0 },
        Quadrature::Gauss | Quadrature::Adaptive => gauss_sample(index, count),
    };
    (0..count).map(sample).collect()
}

/// A point of a rule for the mean over [−1, 1].
#[derive(Clone, Copy)]
pub struct Node {
    pub offset: f64,
    pub weight: f64,
}

impl Node {
    pub fn within(self, [low, high]: [f64; 2]) -> f64 {
        0.5 * (low + high) + 0.5 * (high - low) * self.offset
    }
}

/// Its two halves are mirror images, bit for bit.
pub fn gauss(count: usize) -> Vec<Node> {
    let samples = samples(Quadrature::Gauss, count);
    let node = |(own, mirrored): (&Sample, &Sample)| Node {
        offset: (own.position - mirrored.position) / count as f64,
        weight: 0.5 * (own.weight + mirrored.weight) / count as f64,
    };
    samples.iter().zip(samples.iter().rev()).map(node).collect()
}

/// A root of the Legendre polynomial Pₙ, by Newton's method.
fn gauss_sample(index: usize, count: usize) -> Sample {
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let mut before = 1.0;
        let mut value = x;
        for degree in (2..=count).map(|degree| degree as f64) {
            let next = ((2.0 * degree - 1.0) * x * value - (degree - 1.0) * before) / degree;
            before = value;
            value = next;
        }
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    let mut x = -(std::f64::consts::PI * (index as f64 + 0.75) / (n + 0.5)).cos();
    for _ in 0..8 {
        let (value, slope) = value_and_slope(x);
        x -= value / slope;
    }
    Sample {
        position: 0.5 * n * (1.0 + x),
        weight: n / ((1.0 - x * x) * value_and_slope(x).1.powi(2)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_points_integrate_polynomials_exactly() {
        for count in 1..=64 {
            let samples = samples(Quadrature::Gauss, count);
            let n = count as f64;
            for degree in 0..2 * count as i32 {
                let terms =
                    samples.iter().map(|sample| sample.weight * (sample.position / n).powi(degree));
                let mean = terms.sum::<f64>() / n;
                assert!((mean * f64::from(degree + 1) - 1.0).abs() < 1e-12, "{count} {degree}");
            }
        }
    }
}
