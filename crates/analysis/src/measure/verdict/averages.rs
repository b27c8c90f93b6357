//! Whether the Cesàro averages converge. They are a sequence in the number of levels, not in k.

use crate::measure::power_law::FEWEST_LEVELS;
use crate::results::{AverageTrend, VariableErrors, halfway};

/// The later steps may be this many times the earlier ones, after the factor 1/j.
const BOUNDED: f64 = 1.5;
/// Steps that cancel leave at most this share of their sum.
const CANCELLING: f64 = 0.85;

/// Over the later half of the levels.
pub struct Averages {
    /// The numbers of levels at its start and its end.
    pub levels: [usize; 2],
    /// The sum of their steps, and the distance that those take them.
    pub path: f64,
    pub drift: f64,
    pub trend: AverageTrend,
}

impl Averages {
    /// The j-th level moves the average by about 1/j in any bounded sequence, and those steps have no
    /// finite sum. So they must also cancel.
    pub fn of(errors: &VariableErrors) -> Self {
        let steps = [vec![f64::NAN], errors.average_steps()].concat();
        let first_later = halfway(steps.len()) + 1;
        let largest = |levels: std::ops::Range<usize>| {
            levels.map(|index| (index + 1) as f64 * steps[index]).fold(0.0, f64::max)
        };
        let path: f64 = steps[first_later..].iter().sum();
        let drift = errors.average_drift;
        let are_bounded = largest(first_later..steps.len()) <= BOUNDED * largest(1..first_later);
        Self {
            levels: [first_later, steps.len()],
            path,
            drift,
            trend: match are_bounded && drift <= CANCELLING * path {
                _ if steps.len() < FEWEST_LEVELS => AverageTrend::TooFewLevels,
                true => AverageTrend::Settle,
                false => AverageTrend::StillMove,
            },
        }
    }
}
