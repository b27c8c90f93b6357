//! Text files: tables with coordinate columns, and plain matrices.

use kconv_core::mesh::point_label;

use crate::array::{Array, stacked};
use crate::coordinates::{axis_named, distinct, edges_from_centres};
use crate::data::{Content, Data};
use crate::options::{Layout, Options};
use crate::text::{Rows, rows};

pub fn read(text: &str, options: &Options) -> Result<Content, String> {
    let Some(rows) = rows(text)? else {
        return Ok(Content::Other("it is not a field: mostly text, or a series in time".into()));
    };
    if options.layout == Some(Layout::Matrix) {
        return matrix(rows, options).map(Content::Fields);
    }
    if let Some(header) = &rows.header {
        let column_of = |axis| header.iter().position(|name| axis_named(name) == Some(axis));
        let coordinates: Vec<usize> = (0..3).map_while(column_of).collect();
        let by_name: Option<Vec<usize>> = options
            .variables
            .iter()
            .map(|variable| header.iter().position(|name| *name == variable.to_lowercase()))
            .collect();
        let by_name = by_name.filter(|columns| !columns.is_empty());
        let shares_a_name =
            options.variables.iter().any(|variable| header.contains(&variable.to_lowercase()));
        let others = |taken: &[usize]| {
            (0..header.len()).filter(|column| !taken.contains(column)).collect::<Vec<_>>()
        };
        let data = match (by_name, coordinates.is_empty()) {
            (Some(variables), false) => Some(table(&rows, &coordinates, &variables, options)),
            (Some(variables), true) => Some(match others(&variables)[..] {
                [] => plain_columns(&rows, &variables),
                [.., _, _, _, _] => {
                    Err("the header names no coordinate; call those columns x, y and z".into())
                }
                _ => table(&rows, &others(&variables), &variables, options),
            }),
            (None, false)
                if !shares_a_name && others(&coordinates).len() == options.variable_count() =>
            {
                Some(table(&rows, &coordinates, &others(&coordinates), options))
            }
            (None, true) if !shares_a_name => None,
            (None, _) => Some(Err(format!(
                "the table has the columns {}; name those to analyse with --variables",
                header.join(", ")
            ))),
        };
        if let Some(data) = data {
            return data.map(Content::Fields);
        }
    }
    unlabelled(rows, options).map(Content::Fields)
}

/// Coordinates come first, if there are any.
fn unlabelled(rows: Rows, options: &Options) -> Result<Data, String> {
    let (count, columns, length) = (options.variable_count(), rows.columns, rows.lines.len());
    rows.require_numbers(0..columns)?;
    let is_forced = options.layout == Some(Layout::Table);
    // A matrix is seldom this narrow, so a fault in a table must not turn it into one.
    let is_narrow = is_forced
        || (columns <= count + 8 && length > 3 * columns)
        || (count > 1 && length != count);
    match columns.saturating_sub(count) {
        0 if columns == count && (length != count || count == 1) => {
            plain_columns(&rows, &(0..count).collect::<Vec<_>>())
        }
        0 if columns == count => {
            Err("rows and columns may both be the variables; add a header line".into())
        }
        dims @ 1..=3 if length > columns || is_forced => {
            let all: Vec<usize> = (0..columns).collect();
            match table(&rows, &all[..dims], &all[dims..], options) {
                Err(cause) if is_narrow => Err(format!(
                    "{cause}. If the first {dims} columns are not coordinates, give --variables or --layout matrix"
                )),
                Err(_) => matrix(rows, options),
                data => data,
            }
        }
        _ if is_narrow => Err(format!(
            "{length} rows of {columns} values do not fit {count} variable(s) after 1 to 3 coordinates; give --variables, or --layout matrix"
        )),
        _ => matrix(rows, options),
    }
}

/// A 1D field in each column.
fn plain_columns(rows: &Rows, columns: &[usize]) -> Result<Data, String> {
    rows.require_numbers(columns.iter().copied())?;
    let values = columns
        .iter()
        .flat_map(|&column| rows.values[column..].iter().step_by(rows.columns).copied())
        .collect();
    Ok(Data { cells: vec![rows.lines.len()], values, edges: None, time: None, format: "columns" })
}

/// Whether a row is the column numbers that pandas writes above a matrix.
fn is_index(row: &[f64]) -> bool {
    row.iter().enumerate().all(|(index, &value)| value == index as f64)
}

fn matrix(rows: Rows, options: &Options) -> Result<Data, String> {
    rows.require_numbers(0..rows.columns)?;
    let shape = [rows.lines.len(), rows.columns].into_iter().filter(|&size| size > 1).collect();
    if options.variable_count() == 1
        && options.layout.is_none()
        && rows.columns > 2
        && is_index(&rows.values[..rows.columns])
    {
        return Err(format!(
            "line {} counts 0, 1, 2, …, as column numbers do; remove it, or give --layout matrix if it is data",
            rows.lines[0]
        ));
    }
    stacked(Array { shape, values: rows.values, is_fortran: false }, options, "matrix")
}

fn table(
    rows: &Rows,
    coordinates: &[usize],
    variables: &[usize],
    options: &Options,
) -> Result<Data, String> {
    rows.require_numbers(coordinates.iter().chain(variables).copied())?;
    let each_row = || rows.values.chunks_exact(rows.columns);
    let mut centres: Vec<Vec<f64>> =
        coordinates.iter().map(|&column| distinct(each_row().map(|row| row[column]))).collect();
    // A 2D table may carry a constant z.
    while centres.len() > 1 && centres[centres.len() - 1].len() == 1 && rows.header.is_some() {
        centres.pop();
    }
    let cells: Vec<usize> = centres.iter().map(Vec::len).collect();
    let total = cells
        .iter()
        .try_fold(1_usize, |total, &cells| total.checked_mul(cells))
        .filter(|&total| total <= 4 * rows.lines.len());
    let total = total.ok_or("the coordinates do not form a rectangular mesh")?;

    let (mut values, mut line_of) = (vec![0.0; total * variables.len()], vec![0; total]);
    let point = |mut cell: usize| {
        let next = |centres: &Vec<f64>| {
            let centre = centres[cell % centres.len()];
            cell /= centres.len();
            centre
        };
        point_label(&centres.iter().map(next).collect::<Vec<_>>())
    };
    for (row, &line) in each_row().zip(&rows.lines) {
        let index = |(centres, &column): (&Vec<f64>, &usize)| {
            (centres.partition_point(|&centre| centre <= row[column]) - 1, centres.len())
        };
        let cell = centres
            .iter()
            .zip(coordinates)
            .map(index)
            .rev()
            .fold(0, |cell, (index, cells)| cell * cells + index);
        if line_of[cell] != 0 {
            return Err(format!(
                "lines {} and {line} both give the cell at {}",
                line_of[cell],
                point(cell)
            ));
        }
        line_of[cell] = line;
        variables
            .iter()
            .enumerate()
            .for_each(|(variable, &column)| values[variable * total + cell] = row[column]);
    }
    if let Some(cell) = line_of.iter().position(|&line| line == 0) {
        return Err(format!("a cell is missing: there is no row for {}", point(cell)));
    }
    let edges = centres
        .iter()
        .enumerate()
        .map(|(axis, centres)| edges_from_centres(centres, axis, options))
        .collect::<Result<_, _>>()?;
    Ok(Data { cells, values, edges: Some(edges), time: None, format: "table" })
}
