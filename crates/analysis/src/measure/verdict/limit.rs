//! Whether levels that converge have the reference as their limit.

use super::evidence::Evidence;
use super::levels::Approach;
use super::spread::Spread;
use crate::measure::power_law::{Curve, HIGHEST_ORDER, SLOWEST_FALL, remaining_error};
use crate::measure::reference::Kind;
use crate::results::Finding;

/// E1's order may differ from the spread's by this, and by as much as the spread's has just changed.
const PACE_TOLERANCE: f64 = 0.1;
/// Cell averages depend on where a jump falls within its cell, so their orders are rougher.
const ROUGH_TOLERANCE: f64 = 0.6;

/// What is known of the limit of levels that converge.
#[derive(Clone, Copy)]
pub enum Limit {
    /// E1 keeps pace with the levels.
    IsReference,
    /// E1 is zero to rounding.
    EqualsReference,
    Elsewhere,
    Open(Obstacle),
}

/// Why the reference neither confirms nor refutes the limit.
#[derive(Clone, Copy)]
pub enum Obstacle {
    SameScheme,
    LessAccurateReference,
    OtherEquations,
    ErrorRises,
    ErrorLags,
    MayPassReference,
    AveragesLag,
}

/// The same for levels that agree to rounding.
#[derive(Clone, Copy)]
pub enum LimitOfEqualLevels {
    SameScheme,
    EqualsReference,
    /// E1 may be the reference's own error.
    WithinReferenceError,
    Elsewhere,
}

impl Limit {
    pub fn of(evidence: &Evidence, spread: &Spread, approach: Approach) -> Self {
        let reference = evidence.reference;
        let e1 = evidence.printed_e1();
        if reference.kind == Kind::SameScheme {
            Self::Open(Obstacle::SameScheme)
        } else if e1 <= evidence.rounding && e1 < 1e-3 * approach.remaining {
            Self::EqualsReference
        } else if reference.is_less_accurate {
            Self::Open(Obstacle::LessAccurateReference)
        } else if misses_reference(evidence, approach) || misses_exact_averages(evidence) {
            Self::Elsewhere
        } else if reference.solves_other_equations {
            Self::Open(Obstacle::OtherEquations)
        } else {
            objection(evidence, spread, approach).map_or(Self::IsReference, Self::Open)
        }
    }

    pub fn finding(self) -> Finding {
        match self {
            Self::IsReference | Self::EqualsReference => Finding::ConvergesToReference,
            Self::Elsewhere => Finding::ConvergesElsewhere,
            Self::Open(_) => Finding::ConvergesToUnknownLimit,
        }
    }
}

impl LimitOfEqualLevels {
    pub fn of(evidence: &Evidence) -> Self {
        let reference = evidence.reference;
        let has_own_error = reference.kind == Kind::Independent && reference.is_stepped;
        if reference.kind == Kind::SameScheme {
            Self::SameScheme
        } else if evidence.printed_e1() <= evidence.unseen_offset() {
            Self::EqualsReference
        } else if has_own_error && !reference.solves_other_equations {
            Self::WithinReferenceError
        } else {
            Self::Elsewhere
        }
    }

    pub fn finding(self) -> Finding {
        match self {
            Self::EqualsReference => Finding::ConvergesToReference,
            Self::Elsewhere => Finding::ConvergesElsewhere,
            Self::SameScheme | Self::WithinReferenceError => Finding::ConvergesToUnknownLimit,
        }
    }
}

/// Whether E1 stalls, at far more than the levels and the reference have left to move.
pub fn misses_reference(evidence: &Evidence, Approach { order, remaining }: Approach) -> bool {
    let reference = evidence.reference;
    let e1 = evidence.e1();
    reference.kind != Kind::SameScheme
        && !reference.may_be_less_accurate
        && e1.last() > (2.0 + reference.error_share(order)) * remaining
        && e1.last_order().is_some_and(|own| own < 0.5 * order)
}

