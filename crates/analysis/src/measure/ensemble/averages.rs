//! How the samples' own Cesàro averages vary.

use kconv_stats::internal::average;
use kconv_store::Result;

use crate::over_samples::{StripMoments, walk_samples};
use crate::projection::Strip;
use crate::sequence::{Moment, Sequence};

/// See [`crate::results::Statistics::averages`].
pub fn measure(sequence: &Sequence, moment: Moment) -> Result<Vec<Vec<[f64; 3]>>> {
    let summation = sequence.summation();
    let heads = summation.first..sequence.chain().len();
    let fields = |(): &mut (), _: &[_], strip: &Strip, out: &mut Vec<f64>| {
        out.resize(strip.values.len() * heads.len() * strip.widths.len(), 0.0);
        let each =
            strip.values.iter().flat_map(|members| heads.clone().map(move |last| (members, last)));
        for ((members, last), out) in each.zip(out.chunks_exact_mut(strip.widths.len())) {
            average(members, summation.head(last + 1), out);
        }
    };
    let others = sequence.samples() as f64 - 1.0;
    let add = |sums: &mut Vec<[f64; 3]>, StripMoments { volumes, moments, .. }: &StripMoments| {
        let [means, variances] =
            [&moments.means, &moments.variances].map(|own| own.chunks_exact(volumes.len()));
        for (sums, (means, variances)) in sums.iter_mut().zip(means.zip(variances)) {
            for (volume, (mean, variance)) in volumes.iter().zip(means.iter().zip(variances)) {
                sums[0] += volume * mean.abs();
                sums[1] += volume * variance;
                sums[2] += volume * (variance / others).sqrt();
            }
        }
        Ok(())
    };
    let variables = sequence.variables().len();
    let domain = sequence.domain();
    let bands = walk_samples(
        sequence,
        (moment, domain),
        fields,
        || vec![[0.0; 3]; variables * heads.len()],
        add,
    )?;
    let norms = |variable: usize, last: usize| {
        let Some(head) = last.checked_sub(heads.start) else { return [f64::NAN; 3] };
        let total = |kind: usize| {
            bands.iter().map(|band| band[variable * heads.len() + head][kind]).sum::<f64>()
        };
        [0, 1, 2].map(|kind| total(kind) / sequence.divisor(domain.volume()))
    };
    Ok((0..variables)
        .map(|variable| (0..heads.end).map(|last| norms(variable, last)).collect())
        .collect())
}
