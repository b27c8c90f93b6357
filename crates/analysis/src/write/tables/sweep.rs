//! The tables that set a sweep's cases side by side.

use super::table::{Column, Table};
use crate::results::{CaseResults, SchemeDistances, SweepResults, Verdict, case_label};

pub fn tables(results: &SweepResults) -> Vec<Table> {
    let mut tables = vec![summary(results)];
    tables.extend(entropies(results));
    for distances in &results.scheme_distances {
        tables.extend(scheme_distances(results, distances));
    }
    tables
}

fn summary(results: &SweepResults) -> Table {
    let words = |verdict: &Verdict| verdict.finding.names().1.to_string();
    let variable = &results.cases[0].sequence.variables()[0];
    let eta_max = |case: &CaseResults| {
        case.sequence.levels().iter().filter_map(|level| level.run.summary.eta_max).reduce(f64::max)
    };
    let columns = vec![
        Column::texts("case", results.labelled().map(|(label, _)| label)),
        Column::eta_max(results.cases.iter().map(eta_max)),
        Column::texts("verdict", results.cases.iter().map(|case| words(&case.verdicts[0])))
            .headed(&format!("verdict on {variable}")),
        Column::texts("study_verdict", results.cases.iter().map(|case| words(&case.verdict)))
            .headed("on all variables"),
    ];
    Table::new("cases", "The cases".into(), columns)
}

/// With a column for each case, if all have the same meshes.
fn entropies(results: &SweepResults) -> Option<Table> {
    let ks = results.cases[0].sequence.ks();
    let cases = results.record.cases.iter().zip(&results.cases);
    let cases = cases.map(|(case, results)| {
        Column::errors(&case.folder, results.at_end.relative_entropy.clone())
    });
    let columns = [Column::meshes(&ks)].into_iter().chain(cases).collect();
    let table = Table::new("relative_entropy_by_case", "Relative entropy".into(), columns);
    results.cases.iter().all(|case| case.sequence.ks() == ks).then_some(table)
}

fn scheme_distances(results: &SweepResults, distances: &SchemeDistances) -> Vec<Table> {
    let sequence = &results.cases[distances.cases[0]].sequence;
    let [a, b] = distances.cases.map(|index| &results.record.cases[index]);
    // A case's first pair is named by that case alone, which is all that two schemes need.
    let [first, second] = distances.cases;
    let mut pairs = results.scheme_distances.iter().map(|other| other.cases);
    let pair = match pairs.find(|cases| cases[0] == first) == Some([first, second]) {
        true => format!("{}", first + 1),
        false => format!("{}_{}", first + 1, second + 1),
    };
    let table = |(variable, columns): (&String, &[Vec<f64>; 3])| {
        let keys = ["solutions", "averages", "measures"].into_iter();
        let columns = keys.zip(columns).map(|(key, values)| Column::errors(key, values.clone()));
        let [first, second] = [a, b].map(|case| case_label(&results.record, case));
        let caption = format!("L¹ distances in {variable} between {first} and {second}");
        let name = format!("scheme_distances_{pair}_{variable}");
        let table = Table::with_orders(&name, caption, &sequence.ks(), columns)
            .in_csv("tables/scheme_distances.csv");
        table.keyed("first", &a.folder).keyed("second", &b.folder).keyed("variable", variable)
    };
    sequence.variables().iter().zip(&distances.variables).map(table).collect()
}
