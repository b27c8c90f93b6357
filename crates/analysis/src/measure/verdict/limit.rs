//! Whether levels that converge have the reference as their limit.

use kconv_core::text::significant;

use super::evidence::Evidence;
use super::levels::Approach;
use super::spread::Spread;
use crate::measure::power_law::{Curve, HIGHEST_ORDER, SLOWEST_FALL};
use crate::measure::reference::Kind;
use crate::results::{Finding, Verdict};

/// E1's order may differ from the spread's by this, and by as much as the spread's has just changed.
const PACE_TOLERANCE: f64 = 0.1;
/// Cell averages depend on where a jump falls within its cell, so their orders are rougher.
const ROUGH_TOLERANCE: f64 = 0.6;

/// `seen` says how the levels converge.
pub fn judge(evidence: &Evidence, spread: &Spread, approach: Approach, seen: String) -> Verdict {
    let reference = evidence.reference;
    let e1 = evidence.e1();
    let verdict = |finding, reason: &str, advice: &str| Verdict {
        finding,
        reason: format!("{seen} {reason}"),
        advice: advice.into(),
    };
    let open =
        |reason: &str, advice: &str| verdict(Finding::ConvergesToUnknownLimit, reason, advice);
    let confirmed = |reason: &str| {
        let missed = significant(e1.last() + approach.remaining, 2);
        let advice = format!(
            "An offset in {} of up to {missed} (L¹) could have been missed.",
            evidence.name
        );
        verdict(Finding::ConvergesToReference, reason, &advice)
    };

    if reference.kind == Kind::SameScheme {
        return open(
            "The reference comes from the same scheme, and so is no independent evidence.",
            "To test the limit, take another scheme or an exact solution as the reference.",
        );
    }
    let printed = evidence.printed_e1();
    if printed <= evidence.rounding && printed < 1e-3 * approach.remaining {
        return confirmed("E1 is zero to rounding.");
    }
    if reference.is_less_accurate {
        return open(
            "The reference is less accurate than that level, so it cannot confirm the limit.",
            "Refine the reference, or give an exact solution.",
        );
    }
    let gap = significant(printed, 3);
    if misses_reference(evidence, approach) {
        let advice = if reference.kind == Kind::Exact || reference.solves_other_equations {
            ""
        } else {
            "If the gap shrinks when the reference is refined, it is the reference's own error."
        };
        return verdict(Finding::ConvergesElsewhere, &format!("Yet E1 is still {gap}."), advice);
    }
    let next = format!(
        "Add the level {}, with a reference at least four times as fine.",
        2.0 * evidence.finest()
    );
    let order = e1.last_order().unwrap_or(f64::NAN);
    let state = if e1.last() > 1.05 * printed {
        let whole = significant(e1.last(), 2);
        format!(
            "E1 is {gap}, or {whole} with the steps that the reference's cells hide (last order {order:.2})"
        )
    } else {
        format!("E1 is {gap} (last order {order:.2})")
    };
    if reference.solves_other_equations {
        return open(&format!("{state}, and the reference solves other equations."), &next);
    }
    match objection(evidence, spread, approach) {
        Some(objection) => open(&format!("{state}, {objection}."), &next),
        None if reference.kind == Kind::Exact => confirmed(&format!("{state}, and keeps pace.")),
        None => {
            confirmed(&format!("{state}, and keeps pace, allowing for the reference's own error."))
        }
    }
}

/// Whether E1 stalls, at far more than the levels and the reference have left to move.
pub fn misses_reference(evidence: &Evidence, Approach { order, remaining }: Approach) -> bool {
    let reference = evidence.reference;
    let e1 = evidence.e1();
    reference.kind != Kind::SameScheme
        && !reference.is_less_accurate
        && e1.last() > (2.0 + reference.error_share(order)) * remaining
        && e1.last_order().is_some_and(|own| own < 0.5 * order)
}

/// Why the errors do not fall as they would if the reference were the limit.
fn objection(evidence: &Evidence, spread: &Spread, approach: Approach) -> Option<&'static str> {
    let reference = evidence.reference;
    let spreads = spread.curve();
    let order = spreads.last_order().unwrap_or(approach.order);
    let change = spreads.earlier_order().map(|earlier| (order - earlier).abs());
    // Where there is no reference's error to allow for, the roughness of the orders shows more.
    let roughness = if reference.kind == Kind::Exact { 2.0 } else { 1.0 } * PACE_TOLERANCE;
    let tolerance = roughness + change.map_or(PACE_TOLERANCE, |change| change.min(0.4));

    let share = reference.error_share(approach.order);
    // Even exact averages hide the steps of a level that is nearly as fine as they are.
    let blur =
        approach.remaining * if reference.width_ratio > 0.51 { share.max(1.0) } else { share };
    let own_order = evidence.e1().last_order().unwrap_or(f64::NAN);
    let [lowest, highest] = evidence.e1().last_order_within(blur);
    let keeps_pace = own_order >= SLOWEST_FALL - PACE_TOLERANCE && highest >= order - tolerance;
    // Only a steady and lasting order places the limit well enough to say that it lies beyond.
    let is_limit_known = order <= HIGHEST_ORDER + PACE_TOLERANCE
        && change.is_none_or(|change| change <= PACE_TOLERANCE);
    if own_order < 0.0 {
        Some("and rises")
    } else if !keeps_pace {
        Some("and falls more slowly than the levels draw together")
    } else if is_limit_known && lowest > order + tolerance {
        Some("but the levels have farther than that to go, and so may pass the reference")
    } else if !averages_keep_pace(evidence, approach.remaining, share) {
        Some("but the error of the cell averages does not keep pace")
    } else {
        None
    }
}

/// The steps of piecewise constants may make up most of E1. Cell averages show an offset below them.
fn averages_keep_pace(evidence: &Evidence, remaining: f64, share: f64) -> bool {
    let errors = Curve { ks: evidence.ks, values: &evidence.averaged.errors[0] };
    let of_averaging = if evidence.is_nested_in_reference {
        0.0
    } else {
        remaining * evidence.reference.width_ratio
    };
    if errors.last() <= 10.0 * evidence.rounding {
        true
    } else if let Some(estimate) = evidence.error_of_averages() {
        let order = evidence.averaged.orders[evidence.ks.len() - 1];
        let [_, highest] = errors.last_order_within(share * estimate + of_averaging);
        highest >= order - ROUGH_TOLERANCE * (0.5 * order).max(1.0)
    } else {
        errors.last() <= of_averaging.max(share * remaining)
            || errors.last_order().is_some_and(|order| order >= SLOWEST_FALL)
    }
}
