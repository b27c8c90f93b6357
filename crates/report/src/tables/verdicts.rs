//! The verdicts, for programs to read.

use super::table::{Column, Shown, Table};
use kconv_analysis::results::{CaseResults, Verdict};

fn columns(verdicts: &[Verdict]) -> [Column; 2] {
    [
        Column::texts("verdict", verdicts.iter().map(|verdict| verdict.finding.names().0.into())),
        Column::texts("reason", verdicts.iter().map(Verdict::explanation)),
    ]
}

pub fn tables(results: &CaseResults) -> [Table; 2] {
    let variables = Column::texts("variable", results.sequence.variables().iter().cloned());
    let each = [variables].into_iter().chain(columns(&results.verdicts)).collect();
    let whole = columns(std::slice::from_ref(&results.verdict)).into();
    [("verdicts", each), ("study_verdict", whole)]
        .map(|(name, columns)| Table::new(name, String::new(), columns).shown(Shown::OnlyInCsv))
}
