//! A conclusion in words. Nothing is decided here.

use kconv_text::{capitalised, counted, order_label, significant};

use super::averages::Averages;
use super::conclusion::Conclusion;
use super::evidence::Evidence;
use super::levels::{Approach, Behaviour, Doubt};
use super::limit::{Limit, LimitOfEqualLevels, Obstacle};
use super::own_error::Vanishing;
use super::prediction::Prediction;
use super::spread::Spread;
use crate::measure::power_law::FEWEST_LEVELS;
use crate::measure::reference::Kind;
use crate::results::{AverageTrend, Fall, Finding, Verdict};

const TAKE_ANOTHER_REFERENCE: &str =
    "To test the limit, take another scheme or an exact solution as the reference.";
const REFINE_REFERENCE: &str = "Refine the reference, or give an exact solution.";

pub fn too_few_levels(evidence: &Evidence) -> Verdict {
    let levels = counted(evidence.chain.len() as u64, "level");
    Verdict {
        finding: Finding::TooFewLevels,
        reason: format!("The study has {levels}, and a trend needs {FEWEST_LEVELS}."),
        cause: Some(format!("the study has {levels}, and a trend needs {FEWEST_LEVELS}")),
        averages: AverageTrend::TooFewLevels,
        average_steps: evidence.errors.average_steps(),
        advice: format!("Add {}, finer or coarser.", evidence.naming.plural()),
    }
}

pub fn verdict(
    evidence: &Evidence,
    spread: &Spread,
    behaviour: Behaviour,
    conclusion: Conclusion,
) -> Verdict {
    let seen = format!("{} {}", of_spread(spread), of_behaviour(evidence, behaviour));
    let averages = Averages::of(evidence.errors);
    let [levels, finest] = [evidence.naming.plural().into(), finer(evidence, 1.0)];
    let (reason, advice) = match conclusion {
        Conclusion::Vanishes(Vanishing { error, order }) => (
            match order {
                Some(order) => format!(
                    "In the levels' own terms the error falls to {}, at the order {}.",
                    significant(error, 3),
                    order_label(order)
                ),
                None => "In the levels' own terms the error is zero to rounding.".into(),
            },
            of_unseen_offset(evidence, (2.0 * error).max(evidence.unseen_offset())),
        ),
        Conclusion::Converges(approach, limit) => (
            format!("{seen} {}", of_limit(evidence, limit)),
            advice_on_limit(evidence, approach, limit),
        ),
        Conclusion::EqualLevels(limit) => of_equal_levels(evidence, limit),
        Conclusion::Scatters => (
            format!("{seen} {}", of_averages(&averages)),
            format!("This is evidence from the {levels} up to {finest}, and no proof."),
        ),
        Conclusion::MissesReference => (
            format!("{seen} {}", of_limit(evidence, Limit::Elsewhere)),
            "See whether the reference solves the same problem.".into(),
        ),
        Conclusion::Inconclusive => {
            (format!("{seen} {}", of_averages(&averages)), add_two_levels(evidence))
        }
    };
    let (cause, trend) = match conclusion {
        _ if conclusion.claims_convergence() => (None, AverageTrend::FollowTheLevels),
        _ => (Some(cause(behaviour)), averages.trend),
    };
    Verdict {
        finding: conclusion.finding(),
        reason,
        cause: cause.map(String::from),
        averages: trend,
        average_steps: evidence.errors.average_steps(),
        advice,
    }
}

/// Of a variable that would converge, were it not for the `other` one.
pub fn held_back(
    evidence: &Evidence,
    spread: &Spread,
    conclusion: Conclusion,
    other: &str,
) -> Verdict {
    let cause = format!(
        "the levels draw together, but those of `{other}` do not, and the variables of a gas are coupled"
    );
    let is_elsewhere = conclusion.finding().rejects_reference();
    let averages = Averages::of(evidence.errors);
    let mut reason = format!("{} {}.", of_spread(spread), capitalised(&cause));
    if is_elsewhere {
        reason += &format!(" {}", of_limit(evidence, Limit::Elsewhere));
    }
    Verdict {
        finding: if is_elsewhere { Finding::MissesReference } else { Finding::Inconclusive },
        reason,
        cause: Some(cause),
        averages: if averages.path <= evidence.rounding {
            AverageTrend::Settle
        } else {
            averages.trend
        },
        average_steps: evidence.errors.average_steps(),
        advice: add_two_levels(evidence),
    }
}