/// The same for cell averages against an exact solution. They show an offset far below the steps that
/// make up most of E1.
fn misses_exact_averages(evidence: &Evidence) -> bool {
    let errors = Curve { ks: evidence.ks, values: &evidence.averaged.errors[0] };
    let Some(Approach { order, remaining }) = approach_of_averages(evidence) else { return false };
    evidence.reference.kind == Kind::Exact
        && errors.last() > 2.0 * remaining + evidence.unseen_offset() + evidence.doubt_of_error()
        && errors.last_order().is_some_and(|own| own.abs() < 0.5 * order)
}

/// At no more than first order. None unless the cell averages draw together.
fn approach_of_averages(evidence: &Evidence) -> Option<Approach> {
    let last = evidence.ks.len() - 1;
    let difference = evidence.averaged.differences[last];
    if difference <= evidence.rounding {
        return Some(Approach { order: HIGHEST_ORDER, remaining: difference });
    }
    evidence.error_of_averages()?;
    let orders = &evidence.averaged.orders[last - 1..=last];
    let order = orders.iter().copied().fold(HIGHEST_ORDER, f64::min);
    let ratio = evidence.ks[last] / evidence.ks[last - 1];
    (order >= SLOWEST_FALL)
        .then(|| Approach { order, remaining: remaining_error(difference, ratio, order) })
}

/// Why the errors do not fall as they would if the reference were the limit.
fn objection(evidence: &Evidence, spread: &Spread, approach: Approach) -> Option<Obstacle> {
    let reference = evidence.reference;
    let spreads = spread.curve();
    let order = spreads.last_order().unwrap_or(approach.order);
    let change = spreads.earlier_order().map(|earlier| (order - earlier).abs());
    // Where there is no reference's error to allow for, the roughness of the orders shows more.
    let roughness = if reference.kind == Kind::Exact { 2.0 } else { 1.0 } * PACE_TOLERANCE;
    let tolerance = roughness + change.map_or(PACE_TOLERANCE, |change| change.min(0.4));

    let share = reference.error_share(approach.order);
    // Even exact averages hide the steps of a level that is nearly as fine as they are.
    let hides_steps = reference.width_ratio > 0.51 && evidence.mesh_ratios[0] < 1.0;
    let blur = approach.remaining * if hides_steps { share.max(1.0) } else { share };
    let own_order = evidence.e1().last_order().unwrap_or(f64::NAN);
    let [lowest, highest] = evidence.e1().last_order_within(blur);
    let keeps_pace = own_order >= SLOWEST_FALL - PACE_TOLERANCE && highest >= order - tolerance;
    // Only a steady and lasting order places the limit well enough to say that it lies beyond.
    let is_limit_known = order <= HIGHEST_ORDER + PACE_TOLERANCE
        && change.is_none_or(|change| change <= PACE_TOLERANCE);
    if own_order < 0.0 {
        Some(Obstacle::ErrorRises)
    } else if !keeps_pace {
        Some(Obstacle::ErrorLags)
    } else if is_limit_known && lowest > order + tolerance {
        Some(Obstacle::MayPassReference)
    } else if !averages_keep_pace(evidence, approach.remaining, share) {
        Some(Obstacle::AveragesLag)
    } else {
        None
    }
}

/// The steps of piecewise constants may make up most of E1. Cell averages show an offset below them.
fn averages_keep_pace(evidence: &Evidence, remaining: f64, share: f64) -> bool {
    let errors = Curve { ks: evidence.ks, values: &evidence.averaged.errors[0] };
    let of_interpolation = evidence.doubt_of_error();
    if errors.last() <= evidence.unseen_offset() {
        true
    } else if let Some(estimate) = evidence.error_of_averages() {
        let order = evidence.averaged.orders[evidence.ks.len() - 1];
        let [_, highest] = errors.last_order_within(share * estimate + of_interpolation);
        highest >= order - ROUGH_TOLERANCE * (0.5 * order).max(1.0)
    } else {
        errors.last() <= of_interpolation.max(share * remaining)
            || errors.last_order().is_some_and(|order| order >= SLOWEST_FALL)
    }
}
