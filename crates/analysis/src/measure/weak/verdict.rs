//! Whether the averages over the boxes converge, for every number of boxes.

use kconv_text::significant;

use crate::measure::power_law::{Curve, FEWEST_LEVELS, SLOWEST_FALL, last_octaves, nearest_octave};
use crate::results::{Errors, Finding, VariableErrors};
use crate::sequence::Sequence;
use crate::weak::{BoxDistances, CoarseGrained, WeakFinding, WeakVerdict};

/// A few boxes may come close by chance, so this asks for more than a strong verdict does: from the
/// first of three stretches to the last, at least this order and this factor.
const LEAST_ORDER: f64 = 0.6;
const LEAST_FALL: f64 = 2.0;
/// Averages that keep more than this share of the levels' difference show nothing that the levels do not.
const MOST_KEPT: f64 = 0.25;
/// Waves at the scale of the mesh fail to cancel in about so many cells of a box.
const UNCANCELLED_CELLS: f64 = 2.0;
/// What they leave depends on where the boxes cut them, and falls unevenly. So then this fall is enough.
const LEAST_FALL_OF_WAVES: f64 = 1.5;

/// The ends of the last three octaves of the chain. If it has fewer, its last four members.
fn stretches(ks: &[f64]) -> [usize; 4] {
    let finest = ks.len() - 1;
    let by_octaves = last_octaves(ks).and_then(|[a, b, c]| Some([nearest_octave(ks, a)?, a, b, c]));
    by_octaves.unwrap_or([3, 2, 1, 0].map(|back| finest - back))
}

/// How far the levels move within a stretch, for each unit of ln k.
struct Pace {
    k: f64,
    distance: f64,
    rate: f64,
}

impl Pace {
    fn of(own: &BoxDistances, ks: &[f64], first: usize, last: usize) -> Self {
        let pairs = (first..=last).flat_map(|j| &own.distances[j][first..]);
        let distance = pairs.copied().fold(0.0, f64::max);
        Self {
            k: (ks[first] * ks[last]).sqrt(),
            distance,
            rate: distance / (ks[last] / ks[first]).ln(),
        }
    }

    fn order_from(&self, earlier: &Self) -> f64 {
        (earlier.rate / self.rate).ln() / (self.k / earlier.k).ln()
    }
}

/// With what was seen. `pointwise` has the distances without any averaging.
fn converges(
    own: &BoxDistances,
    boxes: usize,
    pointwise: &VariableErrors,
    ks: &[f64],
    rounding: f64,
) -> (bool, String) {
    let ends = stretches(ks);
    let [first, middle, last] = [0, 1, 2].map(|i| Pace::of(own, ks, ends[i], ends[i + 1]));
    if last.distance <= rounding {
        return (true, "the last levels agree to rounding".into());
    }
    let order = last.order_from(&first);
    let distance = significant(last.distance, 2);
    let kept = last.distance / pointwise.distances[ends[3]][ends[2]];
    let falls = order >= LEAST_ORDER
        && first.rate >= LEAST_FALL * last.rate
        && last.order_from(&middle) >= SLOWEST_FALL;
    let left_by_waves = (UNCANCELLED_CELLS * boxes as f64 / ks[ends[2]]).min(0.5 * MOST_KEPT);
    let falls_unevenly =
        kept <= left_by_waves && first.rate.max(middle.rate) >= LEAST_FALL_OF_WAVES * last.rate;
    let words = if falls && kept > MOST_KEPT {
        format!("fall with order {order:.2}, to {distance}, much as they do without averaging")
    } else if falls {
        format!("fall with order {order:.2}, to {distance}")
    } else if falls_unevenly {
        format!("fall unevenly to {distance}, which waves a few cells long would leave")
    } else {
        let [from, over] = [first, middle].map(|own| significant(own.distance, 2));
        format!("go from {from} over {over} to {distance}")
    };
    (
        (falls && kept <= MOST_KEPT) || falls_unevenly,
        format!("the differences between levels {words}"),
    )
}

pub fn of(
    sequence: &Sequence,
    errors: &Errors,
    all: &[CoarseGrained],
    variable: usize,
    strong: Finding,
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
    let converges_strongly = matches!(
        strong,
        Finding::ConvergesToReference
            | Finding::ConvergesElsewhere
            | Finding::ConvergesToUnknownLimit
    );
    if converges_strongly {
        parts.push("That follows from its strong convergence.".into());
    }
    let mut all_converge = true;
    for CoarseGrained { boxes, variables } in all {
        let (converges, words) =
            converges(&variables[variable], *boxes, &errors.variables[variable], &ks, rounding);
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
        if converges_strongly || all_converge {
            WeakFinding::Converges
        } else {
            WeakFinding::Inconclusive
        },
        parts.join(" "),
    )
}
