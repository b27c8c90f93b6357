//! CSV files. The only module that uses polars.

use std::path::Path;
use std::sync::Arc;

use kconv_core::equations::Equations;
use kconv_core::history::Step;
use kconv_core::mesh::AXIS_NAMES;
use polars::prelude::{
    Column as PolarsColumn, CsvReadOptions, CsvWriter, DataFrame, DataType, PolarsError, Schema,
    SerReader, SerWriter,
};

use crate::{Error, Result};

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
    let convert = |(name, column): (String, Column)| {
        let name = inert(&name).into();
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
    let mut bytes = Vec::new();
    DataFrame::new_infer_height(columns.into_iter().map(convert).collect())
        .and_then(|mut frame| CsvWriter::new(&mut bytes).finish(&mut frame))
        .map_err(|error| Error::Failed(format!("cannot lay out a table: {error}")))?;
    Ok(bytes)
}

/// One row for the initial state, and one for each step.
pub fn history_csv(history: &[Step], equations: Equations, dims: usize) -> Result<Vec<u8>> {
    let numbers = |name: &str, value: &dyn Fn(&Step) -> f64| {
        (name.to_string(), Column::Numbers(history.iter().map(value).collect()))
    };
    let counts = |name: &str, value: fn(&Step) -> u64| {
        (name.to_string(), Column::Counts(history.iter().map(value).map(Some).collect()))
    };
    let mut columns = vec![
        ("step".into(), Column::Counts((0..history.len() as u64).map(Some).collect())),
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
    if equations.has_entropy() {
        columns.push(numbers("entropy", &|step| step.entropy));
        columns.push(numbers("entropy_outflow", &|step| step.entropy_outflow));
    }
    to_csv(columns)
}

/// The time, `total` and its outflow in each row of a `history.csv`.
pub fn read_history(path: &Path, total: &str) -> Result<Vec<[f64; 3]>> {
    let names = ["time", total, &format!("{total}_outflow")];
    let read = || -> Result<_, PolarsError> {
        let schema = Schema::from_iter(names.map(|name| (name.into(), DataType::Float64)));
        let frame = CsvReadOptions::default()
            .with_infer_schema_length(Some(0))
            .with_schema_overwrite(Some(Arc::new(schema)))
            .with_columns(Some(names.map(Into::into).into()))
            .into_reader_with_file_handle(std::io::Cursor::new(std::fs::read(path)?))
            .finish()?;
        let [times, totals, outflows] = names.map(|name| frame.column(name)?.f64());
        let rows = times?.iter().zip(totals?.iter()).zip(outflows?.iter());
        Ok(rows.filter_map(|((time, total), outflow)| Some([time?, total?, outflow?])).collect())
    };
    read().map_err(|error| Error::Failed(format!("cannot read {}: {error}", path.display())))
}
