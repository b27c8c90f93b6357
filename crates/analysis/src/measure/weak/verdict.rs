//! Whether the averages over the boxes converge, for every number of boxes.

use kconv_core::text::significant;

use crate::measure::power_law::{Curve, FEWEST_LEVELS, SLOWEST_FALL};
use crate::results::Errors;
use crate::sequence::Sequence;
use crate::weak::{BoxDistances, CoarseGrained, WeakFinding, WeakVerdict};

/// Over the last two octaves. A few boxes may come close by chance, so this asks for more than a strong verdict does.
const LEAST_MEAN_ORDER: f64 = 0.6;

/// For each member but the last, its largest distance from a later one.
fn spread(own: &BoxDistances) -> Vec<f64> {
    let count = own.distances.len();
    let largest = |i: usize| (i + 1..count).map(|j| own.distances[j][i]).fold(0.0, f64::max);
    (0..count - 1).map(largest).collect()
}

pub fn of(
    sequence: &Sequence,
    errors: &Errors,
    all: &[CoarseGrained],
    variable: usize,
) -> WeakVerdict {
    let rounding = errors.rounding(sequence, variable);
    let e1 = Curve { ks: &sequence.ks(), values: &errors.variables[variable].errors[0] };
    let e1_stalls =
        e1.last() > rounding && e1.mean_order().is_some_and(|order| order < SLOWEST_FALL);
    let verdict = |finding, reason| WeakVerdict { finding, e1_stalls, reason };
    let ks = sequence.chain_ks();
    if ks.len() < FEWEST_LEVELS {
        return verdict(WeakFinding::TooFewLevels, format!("It takes {FEWEST_LEVELS} levels."));
    }
    let mut parts = Vec::new();
    let mut all_converge = true;
    for CoarseGrained { boxes, variables } in all {
        let values = spread(&variables[variable]);
        let curve = Curve { ks: &ks[..values.len()], values: &values };
        let orders = curve.last_order().zip(curve.earlier_order());
        let (converges, words) = match orders {
            _ if curve.last() <= rounding => (true, "the last levels agree to rounding".into()),
            Some((last, earlier)) => (
                last.min(earlier) >= SLOWEST_FALL && 0.5 * (last + earlier) >= LEAST_MEAN_ORDER,
                format!(
                    "the levels' distances change with the orders {earlier:.2} and {last:.2}, to {}",
                    significant(curve.last(), 2)
                ),
            ),
            None => (false, "the meshes span too few octaves".into()),
        };
        all_converge &= converges;
        parts.push(format!("Over {boxes} boxes {words}."));
    }
    let last_error = all[all.len() - 1].variables[variable].errors[sequence.levels().len() - 1];
    parts.push(format!(
        "There the last level is {} from the reference, and E1 {} {}.",
        significant(last_error, 2),
        if e1_stalls { "stalls at" } else { "is" },
        significant(e1.last(), 2)
    ));
    verdict(
        if all_converge { WeakFinding::Converges } else { WeakFinding::Inconclusive },
        parts.join(" "),
    )
}
