//! Orders, limits and error bars for a plain table of numbers.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use kconv_analysis::measure;
use kconv_analysis::quantities::{Sizes, TableResults};
use kconv_core::named::Named;
use kconv_report as report;
use kconv_text::{counted, excerpt, quoted, significant, suggestion};

use kconv_import::table::{self, Column, Size, Table, counts_up};
pub use kconv_import::table::{Decimal, Options as TableOptions};
use kconv_settings::expectation::Expectation;
use kconv_settings::outputs::PlotSettings;
use kconv_settings::rounding::Rounding;
use kconv_store::folder::Folder;
use kconv_store::records::STUDY_FILE;

use crate::error::{Error, Result};

#[derive(Default)]
pub struct Options {
    pub table: TableOptions,
    /// Those that are known: each with its column, or without one for all.
    pub limits: Vec<(Option<String>, f64)>,
    pub out: Option<PathBuf>,
    pub plots: PlotSettings,
    pub expect: Vec<Expectation>,
}

pub fn of_file(path: &Path, options: &Options) -> Result<TableResults> {
    let title = excerpt(&path.file_stem().unwrap_or_default().to_string_lossy(), 200);
    let results = table::read(path, &options.table).and_then(|all| measured(title, all, options));
    written(results.map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))?, options)
}

/// Each column comes with its name, and with whether it was held in single precision.
pub fn of_arrays(arrays: Vec<(String, Vec<f64>, bool)>, options: &Options) -> Result<TableResults> {
    let rows = arrays.first().map_or(0, |(_, values, _)| values.len());
    let column = |(number, (name, values, is_single))| Column {
        name,
        number,
        values,
        rounding: Rounding { is_single, ..Rounding::default() },
    };
    let table = Table {
        series: String::new(),
        columns: (1..).zip(arrays).map(column).collect(),
        places: (0..rows).map(|row| format!("index {row}")).collect(),
        warnings: Vec::new(),
    };
    written(measured("arrays".into(), vec![table], options).map_err(Error::Input)?, options)
}

