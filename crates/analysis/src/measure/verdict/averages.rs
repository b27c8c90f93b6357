//! Whether the Cesàro averages converge. They are a sequence in the number of levels, not in k.

use kconv_core::text::significant;

use crate::results::{VariableErrors, halfway};

/// The later steps may be this many times the earlier ones, after the factor 1/j.
const BOUNDED: f64 = 1.5;
/// Steps that cancel leave at most this share of their sum.
const CANCELLING: f64 = 0.85;

/// The j-th level moves the average by about 1/j in any bounded sequence, and those steps have no
/// finite sum. So they must also cancel.
pub fn describe(errors: &VariableErrors) -> String {
    let steps = &errors.average_differences;
    let (count, first_later) = (steps.len(), halfway(steps.len()) + 1);
    let largest = |levels: std::ops::Range<usize>| {
        levels.map(|index| (index + 1) as f64 * steps[index]).fold(0.0, f64::max)
    };
    let path: f64 = steps[first_later..].iter().sum();
    let settles = largest(first_later..count) <= BOUNDED * largest(1..first_later)
        && errors.average_drift <= CANCELLING * path;
    let [drift, path] = [errors.average_drift, path].map(|length| significant(length, 3));
    let behaviour = if settles { "do settle" } else { "are still moving" };
    format!(
        "The Cesàro averages {behaviour}: from {first_later} to {count} levels their steps sum to {path}, and take them {drift} away."
    )
}
