//! Joins the verdict on single samples with what their statistics do.

use kconv_text::{counted, significant};

use crate::measure::power_law::{FEWEST_LEVELS, SLOWEST_FALL};
use crate::results::{Estimate, Finding, STATISTICS, Verdict};

/// With fewer, resampling says little about the noise.
const FEWEST_SAMPLES: usize = 10;
/// The noise must be this far below the first difference, or a stall could hide in it.
const CLEAR_OF_NOISE: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
enum Trend {
    Falls,
    /// From clearly above the noise.
    FallsIntoNoise,
    AlwaysInNoise,
    Stalls,
}

/// `differences` has one entry for each k, of which the first is none.
fn trend(ks: &[f64], differences: &[Estimate], rounding: f64) -> Trend {
    let last = differences[ks.len() - 1];
    if last.value <= rounding {
        return Trend::Falls;
    } else if last.is_within_noise() {
        let was_clear = differences[1..]
            .iter()
            .any(|own| own.value > CLEAR_OF_NOISE * last.noise.max(own.noise));
        return if was_clear { Trend::FallsIntoNoise } else { Trend::AlwaysInNoise };
    }
    // For each step in log k, so that the meshes need not be in one ratio.
    let point = |level: usize| {
        let step = (ks[level] / ks[level - 1]).ln();
        [ks[level].ln() - 0.5 * step, (differences[level].value / step).ln()]
    };
    let falls = |level: usize| {
        let [before, own] = [point(level - 1), point(level)];
        (before[1] - own[1]) / (own[0] - before[0]) >= SLOWEST_FALL
    };
    if falls(ks.len() - 1) && falls(ks.len() - 2) { Trend::Falls } else { Trend::Stalls }
}

pub fn combined(
    of_samples: Verdict,
    ks: &[f64],
    differences: &[Vec<Estimate>; 3],
    samples: usize,
    rounding: f64,
) -> Verdict {
    let Verdict { finding, reason, advice, .. } = of_samples.clone();
    let reason =
        format!("Single samples, in the mean over {}: {reason}", counted(samples as u64, "sample"));
    if !matches!(finding, Finding::NoStrongConvergence | Finding::Inconclusive)
        || ks.len() < FEWEST_LEVELS
    {
        return Verdict { reason, ..of_samples };
    }
    let trends = [0, 1, 2].map(|kind| trend(ks, &differences[kind], rounding));
    let described = |kind: usize| {
        let largest = differences[kind].iter().map(|own| own.value).fold(0.0, f64::max);
        let [largest, last] =
            [largest, differences[kind][ks.len() - 1].value].map(|x| significant(x, 2));
        let how = match trends[kind] {
            Trend::Falls => "falls",
            Trend::FallsIntoNoise => "falls into the sampling noise",
            Trend::AlwaysInNoise => "is never clear of the sampling noise",
            Trend::Stalls => "does not fall steadily",
        };
        format!("{} {how} (largest {largest}, last {last})", STATISTICS[kind].1)
    };
    let reason = format!("{reason} Between levels, {}.", [0, 1, 2].map(described).join("; "));
    let converge = samples >= FEWEST_SAMPLES
        && !trends.contains(&Trend::Stalls)
        && trends[2] != Trend::AlwaysInNoise;
    let noise = significant(differences[2][ks.len() - 1].noise, 2);
    let (finding, advice) = match finding {
        Finding::NoStrongConvergence if converge => (
            Finding::StatisticsConverge,
            format!("A change below the sampling noise, {noise} in W₁, could have been missed."),
        ),
        _ if converge => (
            finding,
            format!(
                "The statistics converge, as far as a noise of {noise} in W₁ lets one see. For single samples: {advice}"
            ),
        ),
        _ if trends.contains(&Trend::Stalls) => {
            (finding, format!("The statistics are not seen to converge. {advice}"))
        }
        _ => (finding, "To judge the statistics, add samples, or coarser meshes.".into()),
    };
    let cause = of_samples.cause.map(|cause| format!("in single samples {cause}"));
    Verdict { finding, reason, cause, advice, ..of_samples }
}
