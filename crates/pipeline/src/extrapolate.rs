//! Orders, limits and error bars for a plain table of numbers.

use std::path::{Path, PathBuf};

use kconv_analysis::measure;
use kconv_analysis::quantities::{Sizes, TableResults};
use kconv_report as report;
use kconv_text::{counted, excerpt, quoted, significant, suggestion};

pub use kconv_import::table::Table;
use kconv_import::table::{self, counts_up, size_name};
use kconv_settings::expectation::Expectation;
use kconv_settings::outputs::PlotSettings;
use kconv_store::folder::Folder;
use kconv_store::records::STUDY_FILE;

use crate::error::{Error, Result};

#[derive(Default)]
pub struct Options {
    /// The column of sizes, if several could be.
    pub size: Option<String>,
    /// For a column `cells`.
    pub dimensions: Option<usize>,
    /// Those that are known: each with its column, or without one for all.
    pub limits: Vec<(Option<String>, f64)>,
    pub out: Option<PathBuf>,
    pub plots: PlotSettings,
    pub expect: Vec<Expectation>,
}

pub fn of_file(path: &Path, options: &Options) -> Result<TableResults> {
    let title = excerpt(&path.file_stem().unwrap_or_default().to_string_lossy(), 200);
    let results = table::read(path).and_then(|table| measured(title, table, options));
    written(results.map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))?, options)
}

pub fn of_table(title: &str, table: Table, options: &Options) -> Result<TableResults> {
    written(measured(title.into(), table, options).map_err(Error::Input)?, options)
}

fn written(mut results: TableResults, options: &Options) -> Result<TableResults> {
    results.outcomes = measure::expect::of_table(&results.quantities, &options.expect)?;
    if let Some(out) = &options.out {
        if out.join(STUDY_FILE).exists() {
            let out = out.display();
            return Err(Error::Input(format!(
                "{out} holds a study; choose another folder with --out"
            )));
        }
        report::extrapolation(&results, &options.plots, &Folder::new(out))?;
    }
    Ok(results)
}

fn measured(title: String, table: Table, options: &Options) -> Result<TableResults, String> {
    check(&table)?;
    let Table { mut columns, places, mut warnings } = table;
    let (index, kind) = size_column(&columns, options.size.as_deref())?;
    let (name, given) = columns.remove(index);
    let has_others = columns.iter().any(|(_, values)| !counts_up(values));
    let counters =
        columns.extract_if(.., |(_, values)| has_others && values.len() > 2 && counts_up(values));
    warnings.extend(counters.map(|(name, _)| {
        format!("the column {} counts the rows, and is left out.", quoted(&name))
    }));
    if columns.is_empty() {
        return Err(format!("the table has no column of numbers beside {}", quoted(&name)));
    }
    if let Some(row) = given.iter().position(|size| !(1e-100..1e100).contains(size)) {
        let size = significant(given[row], 6);
        return Err(format!(
            "{}, column {}: a size must be positive, not {size}",
            places[row],
            quoted(&name)
        ));
    }
    let limits = limits(&columns, &options.limits)?;
    let fewest =
        if columns.iter().all(|own| limits.iter().any(|limit| limit.0 == own.0)) { 2 } else { 3 };
    if places.len() < fewest {
        let rows = counted(places.len() as u64, "row");
        return Err(format!(
            "an order needs at least three rows, or two with --limit, and the table has {rows}"
        ));
    }
    let ks = resolutions(kind, &given, options.dimensions)?;
    let mut rows: Vec<usize> = (0..ks.len()).collect();
    rows.sort_by(|&a, &b| ks[a].total_cmp(&ks[b]));
    if let Some(&[a, b]) = rows.array_windows().find(|&&[a, b]| ks[b] < (1.0 + 1e-9) * ks[a]) {
        let size = significant(given[a], 9);
        return Err(format!(
            "{} and {} repeat the size {kind} = {size}; keep one row for each",
            places[a], places[b]
        ));
    }
    let sorted = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<_>>();
    let ks = sorted(&ks);
    let given = sorted(&given);
    let mut account = format!("{kind}: {given:?}\n");
    for (name, values) in &mut columns {
        *values = sorted(values);
        account += &format!("{name}: {values:?}\n");
    }
    let sizes = Sizes {
        hs: ks.iter().map(|k| k.recip()).collect(),
        symbol: if kind == "dt" { "dt" } else { "h" },
        given: (kind != "k").then_some((kind, given)),
        ks,
    };
    let (quantities, doubts) = measure::table::measure(sizes, columns, &limits);
    warnings.extend(doubts);
    Ok(TableResults { title, account, quantities, outcomes: Vec::new(), warnings })
}

