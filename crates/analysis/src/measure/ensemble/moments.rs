//! The mean and the variance of each level's samples, and the standard errors of both.

use std::sync::Arc;

use kconv_store::Result;
use rayon::prelude::*;

use crate::results::SamplingError;
use crate::sequence::{Member, Moment, Sequence};
use crate::state::Fields;

pub const CELLS_AT_ONCE: usize = 8192;

/// The mean and the variance; and for each variable, their sampling errors.
pub type OfMember = ([Arc<Fields>; 2], Vec<SamplingError>);

pub fn of_member(sequence: &Sequence, member: &Member, moment: Moment) -> Result<OfMember> {
    let mesh = &member.run.mesh;
    let cells = mesh.cell_count();
    let mut means = vec![0.0; sequence.variables().len() * cells];
    let mut variances = means.clone();
    let of_variable = |(variable, (means, variances)): (usize, (&mut [f64], &mut [f64]))| {
        let parts =
            means.par_chunks_mut(CELLS_AT_ONCE).zip(variances.par_chunks_mut(CELLS_AT_ONCE));
        let parts = parts.enumerate().map(|(part, (means, variances))| {
            of_cells(sequence, (member, moment), variable, part * CELLS_AT_ONCE, [means, variances])
        });
        let parts: Vec<SamplingError> = parts.collect::<Result<_>>()?;
        let divisor = sequence.divisor(member.domain().volume());
        Ok(SamplingError {
            of_mean: parts.iter().map(|part| part.of_mean).sum::<f64>() / divisor,
            of_variance: parts.iter().map(|part| part.of_variance).sum::<f64>() / divisor,
        })
    };
    let variables = means.par_chunks_mut(cells).zip(variances.par_chunks_mut(cells));
    let errors = variables.enumerate().map(of_variable).collect::<Result<_>>()?;
    let fields = [means, variances].map(|values| Arc::new(Fields { mesh: mesh.clone(), values }));
    Ok((fields, errors))
}

/// Fills in the moments of the cells from `first` on, and returns the integrals of their errors.
fn of_cells(
    sequence: &Sequence,
    (member, moment): (&Member, Moment),
    variable: usize,
    first: usize,
    [means, variances]: [&mut [f64]; 2],
) -> Result<SamplingError> {
    let mut values = vec![0.0; means.len()];
    let mut sums = vec![CentralSums::default(); means.len()];
    for sample in 0..sequence.samples() {
        sequence.sample_state(member, sample, moment)?.read(variable, first, &mut values)?;
        let count = (sample + 1) as f64;
        for (sums, &value) in sums.iter_mut().zip(&values) {
            sums.add(value, count);
        }
    }
    let n = sequence.samples() as f64;
    let mut total = SamplingError { of_mean: 0.0, of_variance: 0.0 };
    for (index, sums) in sums.iter().enumerate() {
        let m2 = sums.squares / n;
        let m4 = sums.fourth_powers / n;
        means[index] = sums.mean;
        variances[index] = m2;
        let volume = member.domain().volume_of(first + index);
        if volume == 0.0 {
            continue;
        }
        // With one sample both are NaN.
        total.of_mean += volume * (m2 / (n - 1.0)).sqrt();
        total.of_variance += volume * ((m4 - (n - 3.0) / (n - 1.0) * m2 * m2) / n).abs().sqrt();
    }
    Ok(total)
}

/// Sums of the powers of the deviations from the mean.
#[derive(Clone, Copy, Default)]
struct CentralSums {
    mean: f64,
    squares: f64,
    cubes: f64,
    fourth_powers: f64,
}

impl CentralSums {
    /// Takes in the n-th value, by the updates of Welford and Pébay, in which nothing large cancels.
    #[inline]
    fn add(&mut self, value: f64, n: f64) {
        let deviation = value - self.mean;
        let shift = n.recip() * deviation;
        self.mean += shift;
        let square = deviation * (value - self.mean);
        self.fourth_powers += square * shift * shift * (n * n - 3.0 * n + 3.0)
            + 6.0 * shift * shift * self.squares
            - 4.0 * shift * self.cubes;
        self.cubes += square * shift * (n - 2.0) - 3.0 * shift * self.squares;
        self.squares += square;
    }
}
