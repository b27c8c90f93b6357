//! The error of a mean against its number of samples, and beside the error of the mesh.

use kconv_core::parallel;
use kconv_store::Result;

use super::moments::CELLS_AT_ONCE;
use crate::projection::walk;
use crate::results::{Balance, Estimate};
use crate::sequence::{Moment, Sequence};

/// For n = 1, 2, 4, … up to half of the N samples: the mean L¹ distance of disjoint batches' means from the mean of
/// all. That holds the batch itself, and so lies nearer than the true mean does, by the factor √(1 − n/N).
pub fn errors(sequence: &Sequence, variable: usize) -> Result<Vec<(usize, f64)>> {
    let member = &sequence.chain()[sequence.finest()];
    let samples = sequence.samples();
    let sizes: Vec<usize> = (0..).map(|n| 1 << n).take_while(|size| 2 * size <= samples).collect();
    let cells = member.run.mesh.cell_count();
    let of_part = |part: usize| {
        let first = part * CELLS_AT_ONCE;
        let volumes: Vec<f64> = (first..cells.min(first + CELLS_AT_ONCE))
            .map(|cell| member.domain().volume_of(cell))
            .collect();
        let [mut means, mut values] = [0; 2].map(|_| vec![0.0; volumes.len()]);
        sequence.state_of(member, Moment::Final)?.read(variable, first, &mut means)?;
        let mut batches = vec![values.clone(); sizes.len()];
        let mut sums = vec![0.0; sizes.len()];
        for sample in 0..samples {
            sequence.sample_state(member, sample, Moment::Final)?.read(
                variable,
                first,
                &mut values,
            )?;
            for ((&size, batch), sum) in sizes.iter().zip(&mut batches).zip(&mut sums) {
                for (gap, (value, mean)) in batch.iter_mut().zip(values.iter().zip(&means)) {
                    *gap += value - mean;
                }
                if (sample + 1) % size == 0 {
                    let within = batch.iter().zip(&volumes).filter(|own| *own.1 > 0.0);
                    *sum +=
                        within.map(|(gap, volume)| volume * gap.abs()).sum::<f64>() / size as f64;
                    batch.fill(0.0);
                }
            }
        }
        Ok(sums)
    };
    let parts: Vec<Vec<f64>> = parallel::map(0..cells.div_ceil(CELLS_AT_ONCE), of_part)
        .into_iter()
        .collect::<Result<_>>()?;
    let error = |(index, &size): (usize, &usize)| {
        let mean = parts.iter().map(|part| part[index]).sum::<f64>() / (samples / size) as f64;
        let nearness = (1.0 - size as f64 / samples as f64).sqrt();
        (size, mean / nearness / sequence.divisor(member.domain().volume()))
    };
    Ok(sizes.iter().enumerate().map(error).collect())
}

/// For each variable. With d a sample's difference from its reference, ‖mean d‖² holds the noise of d too, and so
/// falls as samples are added. The mean of ⟨dᵢ, dⱼ⟩ over i ≠ j does not.
pub fn balances(sequence: &Sequence) -> Result<Vec<Balance>> {
    let variables = sequence.variables().len();
    let n = sequence.samples() as f64;
    let domain = sequence.domain();
    let pair = &sequence.members[sequence.members.len() - 2..];
    let of_sample = |sample: usize| {
        let own = pair.iter().map(|member| sequence.sample_state(member, sample, Moment::Final));
        let means = pair.iter().map(|member| sequence.state_of(member, Moment::Final));
        let states: Vec<_> = own.chain(means).collect::<Result<_>>()?;
        let bands = walk(
            &states,
            variables,
            domain,
            || vec![[0.0; 2]; variables],
            |sums, strip| {
                for ([spread, product], values) in sums.iter_mut().zip(&strip.values) {
                    for (x, width) in strip.widths.iter().enumerate() {
                        let [level, reference, mean, mean_reference] =
                            [0, 1, 2, 3].map(|own| values[own][x]);
                        let (gap, mean_gap) = (level - reference, mean - mean_reference);
                        *spread += width * strip.area * (level - mean).powi(2);
                        *product += width * strip.area * gap * (n * mean_gap - gap) / (n - 1.0);
                    }
                }
                Ok(())
            },
        )?;
        let total = |variable: usize, kind: usize| {
            bands.iter().map(|band| band[variable][kind]).sum::<f64>()
        };
        Ok(Vec::from_iter(
            (0..variables)
                .map(|own| [0, 1].map(|kind| total(own, kind) / sequence.divisor(domain.volume()))),
        ))
    };
    let samples: Vec<Vec<[f64; 2]>> =
        parallel::map(0..sequence.samples(), of_sample).into_iter().collect::<Result<_>>()?;
    let balance = |variable: usize| {
        let products =
            Estimate::of_mean(&Vec::from_iter(samples.iter().map(|own| own[variable][1])));
        Balance {
            variance: samples.iter().map(|own| own[variable][0]).sum::<f64>() / (n - 1.0),
            // By the jackknife, since each sample is a part of every other's product.
            bias: Estimate {
                standard_error: 2.0 * (n - 1.0) / (n - 2.0) * products.standard_error,
                ..products
            },
        }
    };
    Ok((0..variables).map(balance).collect())
}
