//! The analysis of a sweep: each case, and then what compares them.

use kconv_plot::Label;
use kconv_stats::internal::{NormSum, Statistics};
use kconv_store::folder::Folder;
use kconv_store::records::{StudyRecord, SweepCase, SweepRecord};
use kconv_store::{Error, Result};

use crate::case::{self, Outcome};
use crate::measure::subtract;
use crate::outputs::Outputs;
use crate::projection::walk;
use crate::report::Report;
use crate::sequence::{Moment, Sequence};
use crate::tables::{self, Column, Table};
use crate::{Options, figures};

const SCHEME_KEY: &str = "scheme.name";

pub fn analyze(
    source: &Folder,
    sweep: &SweepRecord,
    out: &Folder,
    options: &Options,
    print: &mut dyn FnMut(&str),
) -> Result<()> {
    let mut outcomes = Vec::new();
    for case in &sweep.cases {
        let folder = source.case(Some(&case.folder));
        let StudyRecord::Case(record) = folder.study()? else {
            return Err(Error::Input(format!(
                "{} holds a sweep, not a case of one",
                folder.path.display()
            )));
        };
        let outcome = case::analyze(
            &folder,
            &record,
            Some(&text_label(sweep, case)),
            &out.case(Some(&case.folder)),
            options,
        )?;
        print(&outcome.text);
        outcomes.push(outcome);
    }
    let open = |index: usize| {
        Sequence::open(
            &source.case(Some(&sweep.cases[index].folder)),
            outcomes[index].record.clone(),
        )
    };

    let mut all = vec![summary(sweep, &outcomes)];
    all.extend(entropy_table(sweep, &outcomes));
    for [first, second] in scheme_pairs(sweep) {
        all.extend(scheme_distances(sweep, [first, second], [&open(first)?, &open(second)?])?);
    }
    for (case, outcome) in sweep.cases.iter().zip(&outcomes) {
        let combined = outcome
            .tables
            .iter()
            .filter(|table| ["errors.csv", "relative_entropy.csv"].contains(&table.csv.as_str()));
        all.extend(combined.map(|table| table.clone().within(&sweep.keys, &case.values)));
    }

    let mut outputs = Outputs::begin(out)?;
    tables::write(&all, &sweep.title, &mut outputs)?;
    let labels: Vec<Label> = sweep.cases.iter().map(|case| figure_label(sweep, case)).collect();
    let jobs = figures::of_sweep(&labels, &outcomes, &open)?;
    let pictures = figures::write(jobs, &outcomes[0].record.plots, &mut outputs)?;

    let named = sweep.cases.iter().zip(&outcomes).flat_map(|(case, outcome)| {
        let name = move |variable| format!("{}: {variable}", text_label(sweep, case));
        outcome.record.variables.iter().map(name).zip(&outcome.verdicts)
    });
    let mut notes: Vec<String> =
        outcomes.iter().flat_map(|outcome| outcome.record.notes.clone()).collect();
    notes.sort();
    notes.dedup();
    let warnings = sweep.cases.iter().zip(&outcomes).flat_map(|(case, outcome)| {
        outcome.warnings.iter().map(|warning| format!("{}, {warning}", text_label(sweep, case)))
    });
    let warnings: Vec<String> = warnings.collect();
    let report = Report {
        warnings: &warnings,
        title: &sweep.title,
        notes: &notes,
        verdicts: named.collect(),
        tables: &all,
        pictures,
        resolved: &format!(
            "# The first case: {}\n{}",
            text_label(sweep, &sweep.cases[0]),
            outcomes[0].record.resolved
        ),
        builds: Vec::new(),
        links: sweep
            .cases
            .iter()
            .map(|case| (text_label(sweep, case), case.folder.clone()))
            .collect(),
    };
    outputs.add("report.html", report.to_html()?)?;
    outputs.commit(options.removes_stale)?;
    print(&options.terminal.page(&format!("{}, all cases", sweep.title), &[], &all));
    warnings.iter().for_each(|warning| (options.warn)(warning));
    Ok(())
}