fn written(mut results: TableResults, options: &Options) -> Result<TableResults> {
    results.outcomes = measure::expect::of_table(&results.series, &options.expect)?;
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

fn measured(title: String, tables: Vec<Table>, options: &Options) -> Result<TableResults, String> {
    let names = tables.iter().flat_map(|table| &table.columns).map(|column| column.name.as_str());
    check_limits(&names.collect::<Vec<_>>(), options)?;
    let mut account = String::new();
    let mut warnings = Vec::new();
    let mut all = Vec::new();
    let mut too_short = None;
    for mut table in tables {
        check(&table)?;
        let (sizes, size) = table::take_sizes(&mut table.columns, &options.table)?;
        let columns = quantities(&mut table, &sizes.name, options)?;
        warnings.append(&mut table.warnings);
        let fewest = if columns.iter().all(|own| own.limit.is_some()) { 2 } else { 3 };
        if table.places.len() < fewest {
            let rows = counted(table.places.len() as u64, "row");
            warnings.push(format!(
                "the series {} has only {rows}, and is left out.",
                quoted(&table.series)
            ));
            too_short = Some(rows);
            continue;
        }
        let (sizes, columns) = in_order(&sizes, size, columns, &table.places, options)?;
        account += &format!(
            "{}: {:?}\n",
            size.name(),
            sizes.given.as_ref().map_or(&sizes.ks, |own| &own.1)
        );
        account.extend(columns.iter().map(|own| format!("{}: {:?}\n", own.name, own.values)));
        all.push((sizes, columns));
    }
    if let (true, Some(rows)) = (all.is_empty(), too_short) {
        return Err(format!(
            "an order needs at least three rows, or two with --limit, and the table has {rows}"
        ));
    }
    let series = measure::table::measure(all);
    Ok(TableResults { title, account, series, outcomes: Vec::new(), warnings })
}

/// Takes the table's columns, but for those that count the rows.
fn quantities(
    table: &mut Table,
    sizes: &str,
    options: &Options,
) -> Result<Vec<measure::table::Column>, String> {
    let Table { series, columns, warnings, .. } = table;
    let has_others = columns.iter().any(|own| !counts_up(&own.values));
    let counters =
        columns.extract_if(.., |own| has_others && own.values.len() > 2 && counts_up(&own.values));
    warnings.extend(
        counters.map(|own| {
            format!("the column {} counts the rows, and is left out.", quoted(&own.name))
        }),
    );
    if columns.is_empty() {
        return Err(format!("the table has no column of numbers beside {}", quoted(sizes)));
    }
    // One that names its column comes before one for all.
    let limit = |name: Option<&str>| {
        options.limits.iter().rfind(|own| own.0.as_deref() == name).map(|own| own.1)
    };
    let quantity = |Column { name, values, rounding, .. }| measure::table::Column {
        limit: limit(Some(&name)).or(limit(None)),
        name: if series.is_empty() { name } else { format!("{name} ({series})") },
        values,
        rounding,
    };
    Ok(columns.drain(..).map(quantity).collect())
}

/// From coarse to fine.
fn in_order(
    Column { name, values: given, .. }: &Column,
    size: Size,
    mut columns: Vec<measure::table::Column>,
    places: &[String],
    options: &Options,
) -> Result<(Sizes, Vec<measure::table::Column>), String> {
    if let Some(row) = given.iter().position(|size| !(1e-100..1e100).contains(size)) {
        let [name, size] = [quoted(name), significant(given[row], 6)];
        return Err(format!("{}, column {name}: a size must be positive, not {size}", places[row]));
    }
    let ks = resolutions(size, given, options.table.dimensions)?;
    let mut rows: Vec<usize> = (0..ks.len()).collect();
    rows.sort_by(|&a, &b| ks[a].total_cmp(&ks[b]));
    if let Some(&[a, b]) = rows.array_windows().find(|&&[a, b]| ks[b] < (1.0 + 1e-9) * ks[a]) {
        let size = format!("{} = {}", size.name(), significant(given[a], 9));
        return Err(format!(
            "{} and {} repeat the size {size}; keep one row for each",
            places[a], places[b]
        ));
    }
    let sorted = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<_>>();
    for column in &mut columns {
        column.values = sorted(&column.values);
    }
    let ks = sorted(&ks);
    let sizes = Sizes {
        hs: ks.iter().map(|k| k.recip()).collect(),
        symbol: if size == Size::Dt { "dt" } else { "h" }.into(),
        given: (size != Size::K).then(|| (size.name().into(), sorted(given))),
        ks,
    };
    Ok((sizes, columns))
}

fn check(Table { columns, places, .. }: &Table) -> Result<(), String> {
    let mut names = HashSet::new();
    for Column { name, values, .. } in columns {
        let shown = quoted(name);
        if !names.insert(name) {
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

fn check_limits(names: &[&str], options: &Options) -> Result<(), String> {
    match options.limits.iter().flat_map(|own| &own.0).find(|name| !names.contains(&name.as_str()))
    {
        Some(name) => Err(format!(
            "--limit: there is no column {}; {}",
            quoted(name),
            suggestion(name, names)
        )),
        None => Ok(()),
    }
}

/// The k of each row: the cells along an axis, or the reciprocal of a width or a step.
fn resolutions(size: Size, sizes: &[f64], dimensions: Option<usize>) -> Result<Vec<f64>, String> {
    let power = match (size, dimensions) {
        (Size::Cells, Some(dimensions @ 1..=3)) => 1.0 / dimensions as f64,
        (Size::Cells, _) => {
            return Err(
                "a count of all cells needs the number of dimensions: --dimensions 1, 2 or 3"
                    .into(),
            );
        }
        (Size::K, _) => 1.0,
        (Size::H | Size::Dt, _) => -1.0,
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