fn check(Table { columns, places, .. }: &Table) -> Result<(), String> {
    for (index, (name, values)) in columns.iter().enumerate() {
        let shown = quoted(name);
        if columns[..index].iter().any(|earlier| earlier.0 == *name) {
            return Err(format!("two columns are named {shown}"));
        } else if values.len() != places.len() {
            let [own, rows] = [values.len(), places.len()];
            return Err(format!("{shown} has {}, for {rows} sizes", counted(own as u64, "value")));
        } else if let Some(row) = values.iter().position(|value| !value.is_finite()) {
            let value = values[row];
            return Err(format!(
                "{}, column {shown}: the value is {value}, not a finite number",
                places[row]
            ));
        }
    }
    Ok(())
}

/// Each with its column's name. One that names its column comes before one for all.
fn limits(
    columns: &[(String, Vec<f64>)],
    given: &[(Option<String>, f64)],
) -> Result<Vec<(String, f64)>, String> {
    let names: Vec<&str> = columns.iter().map(|own| own.0.as_str()).collect();
    if let Some(name) =
        given.iter().flat_map(|own| &own.0).find(|name| !names.contains(&name.as_str()))
    {
        return Err(format!(
            "--limit: there is no column {}; {}",
            quoted(name),
            suggestion(name, &names)
        ));
    }
    let limit =
        |name: Option<&str>| given.iter().rfind(|own| own.0.as_deref() == name).map(|own| own.1);
    Ok(names
        .iter()
        .filter_map(|&name| Some((name.into(), limit(Some(name)).or(limit(None))?)))
        .collect())
}

/// Its place and its kind. Beside `h`, a column `K` is a quantity.
fn size_column(
    columns: &[(String, Vec<f64>)],
    chosen: Option<&str>,
) -> Result<(usize, &'static str), String> {
    let kind = |index: usize| Some((index, size_name(&columns[index].0)?));
    let mut found: Vec<_> = (0..columns.len()).filter_map(kind).collect();
    if let Some(chosen) = chosen {
        found.retain(|&(index, kind)| columns[index].0 == chosen || kind == chosen);
    }
    let is_exact = |&(index, kind): &(usize, &str)| columns[index].0.starts_with(kind);
    if found.iter().any(is_exact) {
        found.retain(is_exact);
    }
    match (&found[..], chosen) {
        (&[one], _) => Ok(one),
        ([], Some(chosen)) => {
            Err(format!("--size {}: no column of sizes has that name", excerpt(chosen, 60)))
        }
        ([], None) => Err("one column must be named k, h, dt or cells".into()),
        ([first, second, ..], _) => Err(format!(
            "both {} and {} could be the size; choose one, as in --size {}",
            quoted(&columns[first.0].0),
            quoted(&columns[second.0].0),
            first.1
        )),
    }
}

/// The k of each row: the cells along an axis, or the reciprocal of a width or a step.
fn resolutions(kind: &str, sizes: &[f64], dimensions: Option<usize>) -> Result<Vec<f64>, String> {
    let power = match (kind, dimensions) {
        ("cells", Some(dimensions @ 1..=3)) => 1.0 / dimensions as f64,
        ("cells", _) => {
            return Err(
                "a column `cells` needs the number of dimensions: --dimensions 1, 2 or 3".into()
            );
        }
        (_, Some(_)) => {
            return Err(format!(
                "--dimensions goes with a column `cells`, and this one is `{kind}`"
            ));
        }
        ("k", None) => 1.0,
        (_, None) => -1.0,
    };
    let resolution = |size: &f64| {
        let k = size.powf(power);
        if (k - k.round()).abs() < 1e-14 * k { k.round() } else { k }
    };
    Ok(sizes.iter().map(resolution).collect())
}

/// The tables as a terminal shows them.
pub fn page(results: &TableResults, has_colour: bool) -> String {
    report::Terminal { has_colour, is_verbose: true }.table_page(results)
}
