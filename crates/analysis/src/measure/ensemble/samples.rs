//! Each sample as a study of its own. The verdict on single samples rests on their mean errors.

use kconv_store::Result;
use rayon::prelude::*;

use crate::measure::sums::Sums;
use crate::measure::{averaged, norms, verdict, warnings};
use crate::results::{Estimate, Verdict};
use crate::sequence::{Moment, Sequence};

const SAMPLES_AT_ONCE: usize = 64;

pub struct Samples {
    /// For each variable, for each level: the mean of the samples' own E1.
    pub errors: Vec<Vec<Estimate>>,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<String>,
}

pub fn measure(ensemble: &Sequence) -> Result<Samples> {
    let (samples, first) = (ensemble.samples(), ensemble.sample(0)?);
    let (levels, variables) = (first.levels().len(), first.variables().len());
    let of_sample = |sample: usize| {
        let sequence = ensemble.sample(sample)?;
        let gaps = averaged::gaps_of_levels(&sequence)?;
        let sums = norms::measure_without_gas(&sequence, Moment::Final)?;
        let runs: Vec<_> = sequence
            .members
            .iter()
            .map(|member| (member.entry.name.as_str(), &member.run))
            .collect();
        let doubts = warnings::by_doubt(&runs);
        Ok((sums, gaps, doubts))
    };
    let (mut mean_sums, mut mean_gaps) =
        (Sums::zero(&first), vec![vec![[0.0; 4]; variables]; levels]);
    let mut e1 = vec![vec![Vec::with_capacity(samples); levels]; variables];
    // For each doubt: its first sample and text, and how many samples raise it.
    let mut doubts = std::collections::BTreeMap::new();
    for start in (0..samples).step_by(SAMPLES_AT_ONCE) {
        let batch = (start..samples.min(start + SAMPLES_AT_ONCE)).into_par_iter().map(of_sample);
        for (sample, (sums, gaps, own)) in (start..).zip(batch.collect::<Result<Vec<_>>>()?) {
            mean_sums.merge(&sums, 1.0 / samples as f64);
            let pairs =
                mean_gaps.iter_mut().flatten().flatten().zip(gaps.iter().flatten().flatten());
            pairs.for_each(|(mean, gap)| *mean += gap / samples as f64);
            let pairs =
                e1.iter_mut().flatten().zip(sums.variables.iter().flat_map(|own| &own.errors));
            pairs.for_each(|(all, level)| all.push(level.errors[0].value()));
            for (doubt, text) in
                own.into_iter().enumerate().filter_map(|(doubt, text)| Some((doubt, text?)))
            {
                doubts.entry(doubt).or_insert((sample, text, 0)).2 += 1;
            }
        }
    }
    let errors = mean_sums.errors();
    let judged =
        verdict::of_variables(&first, &errors, &averaged::from_gaps(&first, &errors, &mean_gaps));
    let warning = |(sample, text, count): (usize, String, usize)| match count {
        1 => format!("sample {sample}, {text}"),
        _ => format!("{count} samples, such as sample {sample}, {text}"),
    };
    Ok(Samples {
        errors: e1
            .iter()
            .map(|levels| levels.iter().map(|values| Estimate::of_mean(values)).collect())
            .collect(),
        verdicts: judged.verdicts,
        warnings: doubts.into_values().map(warning).chain(judged.warning).collect(),
    })
}
