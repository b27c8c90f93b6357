//! One cell's differences between two levels, for the samples and for resamplings of them.
//!
//! A resampling draws M samples with replacement, the same on both levels. It is kept as each sample's
//! count less 1, so that a sum with those weights is the resampling's own error.

use kconv_core::dispatch;
use kconv_core::simd::Isa;

use crate::results::Estimate;

const RESAMPLINGS: usize = 64;
type Each<T> = [T; RESAMPLINGS];

pub struct Resamplings {
    /// For each sample.
    excess: Vec<Each<f32>>,
    isa: Isa,
}

/// The samples of one cell.
pub struct Column {
    /// Each value with its sample, in rising order.
    sorted: Vec<(f64, u32)>,
    /// The mean and the variance…
    moments: [f64; 2],
    /// …and how far each resampling moves them.
    shifts: [Each<f64>; 2],
}

/// An L¹ norm of differences.
#[derive(Clone, Copy)]
pub struct Sum {
    value: f64,
    /// The same norm for each resampling, and the norm of what the resampling changes.
    resampled: Each<f64>,
    noise: Each<f64>,
}

impl Sum {
    pub const ZERO: Self = Self { value: 0.0, resampled: [0.0; _], noise: [0.0; _] };

    pub fn add(&mut self, other: &Self, weight: f64) {
        self.value += weight * other.value;
        for index in 0..RESAMPLINGS {
            self.resampled[index] += weight * other.resampled[index];
            self.noise[index] += weight * other.noise[index];
        }
    }

    pub fn estimate(&self, samples: usize) -> Estimate {
        let mean_and_deviation = |values: &Each<f64>| {
            let mean = values.iter().sum::<f64>() / RESAMPLINGS as f64;
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            [mean, (squares / (RESAMPLINGS - 1) as f64).sqrt()]
        };
        // A resampling varies less than a new ensemble would. With one sample, this is NaN.
        let correction = (samples as f64 / (samples as f64 - 1.0)).sqrt();
        let [noise, deviation] = mean_and_deviation(&self.noise);
        Estimate {
            value: self.value,
            standard_error: correction * mean_and_deviation(&self.resampled)[1],
            noise: correction * (noise + 2.0 * deviation),
        }
    }
}

impl Resamplings {
    pub fn new(samples: usize) -> Self {
        let mut excess = vec![[-1.0; RESAMPLINGS]; samples];
        let mut random = fastrand::Rng::with_seed(0);
        for resampling in 0..RESAMPLINGS {
            for _ in 0..samples {
                excess[random.u32(..samples as u32) as usize][resampling] += 1.0;
            }
        }
        Self { excess, isa: Isa::best() }
    }

    pub fn column(&self, values: &[f64], moments: [f64; 2]) -> Column {
        let mut sorted: Vec<_> = values.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let is_certain = sorted[0].0 == sorted[values.len() - 1].0;
        let shifts = if is_certain {
            [[0.0; _]; 2]
        } else {
            dispatch!(self.isa, _simd => self.shifts(values, moments[0]))
        };
        Column { sorted, moments, shifts }
    }

    #[inline(always)]
    fn shifts(&self, values: &[f64], mean: f64) -> [Each<f64>; 2] {
        let [mut of_mean, mut of_variance] = [[0.0; RESAMPLINGS]; 2];
        let share = 1.0 / values.len() as f64;
        // A quarter at a time, so that the sums stay in registers.
        for part in (0..RESAMPLINGS).step_by(16) {
            let [mut first, mut second] = [[0.0; 16]; 2];
            for (value, excess) in values.iter().zip(&self.excess) {
                let deviation = value - mean;
                for index in 0..16 {
                    let term = f64::from(excess[part + index]) * deviation;
                    first[index] += term;
                    second[index] += term * deviation;
                }
            }
            for index in 0..16 {
                of_mean[part + index] = share * first[index];
                of_variance[part + index] = share * second[index] - (share * first[index]).powi(2);
            }
        }
        [of_mean, of_variance]
    }

