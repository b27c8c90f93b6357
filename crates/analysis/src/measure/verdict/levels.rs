//! Whether the levels converge: their distances must fall as predicted, and leave little to move.

use kconv_core::text::significant;

use super::evidence::Evidence;
use super::prediction::Prediction;
use super::spread::Spread;
use crate::measure::power_law::{Curve, SLOWEST_FALL, remaining_error};
use crate::measure::reference::Kind;
use crate::results::Fall;

/// Of the field's variation. Levels that do not converge stay about that variation apart, and may
/// still draw together for an octave or two by chance.
const LARGEST_REMAINING_SHARE: f64 = 0.1;
/// Of the finest level's error: a reference with no more than this stands for the limit.
const SMALL_ERROR_SHARE: f64 = 0.4;
/// Levels that march one way have a straightness of 1, and unrelated ones of ½.
const STRAIGHT: f64 = 0.72;
/// The largest difference of a spike that is not resolved grows at the order 1.
const SHARPENING: f64 = 0.4;

/// The levels' way to their limit, if the prediction goes on coming true.
#[derive(Clone, Copy)]
pub struct Approach {
    pub order: f64,
    /// How far the finest level has left to move.
    pub remaining: f64,
}

#[derive(Clone, Copy)]
pub enum Behaviour {
    Converges(Approach),
    /// They draw together as predicted, but are still far apart.
    FarApart(Approach),
    Scatters,
    Unclear,
}

/// With the sentences that say why.
pub fn behaviour(evidence: &Evidence, spread: &Spread) -> (Behaviour, String) {
    let (behaviour, why) = match Prediction::of(spread.curve()) {
        None => (Behaviour::Unclear, "The meshes span too little to show a trend.".into()),
        Some(prediction) if prediction.came_true() => as_predicted(evidence, spread, prediction),
        Some(prediction) => not_as_predicted(evidence, spread.curve(), prediction),
    };
    (behaviour, format!("{} {why}", describe(spread)))
}

fn as_predicted(
    evidence: &Evidence,
    spread: &Spread,
    prediction: Prediction,
) -> (Behaviour, String) {
    let foreseen = format!("{}, and that held.", foresee(evidence, prediction));
    // The steps of piecewise constants fall as 1/k whatever the solver does, and may hide the rest.
    if let Some(Fall { ks: [k0, k1, k2], from, to, is_too_slow: true }) =
        evidence.averaged.last_fall
    {
        let [from, to] = [from, to].map(|distance| significant(distance, 3));
        let why = format!(
            "But the cell averages do not draw together: they differ by {from} between k = {k0} and {k1}, and by {to} between {k1} and {k2}."
        );
        return (Behaviour::Unclear, why);
    }
    // A last distance that is small by chance must not shrink what is left.
    let distance = prediction.found.max(prediction.predicted);
    let order = prediction.order;
    let approach = Approach { order, remaining: remaining_error(distance, spread.ratio, order) };
    let variation = evidence.variation();
    let left =
        format!("{foreseen} It has about {} left to move", significant(approach.remaining, 2));
    if approach.remaining <= LARGEST_REMAINING_SHARE * variation
        || nears_a_known_field(evidence, order)
    {
        return (Behaviour::Converges(approach), format!("{left}."));
    }
    let why = format!(
        "{left}, which is too much for a claim: the field itself varies by {}.",
        significant(variation, 2)
    );
    (Behaviour::FarApart(approach), why)
}

/// A constant, or a reference that is exact or far more accurate. The distance to such a field is an
/// error, so it need not be small to show convergence.
fn nears_a_known_field(evidence: &Evidence, order: f64) -> bool {
    let nears = |distances: Curve| {
        Prediction::of(distances).is_some_and(|prediction| prediction.came_true())
            && distances.last() <= 0.5 * distances.values[0]
    };
    let reference = evidence.reference;
    let is_reference_known =
        reference.kind != Kind::SameScheme && reference.error_share(order) <= SMALL_ERROR_SHARE;
    nears(Curve { ks: evidence.chain, values: &evidence.averaged.variations })
        || (is_reference_known && nears(evidence.e1()))
}

fn not_as_predicted(
    evidence: &Evidence,
    spreads: Curve,
    prediction: Prediction,
) -> (Behaviour, String) {
    if prediction.is_of_a_fall() {
        return (
            Behaviour::Unclear,
            format!("{}, and that failed.", foresee(evidence, prediction)),
        );
    }
    let falls_in_part = spreads.last_order().is_some_and(|order| order >= SLOWEST_FALL)
        || spreads.mean_order().is_some_and(|order| order >= 0.5 * SLOWEST_FALL);
    let nears_reference = evidence.reference.kind != Kind::SameScheme
        && Prediction::of(evidence.e1()).is_some_and(|prediction| prediction.came_true());
    let (behaviour, why) = if falls_in_part {
        (Behaviour::Unclear, "It falls in part, but not steadily.")
    } else if nears_reference || straightness(evidence) >= STRAIGHT || sharpens(evidence) {
        let why = "The levels move steadily one way, or sharpen, as they do while a flow is not yet resolved.";
        (Behaviour::Unclear, why)
    } else {
        (Behaviour::Scatters, "The levels scatter, with no common direction.")
    };
    (behaviour, why.into())
}

/// The direct distance across three levels over that by way of the middle one, for the last triples.
fn straightness(evidence: &Evidence) -> f64 {
    let of_triple = |j: usize| {
        evidence.distance(j - 2, j)
            / (evidence.distance(j - 2, j - 1) + evidence.distance(j - 1, j))
    };
    let last_triples = (2..evidence.chain.len()).rev().take(3).map(of_triple);
    let triples: Vec<f64> = last_triples.filter(|x| x.is_finite()).collect();
    triples.iter().sum::<f64>() / triples.len() as f64
}

fn sharpens(evidence: &Evidence) -> bool {
    let peaks = Curve { ks: &evidence.chain[1..], values: &evidence.errors.peak_differences[1..] };
    peaks.mean_order().is_some_and(|order| order <= -SHARPENING)
}

fn describe(spread: &Spread) -> String {
    let spreads = spread.curve();
    let [ratio, first, last] =
        [spread.ratio, spreads.values[0], spreads.last()].map(|x| significant(x, 3));
    let order = spreads.last_order().filter(|order| order.is_finite());
    let order = order.map_or(String::new(), |order| format!(" (last order {order:.2})"));
    format!(
        "The distance between levels a factor {ratio} apart goes from {first} to {last}{order}."
    )
}

fn foresee(evidence: &Evidence, prediction: Prediction) -> String {
    format!(
        "With the level {} left out, the others predict about {} or less",
        evidence.finest(),
        significant(prediction.predicted, 3)
    )
}
