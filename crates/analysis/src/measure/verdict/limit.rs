//! Whether levels that converge have the reference as their limit.

use kconv_core::text::significant;

use super::evidence::Evidence;
use super::levels::SLOWEST_FALL;
use super::spread::Spread;
use crate::measure::power_law::Curve;
use crate::measure::reference::Kind;
use crate::results::{Finding, Verdict};

/// E1's order may differ from the spread's by this, and by as much as the spread's has just changed.
const PACE_TOLERANCE: f64 = 0.1;
/// Cell averages depend on where a jump falls within its cell, so their orders are rougher.
const ROUGH_TOLERANCE: f64 = 0.6;

/// `seen` says how the levels converge, which is at this `order`.
pub fn judge(evidence: &Evidence, spread: &Spread, order: f64, seen: String) -> Verdict {
    let (reference, e1) = (evidence.reference, evidence.e1());
    let finest = evidence.ks[evidence.ks.len() - 1];
    let remaining = spread.remaining(finest, order.min(1.0));
    let share = reference.error_share(order.min(1.0));
    let e1_order = e1.last_order().unwrap_or(f64::NAN);
    let [gap, left] = [significant(e1.last(), 3), significant(remaining, 2)];
    let seen = format!("{seen} That leaves the level {finest} about {left} to move.");
    let verdict = |finding, reason: &str, advice: &str| Verdict {
        finding,
        reason: format!("{seen} {reason}"),
        advice: advice.into(),
    };
    let open =
        |reason: &str, advice: &str| verdict(Finding::ConvergesToUnknownLimit, reason, advice);
    let confirmed = |reason: &str| {
        let missed = significant(e1.last() + remaining, 2);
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
    if e1.last() <= evidence.rounding && e1.last() < 1e-3 * remaining {
        return confirmed("E1 is zero to rounding.");
    }
    if reference.is_less_accurate {
        return open(
            "The reference is less accurate than that level, so it cannot confirm the limit.",
            "Refine the reference, or give an exact solution.",
        );
    }
    if e1.last() > (2.0 + share) * remaining && e1_order < 0.5 * order.min(1.0) {
        let advice = match reference.kind {
            Kind::Exact => "",
            _ if reference.solves_other_equations => "",
            _ => {
                "If the gap shrinks when the reference is refined, it is the reference's own error."
            }
        };
        return verdict(Finding::ConvergesElsewhere, &format!("E1 stalls at {gap}."), advice);
    }
    let next =
        format!("Add the level {}, with a reference at least four times as fine.", 2.0 * finest);
    let state = format!("E1 is {gap} (last order {e1_order:.2})");
    if reference.solves_other_equations {
        return open(&format!("{state}, and the reference solves other equations."), &next);
    }
    let change = spread
        .curve()
        .earlier_order()
        .map_or(PACE_TOLERANCE, |earlier| (order - earlier).abs().min(0.4));
    // Where there is no reference's error to allow for, the roughness of the orders shows more.
    let tolerance = change + PACE_TOLERANCE * if reference.kind == Kind::Exact { 2.0 } else { 1.0 };
    // Even exact averages hide the steps of a level that is nearly as fine as they are.
    let blur = remaining * if reference.width_ratio > 0.51 { share.max(1.0) } else { share };
    if e1_order < SLOWEST_FALL - PACE_TOLERANCE || !e1.keeps_pace(order, tolerance, blur) {
        let how = if e1_order > order {
            "faster, as when the levels pass the reference"
        } else {
            "slower"
        };
        open(&format!("{state}, and falls {how}."), &next)
    } else if !averages_keep_pace(evidence, remaining, share) {
        open(&format!("{state}, but the error of the cell averages does not keep pace."), &next)
    } else {
        let allowance = if share > 0.0 { ", allowing for the reference's own error" } else { "" };
        confirmed(&format!("{state}, and keeps pace{allowance}."))
    }
}

/// The steps of piecewise constants may make up most of E1. Cell averages show an offset below them.
fn averages_keep_pace(evidence: &Evidence, remaining: f64, share: f64) -> bool {
    let (averaged, last) = (evidence.averaged, evidence.ks.len() - 1);
    let errors = Curve { ks: evidence.ks, values: &averaged.errors[0] };
    let of_averaging = if evidence.is_nested_in_reference {
        0.0
    } else {
        remaining * evidence.reference.width_ratio
    };
    let order = averaged.orders[last];
    if errors.last() <= 10.0 * evidence.rounding {
        true
    } else if evidence.is_nested && order >= SLOWEST_FALL {
        let error = share * averaged.estimated_errors[last] + of_averaging;
        errors.keeps_pace(order, ROUGH_TOLERANCE * (0.5 * order).max(1.0), error)
    } else {
        errors.last() <= of_averaging.max(share * remaining)
            || errors.last_order().is_some_and(|order| order >= SLOWEST_FALL)
    }
}