/// The name of a level that is so many times finer than the finest.
fn finer(evidence: &Evidence, factor: f64) -> String {
    let finest = evidence.finest();
    evidence
        .naming
        .number(factor * if evidence.naming.0.is_some() { finest } else { finest.round() })
}

fn add_two_levels(evidence: &Evidence) -> String {
    format!("Add the levels {} and {}.", finer(evidence, 2.0), finer(evidence, 4.0))
}

fn cause(behaviour: Behaviour) -> &'static str {
    match behaviour {
        Behaviour::Converges(..) | Behaviour::FarApart(..) => {
            "the levels draw together, but are still too far apart for a claim"
        }
        Behaviour::Scatters => "the levels stay apart, with no common direction",
        Behaviour::Unclear(Doubt::MeshesSpanTooLittle) => {
            "the levels span too little to show a trend"
        }
        Behaviour::Unclear(Doubt::AveragesStayApart(_)) => {
            "in their own terms the levels do not draw together"
        }
        Behaviour::Unclear(Doubt::PredictionFailed(_)) => {
            "the finest level moved farther than the others predict"
        }
        Behaviour::Unclear(Doubt::FallsInPart) => {
            "the distance between levels falls, but not steadily"
        }
        Behaviour::Unclear(Doubt::NotYetResolved) => {
            "the levels still move one way or sharpen, as they do before a flow is resolved"
        }
    }
}

fn of_spread(spread: &Spread) -> String {
    let spreads = spread.curve();
    let [ratio, first, last] =
        [spread.ratio, spreads.values[0], spreads.last()].map(|x| significant(x, 3));
    let order = match spreads.last_order() {
        Some(order) if order.is_finite() => format!(" (last order {})", order_label(order)),
        _ => String::new(),
    };
    format!(
        "The distance between levels a factor {ratio} apart goes from {first} to {last}{order}."
    )
}

fn of_behaviour(evidence: &Evidence, behaviour: Behaviour) -> String {
    let predicted = |prediction: Prediction| {
        let value = significant(prediction.bound(), 3);
        format!(
            "With the level {} left out, the others predict {value} or less",
            finer(evidence, 1.0)
        )
    };
    let held = |prediction, approach: Approach| {
        let remaining = significant(approach.remaining, 2);
        format!("{}, and that held. It has about {remaining} left to move", predicted(prediction))
    };
    match behaviour {
        Behaviour::Converges(prediction, approach) => format!("{}.", held(prediction, approach)),
        Behaviour::FarApart(prediction, approach) => format!(
            "{}, which is too much for a claim: the field itself varies by {}.",
            held(prediction, approach),
            significant(evidence.variation(), 2)
        ),
        Behaviour::Scatters => "The levels scatter, with no common direction.".into(),
        Behaviour::Unclear(Doubt::MeshesSpanTooLittle) => "The levels span too little to show a trend.".into(),
        Behaviour::Unclear(Doubt::AveragesStayApart(Fall { ks, from, to, .. })) => {
            let [k0, k1, k2] = ks.map(|k| evidence.naming.number(k));
            let symbol = evidence.naming.symbol();
            let [from, to] = [from, to].map(|distance| significant(distance, 3));
            format!(
                "But in their own terms the levels do not draw together: they differ by {from} between {symbol} = {k0} and {k1}, \
                 and by {to} between {k1} and {k2}."
            )
        }
        Behaviour::Unclear(Doubt::PredictionFailed(prediction)) => format!("{}, and that failed.", predicted(prediction)),
        Behaviour::Unclear(Doubt::FallsInPart) => "It falls in part, but not steadily.".into(),
        Behaviour::Unclear(Doubt::NotYetResolved) => {
            "The levels move steadily one way, or sharpen, as they do while a flow is not yet resolved.".into()
        }
    }
}

fn of_averages(averages: &Averages) -> String {
    let &Averages { levels: [first, last], path, drift, trend } = averages;
    let [drift, path] = [drift, path].map(|length| significant(length, 3));
    let behaviour = match trend {
        AverageTrend::TooFewLevels => {
            return "The Cesàro averages hold too few levels for a trend.".into();
        }
        AverageTrend::Settle => "do settle",
        _ => "are still moving",
    };
    format!(
        "The Cesàro averages {behaviour}: from {first} to {last} levels their steps sum to {path}, and take them \
         {drift} away."
    )
}

