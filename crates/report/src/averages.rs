//! What the Cesàro averages do, in words.

use kconv_text::{and_list, grouped, quoted_list, significant};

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
