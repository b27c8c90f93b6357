//! Weighted L^q norms, summed in parts.

pub(super) fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        1.0 => base,
        2.0 => base * base,
        _ => base.powf(exponent),
    }
}

/// An L^q norm, or for an infinite q the maximum. Σ w|v|^q is kept as `scale`^q × `sum`, so that a high power neither overflows nor
/// vanishes.
#[derive(Clone, Copy, Debug)]
pub struct Norm {
    q: f64,
    scale: f64,
    sum: f64,
}

/// Σ w·term(v), in eight interleaved sums, which the compiler can vectorise.
fn weighted_sum(values: &[f64], weights: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (value_blocks, last_values) = values.as_chunks::<8>();
    let (weight_blocks, last_weights) = weights.as_chunks::<8>();
    let sums = super::dispatch::vectorised(
        #[inline(always)]
        || {
            // Outside the closure they would stay in memory, and the loop would be scalar.
            let mut sums = [0.0; 8];
            for (values, weights) in value_blocks.iter().zip(weight_blocks) {
                for lane in 0..8 {
                    sums[lane] += weights[lane] * term(values[lane]);
                }
            }
            sums
        },
    );
    last_values
        .iter()
        .zip(last_weights)
        .fold(sums.iter().sum(), |sum: f64, (&value, weight)| sum + weight * term(value))
}

fn largest(values: &[f64]) -> f64 {
    // Sizes are ordered as their bits are, and the compiler vectorises a maximum of integers.
    let bits = super::dispatch::vectorised(
        #[inline(always)]
        || values.iter().fold(0, |most, value| most.max(value.abs().to_bits() as i64)),
    );
    f64::from_bits(bits as u64)
}

impl Norm {
    pub fn zero(q: f64) -> Self {
        Self { q, scale: 0.0, sum: 0.0 }
    }

    /// Adds cells whose volumes are `widths` times `area`.
    pub fn add(&mut self, values: &[f64], widths: &[f64], area: f64) {
        let q = self.q;
        let (scale, sum) = match q {
            1.0 => (1.0, weighted_sum(values, widths, f64::abs)),
            2.0 => (1.0, weighted_sum(values, widths, |value| value * value)),
            f64::INFINITY => (largest(values), 1.0),
            _ => {
                let scale = largest(values).max(f64::MIN_POSITIVE);
                (scale, weighted_sum(values, widths, |value| (value.abs() / scale).powf(q)))
            }
        };
        self.merge(Self { q, scale, sum }, area);
    }

    /// Adds `weight` times another sum for the same q.
    pub fn merge(&mut self, other: Self, weight: f64) {
        if self.q == f64::INFINITY {
            self.scale = self.scale.max(other.scale);
            return;
        }
        if other.scale > self.scale {
            self.sum *= power(self.scale / other.scale, self.q);
            self.scale = other.scale;
        }
        if other.scale > 0.0 {
            self.sum += weight * other.sum * power(other.scale / self.scale, self.q);
        }
    }

    pub fn value(self) -> f64 {
        self.scale * if self.q == 2.0 { self.sum.sqrt() } else { power(self.sum, self.q.recip()) }
    }
}
