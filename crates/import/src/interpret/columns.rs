//! Tables whose header does not name the coordinates: what their flags would have said.

use kconv_text::counted;

use super::remarks::against_remarks;
use super::scatter::distinct;
use super::selection::{find, is_index};
use super::spacing::{is_evenly_spaced, steps_by_one};
use crate::contents::{Array, Contents};
use crate::names::{axis_named, index_named, is_time, listed, quantity_of};
use crate::options::{Coordinates, Options, SCALAR_NAME, Variable};

fn is_unnamed(column: &Array) -> bool {
    column.unnamed_column.is_some()
}

/// The options, with the number of each column that is taken by its position.
pub fn by_number(contents: &mut Contents, options: &Options) -> Result<Options, String> {
    let columns = contents.arrays.clone();
    let mut options = options.clone();
    let has_header = !columns.iter().all(is_unnamed);
    if has_header
        && (options.coordinates.is_some()
            || columns.iter().any(|column| axis_named(&column.name).is_some()))
    {
        return Ok(options);
    }
    let place = |wanted: &String| Ok(find(contents, wanted)?.map(|choice| choice.array));
    let found: Vec<Option<usize>> = options
        .variables
        .iter()
        .map(|variable| place(variable.source.as_ref().unwrap_or(&variable.name)))
        .collect::<Result<_, String>>()?;
    let said = options.coordinates.iter().flat_map(|said| &said.0).map(|(_, wanted)| place(wanted));
    let said: Vec<Option<usize>> = said.collect::<Result<_, String>>()?;
    let mut taken: Vec<usize> = found.iter().flatten().copied().collect();
    let is_by_position =
        taken.is_empty() && options.variables.iter().all(|variable| variable.source.is_none());
    if is_by_position {
        let count = options.variable_count();
        let free = (0..columns.len()).filter(|column| !said.contains(&Some(*column)));
        taken = free.clone().rev().take(count).collect::<Vec<_>>().into_iter().rev().collect();
        if has_header
            && (count > 1
                || columns[..columns.len() - 1]
                    .iter()
                    .any(|column| quantity_of(&column.name).is_some()))
        {
            return Ok(options);
        } else if taken.len() < count || (options.coordinates.is_some() && free.count() > count) {
            return Err(misfit(&columns, &options));
        } else if !has_header {
            take_by_position(contents, &mut options, &taken)?;
        }
    }
    if options.coordinates.is_none() && (is_by_position || !found.contains(&None)) {
        let first_variable = taken.iter().copied().min().unwrap_or(0);
        let may_be_coordinate = |&index: &usize| {
            let column = &columns[index];
            let is_other = quantity_of(&column.name).is_some()
                || is_time(&column.name)
                || (has_header && column.load(None).is_err());
            !taken.contains(&index) && !is_other && (has_header || index < first_variable)
        };
        let others: Vec<usize> = (0..columns.len()).filter(may_be_coordinate).collect();
        options.coordinates = Some(coordinates_among(contents, &others, is_by_position, &options)?);
    }
    Ok(options)
}

fn misfit(columns: &[Array], options: &Options) -> String {
    format!(
        "{} do not fit {} after the coordinates. Name all the variables, or say which columns are which, as in --coordinates 1,2 --variables rho=3; for a matrix, give --layout matrix",
        counted(columns.len() as u64, "column"),
        counted(options.variable_count() as u64, "variable")
    )
}

fn take_by_position(
    contents: &Contents,
    options: &mut Options,
    columns: &[usize],
) -> Result<(), String> {
    against_remarks(&contents.remarks, options)?;
    if options.variables.is_empty() {
        options.variables.push(SCALAR_NAME.into());
    }
    for (Variable { source, .. }, column) in options.variables.iter_mut().zip(columns) {
        *source = Some((column + 1).to_string());
    }
    let first: Vec<f64> = contents.arrays[columns[0]].load(None)?.iter().copied().collect();
    if columns.len() > 1
        && columns[0] == 0
        && options.coordinates.is_none()
        && is_evenly_spaced(&first)
    {
        let name = &options.variables[0].name;
        return Err(format!(
            "column 1 is evenly spaced, as a coordinate is, and would be {name}. If it is, give --coordinates none; if not, --variables names one too many"
        ));
    }
    Ok(())
}

/// Leaves out constants, and indices if there are positions too. With `needs_all`, no other column
/// may be left over, since the variables' places depend on it.
fn coordinates_among(
    contents: &mut Contents,
    others: &[usize],
    needs_all: bool,
    options: &Options,
) -> Result<Coordinates, String> {
    let columns = &contents.arrays;
    let rows = contents.arrays[0].count();
    let mut varying = Vec::new();
    for &index in others {
        let values = distinct(&columns[index].load(None)?, 0.0);
        let is_row_number = values.len() == rows && is_index(&columns[index]);
        if values.len() == 1 && needs_all && is_unnamed(&columns[index]) {
            let number = index + 1;
            return Err(format!(
                "column {number} is constant, and may be a coordinate or a variable. Name the columns of all coordinates, as in --coordinates 1,2,3, or all the variables in --variables"
            ));
        } else if values.len() > 1 && !is_row_number {
            varying.push((index, values.len(), steps_by_one(&values)));
        }
    }
    if varying.iter().any(|&(_, _, is_index)| is_index) {
        // The first others are positions if they have as many values as the indices.
        let sizes = |are_indices: bool| {
            varying.iter().filter(move |column| column.2 == are_indices).map(|column| column.1)
        };
        if sizes(false).take(sizes(true).count()).eq(sizes(true)) {
            varying.retain(|&(_, _, is_index)| !is_index);
        }
    }
    let cells = |count: usize| {
        varying[..count].iter().fold(1, |cells: usize, column| cells.saturating_mul(column.1))
    };
    let dims =
        (0..=varying.len().min(3)).find(|&count| cells(count) >= rows).unwrap_or(varying.len());
    if dims > 3 || (needs_all && dims < varying.len()) {
        return Err(misfit(columns, options));
    }
    varying.truncate(dims);
    let guessed: Vec<_> = varying
        .iter()
        .map(|column| &columns[column.0])
        .filter(|column| !is_unnamed(column) && !is_index(column))
        .collect();
    if !guessed.is_empty() {
        let names = Vec::from_iter(varying.iter().map(|column| columns[column.0].name.as_str()));
        return Err(format!(
            "the header names no x, y or z, and {} may be coordinates. Give --coordinates '{}', or --coordinates none",
            listed(guessed.iter().map(|column| column.label())),
            kconv_text::excerpt(&names.join(","), 200)
        ));
    }
    let lettered: Option<Vec<usize>> =
        varying.iter().map(|column| index_named(&columns[column.0].name)).collect();
    let axes = lettered
        .filter(|axes| (1..axes.len()).all(|at| !axes[..at].contains(&axes[at])))
        .unwrap_or((0..dims).collect());
    contents.has_guessed_coordinates = true;
    Ok(Coordinates(
        axes.into_iter()
            .zip(&varying)
            .map(|(axis, column)| (axis, (column.0 + 1).to_string()))
            .collect(),
    ))
}
