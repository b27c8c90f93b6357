//! What the numbers support. `docs/method.md` states these rules for readers.
//!
//! E2 to E6 play no part in deciding: each compares a head with a sequence that contains it, so
//! they fall even when the reference is wrong.

mod averages;
mod evidence;
mod levels;
mod limit;
mod prediction;
mod reference_error;
mod spread;
mod study;

use kconv_core::text::{counted, significant};
use kconv_core::warning::Warning;

pub use study::of_study;

use super::power_law::FEWEST_LEVELS;
use super::reference::{Kind, Reference};
use crate::results::{Averaged, Errors, Finding, ReferenceError, Verdict};
use crate::sequence::Sequence;
use evidence::Evidence;
use levels::Behaviour;
use spread::Spread;

/// With one entry for each variable.
pub struct Judged {
    pub verdicts: Vec<Verdict>,
    pub reference_errors: Vec<ReferenceError>,
    /// About the reference.
    pub warning: Option<Warning>,
}

pub fn of_variables(sequence: &Sequence, errors: &Errors, averaged: &[Averaged]) -> Judged {
    let (reference, ks, last) =
        (Reference::of(sequence, errors), sequence.ks(), sequence.levels().len() - 1);
    let chain = sequence.chain_ks();
    let judge = |variable: usize| {
        let evidence = Evidence {
            name: &sequence.variables()[variable],
            ks: &ks,
            chain: &chain,
            errors: &errors.variables[variable],
            e1: &errors.variables[variable].errors[0],
            averaged: &averaged[variable],
            reference,
            rounding: errors.rounding(sequence, variable),
            is_nested: sequence.is_nested_up_to(last),
            is_nested_in_reference: sequence.is_nested_in_reference(last),
        };
        let reference_error = reference_error::estimate(&evidence);
        let e1 = reference_error.without_steps(sequence, evidence.e1, 1.0);
        (of_variable(&Evidence { e1: &e1, ..evidence }), reference_error)
    };
    let (verdicts, reference_errors) = (0..averaged.len()).map(judge).unzip();
    Judged { verdicts, reference_errors, warning: reference.warning() }
}

fn of_variable(evidence: &Evidence) -> Verdict {
    let chain = evidence.chain;
    let finest = evidence.finest();
    let Some(spread) = Spread::of(evidence).filter(|_| chain.len() >= FEWEST_LEVELS) else {
        let levels = counted(chain.len() as u64, "level");
        return Verdict {
            finding: Finding::TooFewLevels,
            reason: format!("The study has {levels}, and a trend needs {FEWEST_LEVELS}."),
            advice: "Add meshes, finer or coarser.".into(),
        };
    };
    let (behaviour, seen) = levels::behaviour(evidence, &spread);
    let last = spread.curve().last();
    let with_averages = |seen: String| format!("{seen} {}", averages::describe(evidence.errors));
    match behaviour {
        // A wave of 10⁻¹⁰ still converges, well above the noise.
        Behaviour::Converges(approach) if last > 0.01 * evidence.rounding => {
            limit::judge(evidence, &spread, approach, seen)
        }
        _ if last <= evidence.rounding => of_equal_levels(evidence),
        Behaviour::Scatters => Verdict {
            finding: Finding::NoStrongConvergence,
            reason: with_averages(seen),
            advice: format!("This is evidence from the meshes up to {finest}, and no proof."),
        },
        Behaviour::FarApart(approach) if limit::misses_reference(evidence, approach) => Verdict {
            finding: Finding::MissesReference,
            reason: format!("{seen} Yet E1 is still {}.", significant(evidence.printed_e1(), 3)),
            advice: "See whether the reference solves the same problem.".into(),
        },
        _ => Verdict {
            finding: Finding::Inconclusive,
            reason: with_averages(seen),
            advice: format!("Add the levels {} and {}.", 2.0 * finest, 4.0 * finest),
        },
    }
}

fn of_equal_levels(evidence: &Evidence) -> Verdict {
    let gap = evidence.printed_e1();
    let stays = format!("The finest levels agree to rounding, and E1 is {}.", significant(gap, 3));
    let (finding, reason, advice) = match evidence.reference.kind {
        Kind::SameScheme => (
            Finding::ConvergesToUnknownLimit,
            "The finest levels agree to rounding. The reference comes from the same scheme.".into(),
            "To test the limit, take another scheme or an exact solution as the reference.".into(),
        ),
        _ if gap <= 10.0 * evidence.rounding => (
            Finding::ConvergesToReference,
            "The finest levels and the reference agree to rounding.".into(),
            format!(
                "An offset in {} of up to {} (L¹) could have been missed.",
                evidence.name,
                significant(10.0 * evidence.rounding, 2)
            ),
        ),
        Kind::Independent
            if !evidence.reference.solves_other_equations && evidence.reference.is_stepped =>
        {
            (
                Finding::ConvergesToUnknownLimit,
                format!("{stays} That may be the reference's own error."),
                "Refine the reference, or give an exact solution.".into(),
            )
        }
        Kind::Exact | Kind::Independent => (Finding::ConvergesElsewhere, stays, String::new()),
    };
    Verdict { finding, reason, advice }
}
