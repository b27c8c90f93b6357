//! Levels and samples whose values are out of all proportion to the others'.

use kconv_core::warning::Warning;
use kconv_text::significant;

use crate::results::Errors;
use crate::sequence::Sequence;

/// No refinement and no draw changes a field's largest value by this factor at once.
const GAP: f64 = 1e3;
const MOST_NAMED: usize = 5;

pub fn of_members(sequence: &Sequence, errors: &Errors) -> Option<Warning> {
    let peaks = |member: usize| errors.variables.iter().map(|own| own.peaks[member]).collect();
    let peaks: Vec<Vec<f64>> = (0..sequence.members.len()).map(peaks).collect();
    warning(sequence, &peaks, "level", |member| sequence.members[member].entry.name.to_string())
}

/// `peaks` has, for each sample, the largest |q| of each variable.
pub fn of_samples(sequence: &Sequence, peaks: &[Vec<f64>]) -> Option<Warning> {
    warning(sequence, peaks, "sample", |sample| sample.to_string())
}

/// For the first variable that has outliers.
fn warning(
    sequence: &Sequence,
    peaks: &[Vec<f64>],
    noun: &str,
    name: impl Fn(usize) -> String,
) -> Option<Warning> {
    sequence.variables().iter().enumerate().find_map(|(variable, symbol)| {
        let scale = |own: &Vec<f64>| sequence.scale(variable, |other| own[other]);
        let scales: Vec<f64> = peaks.iter().map(scale).collect();
        let usual = largest_before_a_gap(&scales)?;
        let outliers: Vec<usize> =
            (0..peaks.len()).filter(|&index| peaks[index][variable] > GAP * usual).collect();
        let largest = outliers.iter().map(|&index| peaks[index][variable]).reduce(f64::max)?;
        let mut names: Vec<String> = outliers.iter().take(MOST_NAMED).map(|&index| name(index)).collect();
        if outliers.len() > MOST_NAMED {
            names.push("…".into());
        }
        let text = format!(
            "|{symbol}| reaches {}, and stays within {} in the other {noun}s. A run that has blown up, or a \
             fill value, spoils every average that includes it: mend it, or leave it out.",
            significant(largest, 3),
            significant(usual, 3)
        );
        Some(Warning { place: format!("{noun} {}", names.join(", ")), ..Warning::new("outliers", text) })
    })
}

/// Looks from the median upwards.
fn largest_before_a_gap(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let upper_half = &sorted[(sorted.len() - 1) / 2..];
    let gap = upper_half.array_windows().find(|&&[low, high]| low > 0.0 && high > GAP * low)?;
    Some(gap[0])
}
