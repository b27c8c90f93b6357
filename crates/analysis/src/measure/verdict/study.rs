//! One verdict for all the variables.

use crate::results::{Finding, Verdict};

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
    let first = verdicts.iter().min_by_key(place).expect("a study has a variable");
    let named = |is_wanted: &dyn Fn(Finding) -> bool| {
        let pairs = variables.iter().zip(verdicts).filter(|(_, own)| is_wanted(own.finding));
        pairs.map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ")
    };
    let sharing = named(&|finding| finding == first.finding);
    let mut reason = if variables.len() == 1 {
        String::new()
    } else if verdicts.iter().all(|own| own.finding == first.finding) {
        "This holds for every variable.".into()
    } else if first.finding.rejects_reference() {
        format!("This holds for {sharing}.")
    } else {
        format!("This is the weakest finding, that for {sharing}.")
    };
    let undecided = named(&|finding| finding == Finding::Inconclusive);
    if first.finding.rejects_reference() && !undecided.is_empty() {
        reason += &format!(" The verdict on {undecided} is inconclusive.");
    }
    let missing = named(&|finding| finding.rejects_reference() && finding != first.finding);
    if !missing.is_empty() {
        reason += &format!(" The reference is not the limit of {missing}.");
    }
    Verdict { finding: first.finding, reason, advice: first.advice.clone() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(findings: [Finding; 2]) -> Verdict {
        let verdict =
            |finding| Verdict { finding, reason: String::new(), advice: format!("{finding:?}") };
        of_study(&["rho".into(), "S".into()], &findings.map(verdict))
    }

    #[test]
    fn a_wrong_limit_is_named_whatever_the_other_variables_do() {
        for wrong in [Finding::ConvergesElsewhere, Finding::MissesReference] {
            for other in PRECEDENCE {
                let Verdict { finding, reason, advice } = of([wrong, other]);
                assert!(finding == wrong || reason.contains("not the limit of rho"), "{other:?}");
                assert_ne!(advice, "Inconclusive");
            }
        }
    }
}
