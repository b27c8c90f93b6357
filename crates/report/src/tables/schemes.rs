//! The tables that ask whether the limit depends on the scheme.

use kconv_text::Label;

use super::explanations;
use super::table::{Column, Format, Shown, Table};
use crate::tier::Tier;
use kconv_analysis::results::{
    CaseResults, DEFECTS, SchemeDistances, SweepResults, case_label, last_compared, orders,
};

pub fn tables(results: &SweepResults) -> Vec<Table> {
    let shown =
        if results.scheme_distances.len() > 1 { Shown::NotInTerminal } else { Shown::Everywhere };
    let pairs =
        results.scheme_distances.iter().flat_map(|distances| scheme_distances(results, distances));
    let mut tables: Vec<Table> =
        pairs.map(|table| Table { tier: Tier::Extra, ..table.shown(shown) }).collect();
    tables.extend(limits(results));
    let others =
        dissipation(results).into_iter().chain((0..2).filter_map(|kind| defects(results, kind)));
    tables.extend(others.map(|table| Table { tier: Tier::Extra, ..table }));
    tables
}

fn short_label(results: &SweepResults, case: usize) -> String {
    results.record.cases[case].values.join(", ")
}

/// None if the pairs differ in their variables.
fn limits(results: &SweepResults) -> Option<Table> {
    let pairs = &results.scheme_distances;
    let variables = |pair: &SchemeDistances| results.cases[pair.cases[0]].sequence.variables();
    let names = Some(variables(&pairs[0]))
        .filter(|names| pairs.iter().all(|pair| variables(pair) == *names))?;
    let case = |key, side: usize| {
        Column::texts(key, pairs.iter().map(|pair| short_label(results, pair.cases[side])))
    };
    let distance = |(variable, name): (usize, &String)| {
        let last = |pair: &SchemeDistances| pair.variables[variable][1].last().copied();
        let noise = |row: usize| results.cases[pairs[row].cases[0]].noise(variable);
        let values: Vec<f64> = pairs.iter().filter_map(last).collect();
        let noise = (0..values.len()).filter(|&row| values[row] <= noise(row)).collect();
        Column { noise, ..Column::errors(name, values).labelled(Label::symbol(name)) }
    };
    let columns = [case("first", 0), case("second", 1)]
        .into_iter()
        .chain(names.iter().enumerate().map(distance));
    let caption = "L¹ distances between the schemes' Cesàro averages over all levels";
    let mut table = Table::new("limit_distances", caption, columns.collect())
        .explained(explanations::LIMIT_DISTANCES);
    table.notes.push("The limits differ only if these do not fall as levels are added: see scheme_distances.csv.".into());
    Some(table)
}

/// A column for each case, if all have the same rows: each a key and a value.
fn side_by_side<K: PartialEq>(
    results: &SweepResults,
    rows: impl Fn(&CaseResults) -> Vec<(K, f64)>,
) -> Option<(Vec<K>, Vec<Column>)> {
    let keys_of = |case| rows(case).into_iter().map(|row| row.0).collect::<Vec<_>>();
    let keys = keys_of(&results.cases[0]);
    let column = |(index, case): (usize, &CaseResults)| {
        Column::errors(&results.record.cases[index].folder, rows(case).into_iter().map(|row| row.1))
            .labelled(short_label(results, index).into())
    };
    (!keys.is_empty() && results.cases.iter().all(|case| keys_of(case) == keys))
        .then(|| (keys, results.cases.iter().enumerate().map(column).collect()))
}

fn dissipation(results: &SweepResults) -> Option<Table> {
    let (rungs, mut columns) = side_by_side(results, |case| {
        if case.ensemble.is_some() {
            return Vec::new();
        }
        let last = last_compared(case, &results.cases);
        let levels = case.sequence.members[..=last].iter();
        levels.filter_map(|level| Some((level.rung, level.run.dissipation()?))).collect()
    })?;
    columns.splice(..0, Column::levels(results.cases[0].sequence.naming(), &rungs));
    let caption = format!(
        "The {} by each scheme, in the whole domain",
        results.cases[0].sequence.dissipation_name()
    );
    Some(
        Table::new("dissipation_by_case", caption, columns)
            .explained(explanations::BY_MESH_AND_CASE),
    )
}

fn defects(results: &SweepResults, kind: usize) -> Option<Table> {
    let (times, mut columns) = side_by_side(results, |case| {
        let defects = case.defects_in_time(last_compared(case, &results.cases));
        defects.into_iter().map(|(time, defects)| (time, defects[kind])).collect()
    })?;
    let hint = (times.len() == 1).then(|| "`analysis.snapshots` adds earlier times.".to_string());
    columns.insert(0, Column::numbers("time", Format::General, times).headed("$t$"));
    let what = ["energy defect", "trace of the Reynolds stress"][kind];
    let caption = format!("L¹ norm of the {what} of each scheme's Cesàro average");
    let table = Table::new(&format!("{}_by_case", DEFECTS[kind].0), caption, columns)
        .explained(explanations::BY_TIME_AND_CASE);
    Some(Table { notes: hint.into_iter().collect(), ..table })
}

fn scheme_distances(results: &SweepResults, distances: &SchemeDistances) -> Vec<Table> {
    let sequence = &results.cases[distances.cases[0]].sequence;
    let [a, b] = distances.cases.map(|index| &results.record.cases[index]);
    // A case's first pair is named by that case alone, which is all that two schemes need.
    let [first, second] = distances.cases;
    let mut pairs = results.scheme_distances.iter().map(|other| other.cases);
    let pair = if pairs.find(|cases| cases[0] == first) == Some([first, second]) {
        format!("{}", first + 1)
    } else {
        format!("{}_{}", first + 1, second + 1)
    };
    let table = |(index, columns): (usize, &[Vec<f64>; 3])| {
        let variable = &sequence.variables()[index];
        let noise = results.cases[first].noise(index);
        let keys = ["solutions", "averages", "measures"].into_iter();
        let with_orders = |(key, values): (&str, &Vec<f64>)| {
            let rows: Vec<usize> = (0..values.len()).filter(|&row| values[row] <= noise).collect();
            let order = Column::numbers(
                &format!("{key}_order"),
                Format::Order,
                orders(&sequence.chain_ks(), values),
            );
            let order = Column {
                noise: rows.iter().flat_map(|&row| [row, row + 1]).collect(),
                ..order.headed("order")
            };
            [Column { noise: rows, ..Column::errors(key, values.clone()) }, order]
        };
        let columns = Column::levels(sequence.naming(), &distances.rungs)
            .into_iter()
            .chain(keys.zip(columns).flat_map(with_orders));
        let [first, second] = [a, b].map(|case| case_label(&results.record, case));
        let caption = Label::about("L¹ distances in @", variable)
            .and(&format!(" between {first} and {second}"));
        let name = format!("scheme_distances_{pair}_{variable}");
        let table = Table::new(&name, caption, columns.collect())
            .in_csv("tables/scheme_distances.csv")
            .explained(explanations::SCHEME_DISTANCES);
        table.keyed("first", &a.folder).keyed("second", &b.folder).keyed("variable", variable)
    };
    distances.variables.iter().enumerate().map(table).collect()
}
