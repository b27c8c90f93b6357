//! Each sample as a study of its own. The verdict on single samples rests on their mean errors.

use std::collections::BTreeMap;

use kconv_store::Result;
use rayon::prelude::*;

use crate::measure::sums::Sums;
use crate::measure::{averaged, norms, outliers, verdict, warnings};
use crate::results::{Errors, Estimate, Verdict};
use crate::sequence::{Moment, Sequence};

const SAMPLES_AT_ONCE: usize = 64;

/// With one entry for each variable, but for the warnings.
pub struct Samples {
    /// For each level: the mean of the samples' own E1.
    pub errors: Vec<Vec<Estimate>>,
    pub rounding: Vec<f64>,
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<String>,
}

struct Sample {
    sums: Sums,
    gaps: Vec<Vec<[f64; 4]>>,
    doubts: Vec<Option<String>>,
}

/// What is kept of every sample, for one variable.
struct Kept {
    /// For each level.
    e1: Vec<f64>,
    /// For each member.
    sizes: Vec<f64>,
    peak: f64,
}

/// A warning, as the first sample that raises it words it.
struct Doubt {
    first_sample: usize,
    text: String,
    samples: usize,
}

pub fn measure(ensemble: &Sequence) -> Result<Samples> {
    let samples = ensemble.samples();
    let share = 1.0 / samples as f64;
    let first = ensemble.sample(0)?;
    let variables = first.variables().len();
    let mut mean_sums = Sums::zero(&first);
    let mut mean_gaps = vec![vec![[0.0; 4]; variables]; first.levels().len()];
    let mut kept: Vec<Vec<Kept>> = Vec::new();
    let mut doubts = BTreeMap::new();
    for start in (0..samples).step_by(SAMPLES_AT_ONCE) {
        let batch = (start..samples.min(start + SAMPLES_AT_ONCE)).into_par_iter();
        let batch = batch.map(|sample| Sample::of(&ensemble.sample(sample)?));
        for (number, sample) in (start..).zip(batch.collect::<Result<Vec<_>>>()?) {
            mean_sums.merge(&sample.sums, share);
            let gaps = sample.gaps.iter().flatten().flatten();
            for (mean, gap) in mean_gaps.iter_mut().flatten().flatten().zip(gaps) {
                *mean += share * gap;
            }
            kept.push(Kept::of(sample.sums.errors()));
            for (kind, text) in sample.doubts.into_iter().enumerate() {
                let Some(text) = text else { continue };
                let first = Doubt { first_sample: number, text, samples: 0 };
                doubts.entry(kind).or_insert(first).samples += 1;
            }
        }
    }

    // Sizes are medians, so that one huge sample cannot make the others' differences look like rounding.
    let mut errors = mean_sums.errors();
    for (variable, own) in errors.variables.iter_mut().enumerate() {
        for (member, size) in own.sizes.iter_mut().enumerate() {
            *size = median(kept.iter().map(|sample| sample[variable].sizes[member]).collect());
        }
    }
    let averaged = averaged::from_gaps(&first, &errors, &mean_gaps);
    let judged = verdict::of_variables(&first, &errors, &averaged);

    let peaks = |sample: &Vec<Kept>| sample.iter().map(|own| own.peak).collect();
    let mut warnings: Vec<String> = doubts.into_values().map(Doubt::warning).collect();
    warnings.extend(outliers::of_samples(&first, &kept.iter().map(peaks).collect::<Vec<_>>()));
    warnings.extend(judged.warning);
    let e1 = |variable: usize, level: usize| {
        Estimate::of_mean(&kept.iter().map(|sample| sample[variable].e1[level]).collect::<Vec<_>>())
    };
    let e1_of_levels =
        |variable| (0..first.levels().len()).map(|level| e1(variable, level)).collect();
    Ok(Samples {
        errors: (0..variables).map(e1_of_levels).collect(),
        rounding: (0..variables).map(|variable| errors.rounding(&first, variable)).collect(),
        verdicts: judged.verdicts,
        warnings,
    })
}

impl Sample {
    fn of(sequence: &Sequence) -> Result<Self> {
        let runs = sequence.members.iter().map(|member| (member.entry.name.as_str(), &member.run));
        Ok(Self {
            sums: norms::measure_without_gas(sequence, Moment::Final)?,
            gaps: averaged::gaps_of_levels(sequence)?,
            doubts: warnings::by_doubt(&runs.collect::<Vec<_>>()),
        })
    }
}

impl Kept {
    fn of(errors: Errors) -> Vec<Self> {
        let each = errors.variables.into_iter().map(|own| {
            let [e1, ..] = own.errors;
            Self { e1, sizes: own.sizes, peak: own.peaks.into_iter().fold(0.0, f64::max) }
        });
        each.collect()
    }
}

impl Doubt {
    fn warning(self) -> String {
        let Self { first_sample, text, samples } = self;
        match samples {
            1 => format!("sample {first_sample}, {text}"),
            _ => format!("{samples} samples, such as sample {first_sample}, {text}"),
        }
    }
}

/// The lower one, of an even number.
fn median(mut values: Vec<f64>) -> f64 {
    let middle = (values.len() - 1) / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
