//! Measuring: from the stored levels to numbers.

mod averaged;
mod norms;
mod power_law;
mod reference;
mod schemes;
mod sums;
mod verdict;
pub mod warnings;

use kconv_store::Result;
use kconv_store::records::SweepRecord;

use crate::results::{CaseResults, Errors, SweepResults};
use crate::sequence::{Moment, Sequence};
use reference::Reference;
use sums::Sums;
use verdict::Evidence;

pub fn case(sequence: Sequence) -> Result<CaseResults> {
    let at_end = norms::measure(&sequence, Moment::Final)?;
    let at = |(moment, time)| match moment {
        Moment::Final => Ok((time, at_end.clone())),
        Moment::Snapshot(_) => Ok((time, norms::measure(&sequence, moment)?)),
    };
    let in_time: Vec<_> = sequence.moments().into_iter().map(at).collect::<Result<_>>()?;
    let at_end = at_end.errors();
    let (averaged, reference) =
        (averaged::measure(&sequence, &at_end)?, Reference::of(&sequence, &at_end));
    let (ks, last) = (sequence.ks(), sequence.levels().len() - 1);
    let judge = |variable: usize| {
        let evidence = Evidence {
            name: &sequence.variables()[variable],
            ks: &ks,
            errors: &at_end.variables[variable],
            averaged: &averaged[variable],
            reference,
            rounding: at_end.rounding(&sequence, variable),
            is_nested: sequence.is_nested_up_to(last),
            is_nested_in_reference: sequence.is_nested_in_reference(last),
        };
        (verdict::of_variable(&evidence), verdict::reference_error(&evidence))
    };
    let (verdicts, reference_errors): (Vec<_>, _) = (0..averaged.len()).map(judge).unzip();

    let runs = sequence.members.iter().map(|member| (member.entry.name.as_str(), &member.run));
    let mut warnings = sequence.record.warnings.clone();
    warnings.extend(warnings::of_levels(&runs.collect::<Vec<_>>()));
    warnings.extend(reference.warning());
    Ok(CaseResults {
        over_time: over_time(&sequence, &in_time),
        in_time: in_time.iter().map(|(time, sums)| (*time, sums.errors())).collect(),
        verdict: verdict::of_study(sequence.variables(), &verdicts),
        verdicts,
        reference_errors,
        averaged,
        warnings,
        at_end,
        sequence,
    })
}

/// Adds what compares the cases with one another.
pub fn sweep(record: SweepRecord, cases: Vec<CaseResults>) -> Result<SweepResults> {
    let scheme_distances = schemes::distances(&record, &cases)?;
    Ok(SweepResults { record, cases, scheme_distances })
}

/// By the trapezoidal rule through the moments.
fn over_time(sequence: &Sequence, moments: &[(f64, Sums)]) -> Option<Errors> {
    let (mut total, end) = (Sums::zero(sequence), moments.last()?.0);
    for [(from, first), (to, second)] in moments.array_windows() {
        let weight = 0.5 * (to - from) / sequence.divisor(end);
        total.merge(first, weight);
        total.merge(second, weight);
    }
    Some(total.errors())
}
