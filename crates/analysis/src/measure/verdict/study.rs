//! One verdict for all the variables.

use kconv_text::{capitalised, grouped, quoted_list};

use crate::results::{AverageTrend, Finding, Verdict};

/// The state converges only if every variable does, so the weakest finding stands for all. But a
/// wrong limit comes before a doubt, since finer meshes would not mend it.
const PRECEDENCE: [Finding; 8] = [
    Finding::NoStrongConvergence,
    Finding::StatisticsConverge,
    Finding::ConvergesElsewhere,
    Finding::MissesReference,
    Finding::TooFewLevels,
    Finding::Inconclusive,
    Finding::ConvergesToUnknownLimit,
    Finding::ConvergesToReference,
];

pub fn of_study(variables: &[String], verdicts: &[Verdict]) -> Verdict {
    let place = |verdict: &&Verdict| PRECEDENCE.iter().position(|own| *own == verdict.finding);
    let Some(first) = verdicts.iter().min_by_key(place) else {
        return Verdict {
            finding: Finding::Inconclusive,
            reason: "There is no field.".into(),
            cause: None,
            averages: AverageTrend::TooFewLevels,
            average_steps: Vec::new(),
            advice: String::new(),
        };
    };
    let all = || variables.iter().zip(verdicts);
    let named = |is_wanted: &dyn Fn(&Verdict) -> bool| {
        quoted_list(all().filter(|(_, own)| is_wanted(own)).map(|(name, _)| name))
    };
    let mut sentences = Vec::new();
    let sharing = all().filter(|(_, own)| own.finding == first.finding);
    for (cause, names) in grouped(sharing.map(|(name, own)| (&own.cause, name))) {
        let are_all = names.len() == variables.len();
        let names = quoted_list(names);
        sentences.extend(match (cause, are_all) {
            (None, true) if variables.len() == 1 => None,
            (None, true) => Some("This holds for every variable.".into()),
            (None, false) => Some(format!("This holds for {names}.")),
            (Some(cause), true) => Some(format!("{}.", capitalised(cause))),
            (Some(cause), false) => Some(format!("For {names}, {cause}.")),
        });
    }
    let undecided = named(&|own| own.finding == Finding::Inconclusive);
    if first.finding.rejects_reference() && !undecided.is_empty() {
        sentences.push(format!("The verdict on {undecided} is inconclusive."));
    }
    let converging = named(&|own| own.cause.is_none());
    if first.cause.is_some() && !converging.is_empty() {
        sentences.push(format!("The levels of {converging} do converge."));
    }
    let missing = named(&|own| own.finding.rejects_reference() && own.finding != first.finding);
    if !missing.is_empty() {
        sentences.push(format!("The reference is not the limit of {missing}."));
    }
    Verdict { reason: sentences.join(" "), ..first.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(findings: [Finding; 2]) -> Verdict {
        let verdict = |finding| Verdict {
            finding,
            reason: String::new(),
            cause: None,
            averages: AverageTrend::Settle,
            average_steps: Vec::new(),
            advice: format!("{finding:?}"),
        };
        of_study(&["rho".into(), "S".into()], &findings.map(verdict))
    }

    #[test]
    fn a_wrong_limit_is_named_whatever_the_other_variables_do() {
        for wrong in [Finding::ConvergesElsewhere, Finding::MissesReference] {
            for other in PRECEDENCE {
                let Verdict { finding, reason, advice, .. } = of([wrong, other]);
                assert!(finding == wrong || reason.contains("not the limit of `rho`"), "{other:?}");
                assert_ne!(advice, "Inconclusive");
            }
        }
    }
}
