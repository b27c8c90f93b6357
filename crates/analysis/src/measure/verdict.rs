//! What the numbers of one variable support. `docs/method.md` states these rules for readers.
//!
//! E2 to E6 play no part in deciding: each compares a head with a sequence that contains it, so
//! they fall even when the reference is wrong.

use kconv_core::text::{counted, significant};
use kconv_stats::fit_order;

use crate::results::{Finding, Verdict, orders};

/// Three differences are the fewest that show a trend.
const FEWEST_LEVELS: usize = 4;
/// A fall slower than this order is not told apart from a stall.
const SLOWEST_FALL: f64 = 0.2;
/// Relative to the largest variable's norm.
const ROUNDING: f64 = 1e-12;

pub struct Evidence<'a> {
    pub ks: &'a [f64],
    pub e1: &'a [f64],
    /// ‖U_j − U_{j−1}‖, from the second level on.
    pub differences: &'a [f64],
    /// The same for the Cesàro averages.
    pub average_differences: &'a [f64],
    pub size: f64,
}

/// How a column of three or more values changes with k.
struct Trend {
    first: f64,
    last: f64,
    fitted: f64,
    last_order: f64,
    /// It still falls at the end, and either the fit is sure of a fall or every step shows one.
    falls: bool,
}

impl Trend {
    fn of(ks: &[f64], values: &[f64]) -> Self {
        let (orders, fit) = (orders(ks, values), fit_order(ks, values));
        let last_order = orders[orders.len() - 1];
        let is_sure = fit.and_then(|fit| fit.interval).is_some_and(|[low, _]| low > 0.0);
        let is_steady = orders[1..].iter().all(|&order| order >= SLOWEST_FALL);
        Self {
            first: values[0],
            last: values[values.len() - 1],
            fitted: fit.map_or(f64::NAN, |fit| fit.order),
            last_order,
            falls: last_order >= SLOWEST_FALL && (is_sure || is_steady),
        }
    }

    fn span(&self) -> String {
        format!("from {} to {}", significant(self.first, 3), significant(self.last, 3))
    }
}

pub fn judge(evidence: &Evidence) -> Verdict {
    let Evidence { ks, e1, differences, average_differences, size } = *evidence;
    let verdict = |finding, reason: String| Verdict { finding, reason };
    let count = ks.len();
    if count < FEWEST_LEVELS {
        let levels = counted(count as u64, "level");
        return verdict(
            Finding::TooFewLevels,
            format!("The study has {levels}, and a trend needs {FEWEST_LEVELS}."),
        );
    }
    let (steps, gap) = (Trend::of(&ks[1..], differences), Trend::of(ks, e1));
    let last_gap = significant(gap.last, 3);
    if steps.last <= ROUNDING * size {
        return if gap.last <= 10.0 * ROUNDING * size {
            verdict(
                Finding::ConvergesToReference,
                "The finest levels and the reference agree to rounding.".into(),
            )
        } else {
            verdict(
                Finding::ConvergesElsewhere,
                format!("The finest levels agree to rounding, but E1 stays at {last_gap}."),
            )
        };
    }
    if !steps.falls {
        let averages = Trend::of(&ks[1..], average_differences);
        let behaviour = match averages.falls {
            true => "do settle, though averaging j levels alone brings a factor 1/j",
            false => "do not settle steadily either",
        };
        let (steps, gap, averages) = (steps.span(), gap.span(), averages.span());
        return verdict(
            Finding::NoStrongConvergence,
            format!(
                "The differences between levels go {steps} without a steady fall, and E1 goes {gap}. The Cesàro \
                 averages {behaviour}: their differences go {averages}."
            ),
        );
    }

    // If the differences go on falling at this rate, their sum bounds how far the levels can still move.
    let rate = steps.fitted.min(steps.last_order).max(SLOWEST_FALL);
    let remaining = steps.last / ((ks[count - 1] / ks[count - 2]).powf(rate) - 1.0);
    let cauchy = format!(
        "The differences between levels fall {} (fitted order {:.2})",
        steps.span(),
        steps.fitted
    );
    let (is_out_of_reach, is_stalling) = (gap.last > 2.0 * remaining, gap.last_order < 0.5 * rate);
    let remaining = significant(remaining, 2);
    if is_out_of_reach && is_stalling {
        let reason = format!(
            "{cauchy}, which leaves them about {remaining} to move, but E1 stalls at {last_gap}. The reference's own \
             discretisation error is part of that gap."
        );
        verdict(Finding::ConvergesElsewhere, reason)
    } else if gap.falls && !is_stalling {
        let reason =
            format!("{cauchy}, and E1 falls {} (fitted order {:.2}).", gap.span(), gap.fitted);
        verdict(Finding::ConvergesToReference, reason)
    } else {
        let reason = format!(
            "{cauchy}. E1 goes {} and does not keep pace, while the levels have about {remaining} left to move. Add a \
             finer level, or refine the reference.",
            gap.span()
        );
        verdict(Finding::ConvergesToUnknownLimit, reason)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finding(levels: usize, e1: impl Fn(f64) -> f64, difference: impl Fn(f64) -> f64) -> Finding {
        let ks: Vec<f64> = (0..levels).map(|level| f64::from(32 << level)).collect();
        let e1: Vec<f64> = ks.iter().map(|&k| e1(k)).collect();
        let differences: Vec<f64> = ks[1..].iter().map(|&k| difference(k)).collect();
        judge(&Evidence {
            ks: &ks,
            e1: &e1,
            differences: &differences,
            average_differences: &differences,
            size: 1.0,
        })
        .finding
    }

    #[test]
    fn each_kind_of_sequence_gets_its_finding() {
        assert_eq!(finding(3, |k| 1.0 / k, |k| 1.0 / k), Finding::TooFewLevels);
        assert_eq!(finding(4, |k| 1.0 / k, |k| 1.0 / k), Finding::ConvergesToReference);
        assert_eq!(
            finding(6, |k| k.powf(-0.5), |k| 0.4 * k.powf(-0.5)),
            Finding::ConvergesToReference
        );
        assert_eq!(finding(6, |k| 0.07 + 1.0 / k, |k| 1.0 / k), Finding::ConvergesElsewhere);
        assert_eq!(finding(6, |_| 1e-3, |k| 1.0 / k), Finding::ConvergesToUnknownLimit);
        assert_eq!(finding(6, |k| 1.0 / k.ln(), |_| 0.1), Finding::NoStrongConvergence);
        assert_eq!(
            finding(6, |_| 0.1, |k| (1.0 / k).max(1.0 / 256.0)),
            Finding::NoStrongConvergence
        );
        assert_eq!(finding(5, |_| 0.0, |_| 0.0), Finding::ConvergesToReference);
        assert_eq!(finding(5, |_| 0.3, |_| 0.0), Finding::ConvergesElsewhere);
    }
}
