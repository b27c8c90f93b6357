//! Measuring: from the stored levels to numbers.

mod norms;
mod schemes;
mod sums;
mod verdict;
pub mod warnings;

use kconv_store::Result;
use kconv_store::records::SweepRecord;

use crate::results::{CaseResults, Errors, SweepResults, Verdict};
use crate::sequence::{Moment, Sequence};
use sums::Sums;
use verdict::{Evidence, judge};

pub fn case(sequence: Sequence) -> Result<CaseResults> {
    let at_end = norms::measure(&sequence, Moment::Final)?;
    let at = |(moment, time)| match moment {
        Moment::Final => Ok((time, at_end.clone())),
        Moment::Snapshot(_) => Ok((time, norms::measure(&sequence, moment)?)),
    };
    let in_time: Vec<_> = sequence.moments().into_iter().map(at).collect::<Result<_>>()?;
    let at_end = at_end.errors();
    let runs = sequence.members.iter().map(|member| (member.entry.name.as_str(), &member.run));
    Ok(CaseResults {
        over_time: over_time(&sequence, &in_time),
        in_time: in_time.iter().map(|(time, sums)| (*time, sums.errors())).collect(),
        verdicts: verdicts(&sequence, &at_end),
        warnings: [
            sequence.record.warnings.clone(),
            warnings::of_levels(&runs.collect::<Vec<_>>()),
        ]
        .concat(),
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

fn verdicts(sequence: &Sequence, errors: &Errors) -> Vec<Verdict> {
    let (ks, gas) = (sequence.ks(), sequence.record.gas.as_ref());
    let verdict = |variable: usize| {
        let own = &errors.variables[variable];
        // A momentum that is zero by symmetry holds the density's rounding errors, not its own.
        let density = gas
            .filter(|gas| gas.motion.contains(&variable))
            .map(|gas| &errors.variables[gas.density]);
        judge(&Evidence {
            ks: &ks,
            e1: &own.errors[0],
            differences: &own.differences[1..],
            average_differences: &own.average_differences[1..],
            size: density
                .into_iter()
                .chain([own])
                .flat_map(|errors| errors.sizes.clone())
                .fold(0.0, f64::max),
        })
    };
    (0..errors.variables.len()).map(verdict).collect()
}
