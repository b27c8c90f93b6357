//! CSV files. The only module that uses polars.

use std::io::BufReader;
use std::sync::Arc;

use kconv_core::history::{Entries, Step};
use kconv_core::mesh::AXIS_NAMES;
use kconv_text::lines::Lines;
use kconv_text::table::{Reader, Separator, Splitter, looks_numeric};
use polars::prelude::{Column as PolarsColumn, CsvSerializer, DataFrame};

use crate::error::{Error, Result, WithPath};
use crate::history::MOST_ROWS_HELD;
use crate::place::Place;

/// More than a figure can show.
const MOST_POINTS: usize = 10_000;

pub enum Column {
    Text(Vec<String>),
    Counts(Vec<Option<u64>>),
    /// A value that is not finite is written as an empty cell.
    Numbers(Vec<f64>),
}

/// Keeps a spreadsheet from running text as a formula.
fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    format!("{}{text}", if is_formula { "'" } else { "" })
}

/// Columns of equal length under distinct names. Numbers round-trip exactly.
pub fn to_csv(columns: Vec<(String, Column)>) -> Result<Vec<u8>> {
    rows_of(columns, true)
}

fn rows_of(columns: Vec<(String, Column)>, has_header: bool) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if has_header {
        // As a row of text. For a header polars fills 8 MB with zeros, which takes as long as a small solve.
        let names =
            columns.iter().map(|(name, _)| (name.clone(), Column::Text(vec![name.clone()])));
        write_rows(names.collect(), &mut bytes)?;
    }
    write_rows(columns, &mut bytes)?;
    Ok(bytes)
}

fn write_rows(columns: Vec<(String, Column)>, bytes: &mut Vec<u8>) -> Result<()> {
    let convert = |(name, column): (String, Column)| {
        let name = name.into();
        match column {
            Column::Text(texts) => {
                let texts: Vec<_> =
                    texts.iter().map(|text| (!text.is_empty()).then(|| inert(text))).collect();
                PolarsColumn::new(name, texts)
            }
            Column::Counts(counts) => PolarsColumn::new(name, counts),
            Column::Numbers(numbers) => PolarsColumn::new(
                name,
                numbers.into_iter().map(|x| x.is_finite().then_some(x)).collect::<Vec<_>>(),
            ),
        }
    };
    // Not `CsvWriter`. That starts a global pool of threads, on which a forked process may wait for ever.
    DataFrame::new_infer_height(columns.into_iter().map(convert).collect())
        .and_then(|frame| {
            CsvSerializer::new(frame.schema().clone(), Arc::default())?
                .serialize_to_csv(&frame, bytes)
        })
        .map_err(|error| Error::Failed(format!("cannot lay out a table: {error}")))
}

/// One row for the initial state, and one for each step, in pieces.
pub fn history_csv(
    history: &mut dyn Iterator<Item = Step>,
    entries: Entries,
    dims: usize,
) -> impl Iterator<Item = Result<Vec<u8>>> {
    (0..).step_by(MOST_ROWS_HELD).map_while(move |first: u64| {
        let steps: Vec<_> = history.take(MOST_ROWS_HELD).collect();
        (first == 0 || !steps.is_empty()).then(|| history_rows(&steps, first, entries, dims))
    })
}

fn history_rows(history: &[Step], first: u64, entries: Entries, dims: usize) -> Result<Vec<u8>> {
    let numbers = |name: &str, value: &dyn Fn(&Step) -> f64| {
        (name.to_string(), Column::Numbers(history.iter().map(value).collect()))
    };
    let counts = |name: &str, value: fn(&Step) -> u64| {
        (name.to_string(), Column::Counts(history.iter().map(value).map(Some).collect()))
    };
    let mut columns = vec![
        ("step".into(), Column::Counts((first..).take(history.len()).map(Some).collect())),
        numbers("time", &|step| step.time),
        numbers("dt", &|step| step.dt),
        numbers("mass", &|step| step.mass),
        numbers("energy", &|step| step.energy),
    ];
    columns.extend((0..dims).map(|axis| {
        numbers(&format!("momentum_{}", AXIS_NAMES[axis]), &|step| step.momentum[axis])
    }));
    columns.extend([
        numbers("energy_outflow", &|step| step.energy_outflow),
        numbers("rho_min", &|step| step.rho_min),
        numbers("eta", &|step| step.eta),
        numbers("eta_margin", &|step| step.eta_margin),
        numbers("inflow_margin", &|step| step.inflow_margin),
        counts("newton_iterations", |step| step.newton_iterations),
        counts("linear_iterations", |step| step.linear_iterations),
        counts("retakes", |step| step.retakes),
    ]);
    if entries.has_entropy {
        columns.push(numbers("entropy", &|step| step.entropy));
        columns.push(numbers("entropy_outflow", &|step| step.entropy_outflow));
    }
    if entries.is_viscous {
        columns.push(numbers("viscous_dissipation", &|step| step.viscous_dissipation));
    }
    rows_of(columns, first == 0)
}

/// The time, and these columns, in the rows of a `history.csv`. Of a long one, only every second row is
/// taken, or every fourth, and so on, and the last.
pub fn read_history<const N: usize>(
    file: &Place,
    names: [&str; N],
) -> Result<Vec<(f64, [f64; N])>> {
    let path = file.path();
    let damaged = |cause: String| Error::Failed(format!("cannot read {}: {cause}", path.display()));
    let lines = Lines::of(BufReader::new(file.open().reading(path)?));
    let mut table = lines.and_then(|lines| Reader::new(lines, looks_numeric)).map_err(damaged)?;
    let header = table.above.first().map(|line| Separator::Comma.split(&line.text));
    let column = |name: &str| {
        let place = header.iter().flatten().position(|other| other == name);
        place.ok_or_else(|| damaged(format!("it has no column `{name}`")))
    };
    let time = column("time")?;
    let columns = names.into_iter().map(column).collect::<Result<Vec<_>>>()?;
    let mut rows = Vec::new();
    let mut stride = 1;
    let mut passed_over = None;
    let mut splitter = Splitter::new(Separator::Comma);
    let mut take = |line: usize, text: &str, _| {
        let cells = splitter.split(text);
        // An empty cell is a total that overflowed.
        let cell = |column: usize| cells.get(column)?.parse().ok();
        let values: Vec<f64> = columns.iter().filter_map(|&column| cell(column)).collect();
        let (Some(time), Ok(values)) = (cell(time), values.try_into()) else { return Ok(()) };
        if rows.len() == MOST_POINTS {
            rows = rows.iter().copied().step_by(2).collect();
            stride *= 2;
        }
        passed_over = Some((time, values));
        let step = line - 2;
        if step.is_multiple_of(stride) {
            rows.extend(passed_over.take());
        }
        Ok(())
    };
    table.each_line(&mut take).map_err(damaged)?;
    rows.extend(passed_over);
    Ok(rows)
}
