//! What the numbers support. `docs/reference/verdicts.md` states these rules for readers.
//!
//! `levels.rs` decides whether the levels converge, `limit.rs` to what, and `conclusion.rs` joins the two.
//! `own_error.rs` decides both where it can.
//!
//! E2 to E6 play no part in deciding: each compares a head with a sequence that contains it, so
//! they fall even when the reference is wrong.

mod averages;
mod conclusion;
mod evidence;
mod levels;
mod limit;
mod own_error;
mod prediction;
mod reference_error;
mod sentences;
mod spread;
mod study;

use kconv_core::warning::Warning;

pub use study::of_study;

use super::power_law::FEWEST_LEVELS;
use super::reference::Reference;
use crate::results::{Averaged, Errors, ReferenceError, Verdict};
use crate::sequence::Sequence;
use conclusion::Conclusion;
use evidence::Evidence;
use spread::Spread;

/// With one entry for each variable.
pub struct Judged {
    pub verdicts: Vec<Verdict>,
    pub reference_errors: Vec<ReferenceError>,
    /// About the reference.
    pub warning: Option<Warning>,
}

pub fn of_variables(sequence: &Sequence, errors: &Errors, averaged: &[Averaged]) -> Judged {
    let reference = Reference::of(sequence, errors);
    let ks = sequence.ks();
    let chain = sequence.chain_ks();
    let mesh_ratios: Vec<f64> =
        sequence.levels().iter().map(|own| own.rung.k / sequence.reference().rung.k).collect();
    let as_printed = |variable: usize| Evidence {
        name: &sequence.variables()[variable],
        ks: &ks,
        chain: &chain,
        naming: sequence.naming(),
        mesh_ratios: &mesh_ratios,
        errors: &errors.variables[variable],
        e1: &errors.variables[variable].errors[0],
        averaged: &averaged[variable],
        reference,
        rounding: errors.rounding(sequence, variable),
        rounding_of_arithmetic: errors.roundings(sequence, variable)[0],
    };
    let all: Vec<Evidence> = (0..averaged.len()).map(as_printed).collect();
    // The variables of a gas are coupled, so what stirs one will reach the others.
    let stalling =
        all.iter().filter(|_| sequence.record.gas.is_some()).find(|own| levels::stall(own));
    let judge = |evidence: &Evidence| {
        let reference_error = reference_error::estimate(evidence);
        let e1 = reference_error.without_steps(sequence, evidence.e1, 1.0);
        let other = stalling.map(|own| own.name);
        (of_variable(&Evidence { e1: &e1, ..*evidence }, other), reference_error)
    };
    let (verdicts, reference_errors) = all.iter().map(judge).unzip();
    Judged { verdicts, reference_errors, warning: reference.warning() }
}

/// `stalling` names a variable whose levels do not draw together.
fn of_variable(evidence: &Evidence, stalling: Option<&str>) -> Verdict {
    match Spread::of(evidence) {
        Some(spread) if evidence.chain.len() >= FEWEST_LEVELS => {
            let behaviour = levels::behaviour(evidence, &spread);
            let conclusion = Conclusion::of(evidence, &spread, behaviour);
            match stalling {
                Some(other) if conclusion.claims_convergence() => {
                    sentences::held_back(evidence, &spread, conclusion, other)
                }
                _ => sentences::verdict(evidence, &spread, behaviour, conclusion),
            }
        }
        _ => sentences::too_few_levels(evidence),
    }
}