fn of_limit(evidence: &Evidence, limit: Limit) -> String {
    let e1_and = |remark: &str| format!("{}, {remark}.", of_e1(evidence));
    match limit {
        Limit::IsReference if evidence.reference.kind == Kind::Exact => e1_and("and keeps pace"),
        Limit::IsReference => e1_and("and keeps pace, allowing for the reference's own error"),
        Limit::EqualsReference => "E1 is zero to rounding.".into(),
        Limit::Elsewhere if evidence.reference.kind == Kind::Exact => {
            let error = evidence.averaged.errors[0][evidence.ks.len() - 1];
            format!("Yet the error in the levels' own terms stalls at {}.", significant(error, 3))
        }
        Limit::Elsewhere => format!("Yet E1 is still {}.", significant(evidence.printed_e1(), 3)),
        Limit::Open(Obstacle::SameScheme) => {
            "The reference comes from the same scheme, and so is no independent evidence.".into()
        }
        Limit::Open(Obstacle::LessAccurateReference) => {
            "The reference is less accurate than that level, so it cannot confirm the limit.".into()
        }
        Limit::Open(Obstacle::OtherEquations) => e1_and("and the reference solves other equations"),
        Limit::Open(Obstacle::ErrorRises) => e1_and("and rises"),
        Limit::Open(Obstacle::ErrorLags) => {
            e1_and("and falls more slowly than the levels draw together")
        }
        Limit::Open(Obstacle::MayPassReference) => {
            e1_and("but the levels have farther than that to go, and so may pass the reference")
        }
        Limit::Open(Obstacle::AveragesLag) => {
            e1_and("but the error in the levels' own terms does not keep pace")
        }
    }
}

fn of_e1(evidence: &Evidence) -> String {
    let whole = evidence.e1().last();
    let order = evidence.e1().last_order().unwrap_or(f64::NAN);
    let hidden = if whole > 1.05 * evidence.printed_e1() {
        format!(", or {} with the steps that the reference's cells hide", significant(whole, 2))
    } else {
        String::new()
    };
    let order = order_label(order);
    format!("E1 is {}{hidden} (last order {order})", significant(evidence.printed_e1(), 3))
}

fn advice_on_limit(evidence: &Evidence, approach: Approach, limit: Limit) -> String {
    let reference = evidence.reference;
    match limit {
        Limit::IsReference | Limit::EqualsReference => {
            of_unseen_offset(evidence, evidence.e1().last() + approach.remaining)
        }
        Limit::Elsewhere if reference.kind == Kind::Exact || reference.solves_other_equations => {
            String::new()
        }
        Limit::Elsewhere => {
            "If the gap shrinks when the reference is refined, it is the reference's own error."
                .into()
        }
        Limit::Open(Obstacle::SameScheme) => TAKE_ANOTHER_REFERENCE.into(),
        Limit::Open(Obstacle::LessAccurateReference) => REFINE_REFERENCE.into(),
        Limit::Open(_) => {
            let next = finer(evidence, 2.0);
            if reference.kind == Kind::Exact {
                format!("Add the level {next}.")
            } else {
                format!("Add the level {next}, with a reference at least four times as fine.")
            }
        }
    }
}

fn of_unseen_offset(evidence: &Evidence, offset: f64) -> String {
    format!(
        "An offset in `{}` of up to {} (L¹) could have been missed.",
        evidence.name,
        significant(offset, 2)
    )
}

/// The reason and the advice.
fn of_equal_levels(evidence: &Evidence, limit: LimitOfEqualLevels) -> (String, String) {
    let e1 = significant(evidence.printed_e1(), 3);
    let stays = format!("The finest levels agree to rounding, and E1 is {e1}.");
    match limit {
        LimitOfEqualLevels::SameScheme => (
            "The finest levels agree to rounding. The reference comes from the same scheme.".into(),
            TAKE_ANOTHER_REFERENCE.into(),
        ),
        LimitOfEqualLevels::EqualsReference => (
            "The finest levels and the reference agree to rounding.".into(),
            of_unseen_offset(evidence, evidence.unseen_offset()),
        ),
        LimitOfEqualLevels::WithinReferenceError => {
            (format!("{stays} That may be the reference's own error."), REFINE_REFERENCE.into())
        }
        LimitOfEqualLevels::Elsewhere => (stays, String::new()),
    }
}
