//! What the Cesàro averages do, in words.

use kconv_settings::averages::{Averages, pairs};
use kconv_text::{and_list, grouped, quoted, quoted_list, significant};

use kconv_analysis::results::{AverageTrend, CaseResults};

const SHOWN_STEPS: usize = 3;

fn words(trend: AverageTrend) -> &'static str {
    match trend {
        AverageTrend::TooFewLevels => "cannot be judged from so few levels",
        AverageTrend::FollowTheLevels => "converge with the levels",
        AverageTrend::Settle => "settle",
        AverageTrend::StillMove => "are still moving",
    }
}

/// Such as "those of `rho` settle, and those of `mx` are still moving", or "they settle".
pub fn trends(results: &CaseResults) -> String {
    let trends = results.verdicts.iter().map(|verdict| verdict.averages);
    let groups = grouped(trends.zip(results.sequence.variables()));
    if let [(trend, _)] = groups[..] {
        return format!("they {}", words(trend));
    }
    let part =
        |(trend, names): (_, Vec<_>)| format!("those of {} {}", quoted_list(names), words(trend));
    groups.into_iter().map(part).collect::<Vec<_>>().join("; ")
}

/// How the levels count, and what other weights make of the leading variable's average.
pub fn summation(results: &CaseResults) -> Option<String> {
    let sequence = &results.sequence;
    let Averages { weights, from } = sequence.record.analysis.averages.as_ref()?;
    let first = sequence.summation().first;
    let start = from.map(|_| format!("start from {}", sequence.label(&sequence.members[first])));
    let weight = weights.first().map(|(name, weight)| {
        format!("have the weight {}", if name.is_empty() { weight.clone() } else { quoted(name) })
    });
    let mut line =
        format!("The averages {}.", and_list(Vec::from_iter(start.iter().chain(&weight).cloned())));
    let variable = results.leading_variable();
    let columns = results.weighted.get(variable).map_or(&[][..], |own| &own.distances);
    let last = |own: &(_, &Vec<f64>)| own.1[own.1.len() - 1];
    if let Some(([a, b], distances)) =
        pairs(weights.len()).zip(columns).max_by(|a, b| last(a).total_cmp(&last(b)))
    {
        let shown = distances[first + 1..].iter().rev().take(SHOWN_STEPS).rev();
        let shown = and_list(
            shown.map(|&own| significant(if own > results.noise(variable) { own } else { 0.0 }, 2)),
        );
        line.extend((!shown.is_empty()).then(|| format!(
            " As the last levels are added, those of `{}` by `{}` and `{}` differ by {shown}, in L¹.",
            sequence.variables()[variable], weights[a].0, weights[b].0
        )));
    }
    start.or(weight).map(|_| line)
}

/// With the last steps of the leading variable's average.
pub fn line(results: &CaseResults) -> String {
    let whose = if results.ensemble.is_some() { " of single samples" } else { "" };
    let mut line = format!("Cesàro averages{whose}: {}.", trends(results));
    let variable = results.leading_variable();
    let steps = &results.verdicts[variable].average_steps;
    let last = &steps[steps.len().saturating_sub(SHOWN_STEPS)..];
    if last.iter().any(|&step| step > results.noise(variable)) {
        line += &format!(
            " The last {} moved that of `{}` by {}, in L¹.",
            ["level", "two levels", "three levels"][last.len() - 1],
            results.sequence.variables()[variable],
            and_list(last.iter().map(|&step| significant(step, 2)))
        );
    }
    line
}
