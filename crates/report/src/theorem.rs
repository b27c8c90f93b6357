//! The hypotheses of the convergence theorem, and what follows from them, in words.

use kconv_analysis::hypotheses::{Hypotheses, Judgement};
use kconv_analysis::results::CaseResults;
use kconv_core::named::Named;
use kconv_settings::expectation::Standing;
use kconv_text::{and_list, counted};

const ALL_HOLD: &str = "So all three hypotheses of the convergence theorem hold on these meshes. If they go on holding, the levels \
    generate a dissipative measure-valued solution, and their averages converge to its mean along a subsequence.";
const NO_PROOF: &str = "This is evidence, and no proof.";

/// Such as "bounds fails; stability and consistency hold".
fn standings(hypotheses: &Hypotheses) -> String {
    let part = |(standing, verbs): (Standing, [&str; 2])| {
        let those = hypotheses.with(standing);
        let verb = verbs[usize::from(those.len() > 1)];
        let names = and_list(those.iter().map(|own| format!("`{}`", own.name())));
        (!those.is_empty()).then(|| format!("{names} {verb}"))
    };
    let verbs = [
        (Standing::Fails, ["fails", "fail"]),
        (Standing::Unclear, ["is unclear", "are unclear"]),
        (Standing::Holds, ["holds", "hold"]),
    ];
    verbs.into_iter().filter_map(part).collect::<Vec<_>>().join("; ")
}

fn standing(hypotheses: &Hypotheses) -> Standing {
    Standing::of_all(hypotheses.findings.iter().map(|own| own.standing))
}

/// None unless the scheme has such conditions.
fn broken_steps(results: &CaseResults) -> Option<String> {
    let runs = results.sequence.chain().iter().map(|member| &member.run.summary);
    runs.clone().find_map(|run| run.eta_max)?;
    let broken: u64 = runs.clone().map(|run| run.steps_breaking_a_condition).sum();
    let steps = counted(runs.map(|run| run.steps).sum(), "step");
    let sample = if results.ensemble.is_some() { " in sample 0" } else { "" };
    Some(format!(
        "Of the levels' {steps}{sample}, {broken} broke a stability condition of the scheme."
    ))
}

/// For the summary of one case.
pub fn lines(results: &CaseResults) -> Vec<String> {
    let Some(hypotheses) = &results.hypotheses else { return Vec::new() };
    let line = |Judgement { hypothesis, standing, reason }: &Judgement| {
        format!("Hypothesis `{}`: {}. {reason}", hypothesis.name(), standing.name())
    };
    let conclusion = match standing(hypotheses) {
        Standing::Holds => ALL_HOLD,
        Standing::Unclear => {
            "With all three, the convergence theorem would give a dissipative measure-valued solution. These meshes do not show that they hold."
        }
        Standing::Fails => {
            "So the convergence theorem does not apply on these meshes, and gives no dissipative measure-valued solution."
        }
    };
    let mut lines: Vec<String> = hypotheses.findings.iter().map(line).collect();
    lines.extend(broken_steps(results));
    lines.push(format!("{conclusion} {NO_PROOF}"));
    lines
}

/// For the summary of a sweep. Each case comes with its label.
pub fn lines_of_cases<'a>(cases: impl Iterator<Item = (String, &'a CaseResults)>) -> Vec<String> {
    let mut lines = Vec::new();
    for (label, case) in cases {
        let Some(hypotheses) = &case.hypotheses else { continue };
        let failing = hypotheses.findings.iter().filter(|own| own.standing == Standing::Fails);
        let mut sentences = vec![format!("Hypotheses for {label}: {}.", standings(hypotheses))];
        sentences.extend(failing.map(|own| own.reason.clone()).chain(broken_steps(case)));
        lines.push(sentences.join(" "));
    }
    if !lines.is_empty() {
        lines.push(format!(
            "Where all three go on holding, the levels generate a dissipative measure-valued solution, and their averages \
             converge to its mean along a subsequence. {NO_PROOF}"
        ));
    }
    lines
}
