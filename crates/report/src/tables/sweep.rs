//! The table of a sweep's cases.

use kconv_analysis::results::{CaseResults, SweepResults, Verdict};
use kconv_text::Label;

use super::explanations;
use super::table::{Column, Table};
use crate::tier::Tier;

pub fn cases(results: &SweepResults) -> Table {
    let words = |verdict: &Verdict| verdict.finding.names().1.to_string();
    let variable = &results.cases[0].sequence.variables()[0];
    let eta_max = |case: &CaseResults| {
        case.sequence.levels().iter().filter_map(|level| level.run.summary.eta_max).reduce(f64::max)
    };
    let columns = vec![
        Column::texts("case", results.labelled().map(|(label, _)| label)),
        Column::eta_max(results.cases.iter().map(eta_max)),
        Column::texts("verdict", results.cases.iter().map(|case| words(&case.verdicts[0])))
            .labelled(Label::about("verdict on @", variable)),
        Column::texts("study_verdict", results.cases.iter().map(|case| words(&case.verdict)))
            .headed("on all variables"),
    ];
    Table {
        tier: Tier::Extra,
        ..Table::new("cases", "The cases", columns).explained(explanations::CASES)
    }
}
