//! Each sample as a study of its own. The verdict on single samples rests on their mean errors.

use std::collections::BTreeMap;

use kconv_core::warning::Warning;
use kconv_store::Result;
use rayon::prelude::*;

use crate::measure::gaps::{self, Gaps};
use crate::measure::sums::Sums;
use crate::measure::{averaged, norms, outliers, verdict, warnings};
use crate::results::{Errors, Estimate, VariableErrors, Verdict};
use crate::sequence::{Moment, Sequence};

const SAMPLES_AT_ONCE: usize = 64;

/// At one moment.
pub struct Samples {
    /// The means of the samples' own.
    pub sums: Sums,
    /// For each variable, for each level.
    pub e1: Vec<Vec<Estimate>>,
    /// For each member of the chain.
    pub defects: Vec<[Estimate; 3]>,
    /// None before the final time.
    pub judged: Option<Judged>,
}

/// With one entry for each variable, but for the warnings.
pub struct Judged {
    pub rounding: Vec<f64>,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<Warning>,
}

struct Sample {
    sums: Sums,
    /// These two are empty before the final time.
    gaps: Vec<Vec<Gaps>>,
    doubts: Vec<Warning>,
}

/// What is kept of every sample, for one variable.
struct Kept {
    /// For each level.
    e1: Vec<f64>,
    /// For each member.
    sizes: Vec<f64>,
    /// For each member of the chain.
    variations: Vec<f64>,
    peak: f64,
}

/// A warning, as the first sample that raises it words it.
struct Doubt {
    first_sample: usize,
    warning: Warning,
    samples: usize,
}

pub fn measure(ensemble: &Sequence, moment: Moment) -> Result<Samples> {
    let samples = ensemble.samples();
    let share = 1.0 / samples as f64;
    let first = ensemble.sample(0)?;
    let variables = first.variables().len();
    let mut mean_sums = Sums::zero(&first);
    let mut mean_gaps = vec![vec![Gaps::default(); variables]; first.chain().len()];
    let mut kept: Vec<Vec<Kept>> = Vec::new();
    let mut defects = Vec::new();
    let mut doubts = BTreeMap::new();
    for start in (0..samples).step_by(SAMPLES_AT_ONCE) {
        let batch = (start..samples.min(start + SAMPLES_AT_ONCE)).into_par_iter();
        let batch = batch.map(|sample| Sample::of(&ensemble.sample(sample)?, moment));
        for (number, sample) in (start..).zip(batch.collect::<Result<Vec<_>>>()?) {
            mean_sums.merge(&sample.sums, share);
            for (mean, gaps) in mean_gaps.iter_mut().flatten().zip(sample.gaps.iter().flatten()) {
                mean.add(gaps, share);
            }
            kept.push(sample.kept());
            defects.push(sample.sums.errors().defects);
            for warning in sample.doubts {
                let kind = warning.kind.clone();
                let first = Doubt { first_sample: number, warning, samples: 0 };
                doubts.entry(kind).or_insert(first).samples += 1;
            }
        }
    }

    let e1 = |variable: usize, level: usize| {
        Estimate::of_mean(&Vec::from_iter(kept.iter().map(|sample| sample[variable].e1[level])))
    };
    let e1_of_levels =
        |variable| (0..first.levels().len()).map(|level| e1(variable, level)).collect();
    let defect = |member: usize, kind: usize| {
        Estimate::of_mean(&Vec::from_iter(defects.iter().map(|own| own[member][kind])))
    };
    let doubts = doubts.into_values().map(Doubt::warning).collect();
    Ok(Samples {
        e1: (0..variables).map(e1_of_levels).collect(),
        defects: (0..defects[0].len())
            .map(|member| [0, 1, 2].map(|kind| defect(member, kind)))
            .collect(),
        judged: (moment == Moment::Final)
            .then(|| judge(&first, mean_sums.errors(), mean_gaps, &kept, doubts)),
        sums: mean_sums,
    })
}

/// From the means of the samples' errors and gaps.
fn judge(
    first: &Sequence,
    mut errors: Errors,
    mut mean_gaps: Vec<Vec<Gaps>>,
    kept: &[Vec<Kept>],
    mut warnings: Vec<Warning>,
) -> Judged {
    // Sizes are medians, so that one huge sample cannot make the others' differences look small.
    for (variable, own) in errors.variables.iter_mut().enumerate() {
        for (member, size) in own.sizes.iter_mut().enumerate() {
            *size = median(kept.iter().map(|sample| sample[variable].sizes[member]).collect());
        }
        for (member, gaps) in mean_gaps.iter_mut().enumerate() {
            let variations = kept.iter().map(|sample| sample[variable].variations[member]);
            gaps[variable].variation = median(variations.collect());
        }
    }
    let averaged = averaged::of_variables(first, &errors, &mean_gaps);
    let judged = verdict::of_variables(first, &errors, &averaged);

    let peaks = |sample: &Vec<Kept>| sample.iter().map(|own| own.peak).collect();
    warnings.extend(outliers::of_samples(first, &kept.iter().map(peaks).collect::<Vec<_>>()));
    warnings.extend(judged.warning);
    Judged {
        rounding: (0..averaged.len()).map(|variable| errors.rounding(first, variable)).collect(),
        verdicts: judged.verdicts,
        warnings,
    }
}

impl Sample {
    fn of(sequence: &Sequence, moment: Moment) -> Result<Self> {
        let sums = norms::without_relative_entropy(sequence, moment)?;
        if moment != Moment::Final {
            return Ok(Self { sums, gaps: Vec::new(), doubts: Vec::new() });
        }
        let runs = sequence.members.iter().map(|member| (&member.entry.name, &member.run));
        Ok(Self {
            sums,
            gaps: gaps::measure(sequence, false)?.gaps,
            doubts: warnings::of_levels(&runs.collect::<Vec<_>>()),
        })
    }

    fn kept(&self) -> Vec<Kept> {
        let of_variable = |(variable, own): (usize, VariableErrors)| Kept {
            e1: own.errors[0].clone(),
            sizes: own.sizes,
            variations: self.gaps.iter().map(|member| member[variable].variation).collect(),
            peak: own.peaks.into_iter().fold(0.0, f64::max),
        };
        self.sums.errors().variables.into_iter().enumerate().map(of_variable).collect()
    }
}

impl Doubt {
    fn warning(self) -> Warning {
        let Self { first_sample, warning, samples } = self;
        let place = match samples {
            1 => format!("sample {first_sample}, {}", warning.place),
            _ => format!("{samples} samples, such as sample {first_sample}, {}", warning.place),
        };
        Warning { place, ..warning }
    }
}

/// The lower one, of an even number.
fn median(mut values: Vec<f64>) -> f64 {
    let middle = (values.len() - 1) / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