fn text_label(sweep: &SweepRecord, case: &SweepCase) -> String {
    sweep
        .keys
        .iter()
        .zip(&case.values)
        .map(|(key, value)| format!("{key} = {value}"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn figure_label(sweep: &SweepRecord, case: &SweepCase) -> Label {
    let part = |(key, value): (&String, &String)| match value.parse() {
        Ok(number) => Label::symbol(key).then(Label::text(" = ")).then(Label::number(number)),
        Err(_) if key == SCHEME_KEY => Label::text(value),
        Err(_) => Label::symbol(key).then(Label::text(&format!(" = {value}"))),
    };
    sweep
        .keys
        .iter()
        .zip(&case.values)
        .map(part)
        .reduce(|all, next| all.then(Label::text(", ")).then(next))
        .unwrap_or_default()
}

fn summary(sweep: &SweepRecord, outcomes: &[Outcome]) -> Table {
    let finding = |outcome: &Outcome| outcome.verdicts[0].finding.names().1.to_string();
    let columns = vec![
        Column::texts("case", sweep.cases.iter().map(|case| text_label(sweep, case))),
        Column::eta_max(outcomes.iter().map(|outcome| outcome.eta_max)),
        Column::texts("verdict", outcomes.iter().map(finding)),
    ];
    Table::new(
        "cases",
        format!("The cases, with the verdict on {}", outcomes[0].record.variables[0]),
        columns,
    )
}

/// With a column for each case, if all have the same meshes.
fn entropy_table(sweep: &SweepRecord, outcomes: &[Outcome]) -> Option<Table> {
    let part = |outcome: &Outcome, index: usize| {
        outcome.relative_entropy.iter().map(|point| point[index]).collect::<Vec<_>>()
    };
    let ks = part(&outcomes[0], 0);
    let cases = sweep
        .cases
        .iter()
        .zip(outcomes)
        .map(|(case, outcome)| Column::errors(&case.folder, part(outcome, 1)));
    let columns = [Column::meshes(&ks)].into_iter().chain(cases).collect();
    let table = Table::new("relative_entropy_by_case", "Relative entropy".into(), columns);
    outcomes.iter().all(|outcome| part(outcome, 0) == ks).then_some(table)
}

/// The pairs of cases that differ in their scheme alone.
fn scheme_pairs(sweep: &SweepRecord) -> Vec<[usize; 2]> {
    let count = sweep.cases.len();
    let differs_in_scheme = |&[a, b]: &[usize; 2]| {
        let values = sweep.cases[a].values.iter().zip(&sweep.cases[b].values);
        sweep.keys.iter().zip(values).all(|(key, (a, b))| (key == SCHEME_KEY) == (a != b))
    };
    (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b])).filter(differs_in_scheme).collect()
}

/// For each head: how far apart two schemes' last levels, Cesàro averages and measures are, in L¹.
fn scheme_distances(
    sweep: &SweepRecord,
    pair: [usize; 2],
    [first, second]: [&Sequence; 2],
) -> Result<Vec<Table>> {
    let (levels, variables, mesh) = (first.levels().len(), first.variables(), first.mesh());
    if second.ks() != first.ks() || second.variables() != variables {
        return Ok(Vec::new());
    }
    let mut states = first.states(Moment::Final)?;
    states.truncate(levels);
    states.extend(second.states(Moment::Final)?.into_iter().take(levels));
    let start = || vec![vec![[0.0; 3]; levels]; variables.len()];
    let bands = walk(&states, variables.len(), mesh, start, |sums, strip| {
        let mut gaps = [0; 3].map(|_| vec![0.0; strip.widths.len()]);
        for (sums, members) in sums.iter_mut().zip(&strip.values) {
            let ((a, b), mut heads) =
                (members.split_at(levels), [Statistics::default(), Statistics::default()]);
            for (level, sums) in sums.iter_mut().enumerate() {
                heads[0].extend_to(&a[..=level]);
                heads[1].extend_to(&b[..=level]);
                subtract(&mut gaps[0], a[level], b[level]);
                subtract(&mut gaps[1], &heads[0].average, &heads[1].average);
                heads[0].measures.distance(&heads[1].measures, 1.0, &mut gaps[2]);
                sums.iter_mut().zip(&gaps).for_each(|(sum, gap)| {
                    *sum += strip.area * NormSum::of(1.0, gap, strip.widths).norm(1.0)
                });
            }
        }
        Ok(())
    })?;

    let (ks, [a, b]) = (first.ks(), pair.map(|index| &sweep.cases[index]));
    let table = |(index, variable): (usize, &String)| {
        let total = |level: usize, kind: usize| {
            bands.iter().map(|band| band[index][level][kind]).sum::<f64>()
                / first.divisor(mesh.volume())
        };
        let kinds = ["solutions", "averages", "measures"].into_iter().enumerate();
        let columns = kinds
            .map(|(kind, key)| Column::errors(key, (0..levels).map(|level| total(level, kind))));
        let caption = format!(
            "L¹ distances in {variable} between {} and {}",
            text_label(sweep, a),
            text_label(sweep, b)
        );
        let name = format!("scheme_distances_{}_{variable}", pair[0] + 1);
        let table =
            Table::with_orders(&name, caption, &ks, columns).in_csv("tables/scheme_distances.csv");
        table.keyed("first", &a.folder).keyed("second", &b.folder).keyed("variable", variable)
    };
    Ok(variables.iter().enumerate().map(table).collect())
}
