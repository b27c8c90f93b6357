//! Whether the levels converge.

use kconv_core::text::significant;

use super::evidence::Evidence;
use super::spread::Spread;
use crate::measure::power_law::Curve;
use crate::measure::reference::Kind;

/// A fall slower than this order is not told apart from a stall.
pub const SLOWEST_FALL: f64 = 0.25;
/// One order alone shows no trend, and so must be this large.
const SLOWEST_SINGLE_FALL: f64 = 0.4;
/// An order below this share of the one before suggests a floor under the spread.
const STEADY_SHARE: f64 = 0.62;
/// An order this far above the one before may be chance.
const LARGEST_RISE: f64 = 0.35;
/// A spread that falls slowly, or is still above its start, must be down to this share of its peak.
const RECOVERED: f64 = 0.5;
/// Levels that march one way have a straightness of 1, and unrelated ones of ½.
const STRAIGHT: f64 = 0.72;
/// The largest difference of a spike that is not resolved grows at the order 1.
const SHARPENING: f64 = 0.4;

#[derive(Clone, Copy, PartialEq)]
pub enum Behaviour {
    Converges {
        order: f64,
    },
    Scatters,
    /// With what was seen.
    Unclear(&'static str),
}

/// Piecewise constants keep no order above 1, so a higher one is passing.
fn lasting(order: f64) -> f64 {
    order.min(1.0)
}

pub fn behaviour(evidence: &Evidence, spread: &Spread) -> Behaviour {
    let spreads = spread.curve();
    let (Some(order), Some(mean_order)) = (spreads.last_order(), spreads.mean_order()) else {
        return Behaviour::Unclear("The meshes span too little to show a trend.");
    };
    let nears_reference =
        evidence.reference.kind != Kind::SameScheme && falls_steadily(evidence.e1());
    let converges = match spreads.earlier_order() {
        None => order >= SLOWEST_SINGLE_FALL && is_ordered(evidence),
        Some(earlier) => {
            let is_regular = earlier >= SLOWEST_FALL && lasting(order) <= earlier + LARGEST_RISE;
            order >= SLOWEST_FALL.max(STEADY_SHARE * lasting(earlier))
                && ((is_regular && is_ordered(evidence) && !lingers(spreads, order))
                    || nears_reference)
        }
    };
    if converges {
        Behaviour::Converges { order }
    } else if order >= SLOWEST_FALL || mean_order >= 0.5 * SLOWEST_FALL {
        Behaviour::Unclear("It falls in part, but not steadily.")
    } else if nears_reference || straightness(evidence) >= STRAIGHT || sharpens(evidence) {
        Behaviour::Unclear(
            "The levels move steadily one way, or sharpen, as they do while a flow is not yet resolved.",
        )
    } else {
        Behaviour::Scatters
    }
}

/// As the spread does when an instability has set in and saturates.
fn lingers(spreads: Curve, order: f64) -> bool {
    let peak = spreads.values.iter().copied().fold(0.0, f64::max);
    let is_doubtful = order < SLOWEST_SINGLE_FALL || spreads.last() > spreads.values[0];
    is_doubtful && spreads.last() > RECOVERED * peak
}

fn falls_steadily(curve: Curve) -> bool {
    curve.last_order().zip(curve.earlier_order()).is_some_and(|(last, earlier)| {
        earlier >= SLOWEST_FALL && last >= SLOWEST_FALL.max(STEADY_SHARE * lasting(earlier))
    })
}

/// Whether the coarser of the last levels are the farther from the finest.
fn is_ordered(evidence: &Evidence) -> bool {
    let last = evidence.chain.len() - 1;
    (last.saturating_sub(3)..last - 1)
        .all(|i| evidence.distance(i, last) >= 0.9 * evidence.distance(i + 1, last))
}

/// The direct distance across three levels over that by way of the middle one, for the last triples.
fn straightness(evidence: &Evidence) -> f64 {
    let of_triple = |j: usize| {
        evidence.distance(j - 2, j)
            / (evidence.distance(j - 2, j - 1) + evidence.distance(j - 1, j))
    };
    let triples: Vec<f64> =
        (2..evidence.chain.len()).rev().take(3).map(of_triple).filter(|x| x.is_finite()).collect();
    triples.iter().sum::<f64>() / triples.len() as f64
}

fn sharpens(evidence: &Evidence) -> bool {
    let peaks = Curve { ks: &evidence.chain[1..], values: &evidence.errors.peak_differences[1..] };
    peaks.mean_order().is_some_and(|order| order <= -SHARPENING)
}

/// The first sentence of a reason.
pub fn describe(spread: &Spread) -> String {
    let spreads = spread.curve();
    let [ratio, first, last] =
        [spread.ratio, spreads.values[0], spreads.last()].map(|x| significant(x, 3));
    let order = spreads.last_order().filter(|order| order.is_finite());
    let order = order.map_or(String::new(), |order| format!(" (last order {order:.2})"));
    format!(
        "The distance between levels a factor {ratio} apart goes from {first} to {last}{order}."
    )
}