    /// Adds a cell of this volume to the norms of the mean's difference, the variance's, and W₁.
    pub fn add_cell(
        &self,
        [a, b]: [&Column; 2],
        volume: f64,
        sums: &mut [Sum; 3],
        steps: &mut Vec<Step>,
    ) {
        for moment in 0..2 {
            let difference = a.moments[moment] - b.moments[moment];
            let sum = &mut sums[moment];
            sum.value += volume * difference.abs();
            for index in 0..RESAMPLINGS {
                let shift = a.shifts[moment][index] - b.shifts[moment][index];
                sum.resampled[index] += volume * (difference + shift).abs();
                sum.noise[index] += volume * shift.abs();
            }
        }
        let count = a.sorted.len() as f64;
        let distance = a.sorted.iter().zip(&b.sorted).map(|(a, b)| (a.0 - b.0).abs()).sum::<f64>();
        let range = merge(&a.sorted, &b.sorted, steps);
        sums[2].value += volume * distance / count;
        if range > 0.0 {
            let [resampled, noise] = dispatch!(self.isa, _simd => self.areas(steps));
            for index in 0..RESAMPLINGS {
                sums[2].resampled[index] += volume * range / count * f64::from(resampled[index]);
                sums[2].noise[index] += volume * range / count * f64::from(noise[index]);
            }
        }
    }

    /// W₁ is the area between the two distribution functions.
    #[inline(always)]
    fn areas(&self, steps: &[Step]) -> [Each<f32>; 2] {
        let mut areas = [[0.0; RESAMPLINGS]; 2];
        for part in (0..RESAMPLINGS).step_by(32) {
            let mut gap = 0.0;
            let [mut shifts, mut resampled, mut noise] = [[0.0_f32; 32]; 3];
            for &Step { sample, sign, width } in steps {
                let excess = &self.excess[sample as usize][part..][..32];
                gap += sign;
                for index in 0..32 {
                    shifts[index] += sign * excess[index];
                    resampled[index] += width * (gap + shifts[index]).abs();
                    noise[index] += width * shifts[index].abs();
                }
            }
            areas[0][part..][..32].copy_from_slice(&resampled);
            areas[1][part..][..32].copy_from_slice(&noise);
        }
        areas
    }
}

/// Where one of the two distribution functions rises, and how far it is to the next such place.
pub struct Step {
    sample: u32,
    sign: f32,
    /// As a share of the range of all values.
    width: f32,
}

/// Returns that range.
fn merge(a: &[(f64, u32)], b: &[(f64, u32)], steps: &mut Vec<Step>) -> f64 {
    let mut at = a[0].0.min(b[0].0);
    let last = a.len() - 1;
    let range = a[last].0.max(b[last].0) - at;
    let mut i = 0;
    let mut j = 0;
    let scale = range.max(f64::MIN_POSITIVE).recip();
    steps.clear();
    while range > 0.0 && i + j < 2 * a.len() {
        let is_first = j > last || (i <= last && a[i].0 <= b[j].0);
        let (value, sample) = if is_first { a[i] } else { b[j] };
        if let Some(step) = steps.last_mut() {
            step.width = ((value - at) * scale) as f32;
        }
        steps.push(Step { sample, sign: if is_first { 1.0 } else { -1.0 }, width: 0.0 });
        i += usize::from(is_first);
        j += usize::from(!is_first);
        at = value;
    }
    range
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean's difference, the variance's, and W₁.
    fn differences(mut levels: [Vec<f64>; 2]) -> [f64; 3] {
        let [a, b] = levels.each_ref().map(|values| moments(values));
        for values in levels.iter_mut() {
            values.sort_by(f64::total_cmp);
        }
        let gaps = levels[0].iter().zip(&levels[1]).map(|(a, b)| (a - b).abs());
        [(a[0] - b[0]).abs(), (a[1] - b[1]).abs(), gaps.sum::<f64>() / levels[0].len() as f64]
    }

    fn moments(values: &[f64]) -> [f64; 2] {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        [mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64]
    }

    #[test]
    fn the_weights_give_what_repeating_the_samples_gives() {
        let mut random = fastrand::Rng::with_seed(4);
        for samples in [2, 7, 50] {
            let levels = [0.0, 0.3]
                .map(|offset| (0..samples).map(|_| offset + random.f64()).collect::<Vec<_>>());
            let resamplings = Resamplings::new(samples);
            let mut sums = [Sum::ZERO; 3];
            let columns =
                levels.each_ref().map(|values| resamplings.column(values, moments(values)));
            resamplings.add_cell(columns.each_ref(), 1.0, &mut sums, &mut Vec::new());
            for index in 0..RESAMPLINGS {
                let repeated = |values: &Vec<f64>| {
                    let counts =
                        resamplings.excess.iter().map(|excess| (excess[index] + 1.0) as usize);
                    values
                        .iter()
                        .zip(counts)
                        .flat_map(|(&value, count)| vec![value; count])
                        .collect()
                };
                let expected = differences(levels.each_ref().map(repeated));
                assert!(
                    (0..3).all(|kind| (sums[kind].resampled[index] - expected[kind]).abs() < 1e-6)
                );
            }
        }
    }
}
