//! Whether the levels converge: their distances must fall as predicted, and leave little to move.

use super::evidence::Evidence;
use super::own_error::Vanishing;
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
/// Levels that move one way have a straightness of 1, and unrelated ones of ½.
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
    Converges(Prediction, Approach),
    /// They draw together as predicted, but are still far apart.
    FarApart(Prediction, Approach),
    Scatters,
    Unclear(Doubt),
}

#[derive(Clone, Copy)]
pub enum Doubt {
    MeshesSpanTooLittle,
    AveragesStayApart(Fall),
    PredictionFailed(Prediction),
    FallsInPart,
    /// The levels move one way, or sharpen.
    NotYetResolved,
}

pub fn behaviour(evidence: &Evidence, spread: &Spread) -> Behaviour {
    match Prediction::of(spread.curve()) {
        None => Behaviour::Unclear(Doubt::MeshesSpanTooLittle),
        Some(prediction) if prediction.came_true() => as_predicted(evidence, spread, prediction),
        Some(prediction) if prediction.is_of_a_fall() => {
            Behaviour::Unclear(Doubt::PredictionFailed(prediction))
        }
        Some(_) => without_a_fall(evidence, spread.curve()),
    }
}

/// Whether the distances between the levels stall or grow, clear of rounding.
pub fn stall(evidence: &Evidence) -> bool {
    Spread::of(evidence).is_some_and(|spread| {
        let spreads = spread.curve();
        spreads.last() > evidence.unseen_offset()
            && spreads.last_order().is_some_and(|order| order < SLOWEST_FALL)
            && Vanishing::of(evidence).is_none()
    })
}

fn as_predicted(evidence: &Evidence, spread: &Spread, prediction: Prediction) -> Behaviour {
    // The steps of piecewise constants fall as 1/k whatever the solver does, and may hide the rest.
    if let Some(fall) = evidence.averaged.last_fall
        && fall.is_too_slow
    {
        return Behaviour::Unclear(Doubt::AveragesStayApart(fall));
    }
    // A last distance that is small by chance must not shrink what is left.
    let distance = prediction.found.max(prediction.predicted);
    let order = prediction.order;
    let approach = Approach { order, remaining: remaining_error(distance, spread.ratio, order) };
    let is_close = approach.remaining <= LARGEST_REMAINING_SHARE * evidence.variation();
    if is_close || nears_a_known_field(evidence, order) {
        Behaviour::Converges(prediction, approach)
    } else {
        Behaviour::FarApart(prediction, approach)
    }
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

fn without_a_fall(evidence: &Evidence, spreads: Curve) -> Behaviour {
    let falls_in_part = spreads.last_order().is_some_and(|order| order >= SLOWEST_FALL)
        || spreads.mean_order().is_some_and(|order| order >= 0.5 * SLOWEST_FALL);
    let nears_reference = evidence.reference.kind != Kind::SameScheme
        && Prediction::of(evidence.e1()).is_some_and(|prediction| prediction.came_true());
    if falls_in_part {
        Behaviour::Unclear(Doubt::FallsInPart)
    } else if nears_reference || straightness(evidence) >= STRAIGHT || sharpens(evidence) {
        Behaviour::Unclear(Doubt::NotYetResolved)
    } else {
        Behaviour::Scatters
    }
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
