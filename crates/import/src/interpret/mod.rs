//! From what a file holds to fields on a mesh.

mod axes;
mod columns;
pub mod coordinates;
pub mod finite;
mod flat;
pub mod frames;
mod gridded;
mod on_cells;
mod own_coordinates;
pub mod own_times;
mod remarks;
mod scatter;
mod selection;
pub mod spacing;

use kconv_core::mesh::AXIS_NAMES;
use kconv_settings::rounding::Rounding;
use ndarray::Axis;

use crate::contents::{Array, Contents};
use crate::names::{axis_named, listed};
use crate::note::Note;
use crate::options::{Coordinates, Layout, Options};
use crate::reading::{Field, Fields, Positions, Reading};
use scatter::Scatter;
use selection::Selection;

/// Values that are not finite pass, since another piece of the mesh may cover them.
pub fn interpret(mut contents: Contents, given: &Options) -> Result<Fields, String> {
    frames::keep_one_group(&mut contents, given)?;
    let is_table = contents.lines.is_some()
        || (given.layout == Some(Layout::Table) && split_into_columns(&mut contents)?);
    let mut options =
        if is_table { columns::by_number(&mut contents, given)? } else { given.clone() };
    if contents.cells.is_some() {
        options.coordinates = Some(Coordinates::default());
    }
    let options = &options;
    let selection = selection::select(&contents, options)?;
    let mut reading = Reading {
        format: contents.format.clone(),
        time: common_time(&contents, &selection)?,
        sources: selection.variables.iter().map(|choice| choice.label(&contents.arrays)).collect(),
        missing: selection.variables.iter().map(|own| contents.arrays[own.array].missing).collect(),
        precision: contents.precision,
        roundings: selection
            .variables
            .iter()
            .map(|own| Rounding { step: contents.arrays[own.array].step, ..Rounding::default() })
            .collect(),
        whole_nodes: contents.whole_nodes,
        notes: contents.notes.clone(),
        ..Reading::default()
    };
    if let Some(list) = &contents.cells {
        let cells = on_cells::data(list, &contents, &selection, &mut reading)?;
        note_unused(&contents, &selection, options, &mut reading)?;
        return Ok(Fields { reading, values: Vec::new(), cells: Some(cells) });
    }
    let shape_of = |array: usize| &contents.arrays[array].shape;
    let field_shape = shape_of(selection.variables[0].array);
    let has_a_point_a_value = field_shape.len() == 1
        && selection.coordinates.iter().all(|&(_, array)| shape_of(array) == field_shape);
    let mut values = match selection.coordinates.len() {
        count if has_a_point_a_value && (count > 1 || (count == 1 && is_table)) => {
            scattered(&contents, &selection, &mut reading)?
        }
        _ => gridded::fields(&contents, &selection, options, &mut reading)?,
    };
    strip_ghost_cells(&mut values, options, &mut reading)?;
    note_unused(&contents, &selection, options, &mut reading)?;
    reading.notes.dedup();
    Ok(Fields { reading, values, cells: None })
}

fn common_time(contents: &Contents, selection: &Selection) -> Result<Option<f64>, String> {
    let fields = selection.variables.iter().map(|choice| &contents.arrays[choice.array]);
    let timed: Vec<(&Array, f64)> =
        fields.filter_map(|field| Some((field, own_times::time_of(contents, field)?))).collect();
    match timed.array_windows().find(|[a, b]| (a.1 - b.1).abs() > own_times::SAME_TIME * a.1.abs())
    {
        Some([(a, first), (b, second)]) => {
            Err(format!("{} is at t = {first} and {} at t = {second}", a.label(), b.label()))
        }
        None => Ok(timed.first().map(|&(_, time)| time)),
    }
}

/// For `--layout table` on a file with one array of two axes.
fn split_into_columns(contents: &mut Contents) -> Result<bool, String> {
    let [array] = contents.arrays.iter().filter(|array| array.count() > 1).collect::<Vec<_>>()[..]
    else {
        return Ok(false);
    };
    let [_, count] = array.shape[..] else { return Ok(false) };
    let values = array.load(None)?;
    contents.time = own_times::scalar_time(&contents.arrays);
    let column = |index: usize| {
        Array::holding("", values.clone().index_axis_move(Axis(1), index)).in_column(index)
    };
    contents.arrays = (0..count).map(column).collect();
    contents.has_numbered_arrays = true;
    Ok(count > 0)
}

fn scattered(
    contents: &Contents,
    selection: &Selection,
    reading: &mut Reading,
) -> Result<Vec<Field>, String> {
    let load = |&(axis, array): &(usize, usize)| Ok((axis, contents.arrays[array].load(None)?));
    let coordinates: Vec<_> =
        selection.coordinates.iter().map(load).collect::<Result<_, String>>()?;
    let with_hint = |cause: String| {
        if !contents.has_guessed_coordinates {
            return cause;
        }
        let names =
            listed(selection.coordinates.iter().map(|&(_, array)| contents.arrays[array].label()));
        format!(
            "{cause}. The coordinates were taken to be {names}; if they are not, give --coordinates, \
             --variables or --layout matrix"
        )
    };
    let scatter = Scatter::new(&coordinates, contents.lines.as_ref()).map_err(with_hint)?;
    for &(axis, array) in &selection.coordinates {
        let own = &mut reading.axes[axis];
        own.positions = Positions::Points(scatter.points[axis].clone());
        own.source = Some(contents.arrays[array].name.clone());
        own.is_present = true;
        own.is_vouched_for = !contents.has_guessed_coordinates;
    }
    selection
        .variables
        .iter()
        .map(|choice| scatter.gather(contents.arrays[choice.array].load(None)?))
        .collect()
}

/// Also sets the counts.
pub fn strip_ghost_cells(
    fields: &mut [Field],
    options: &Options,
    reading: &mut Reading,
) -> Result<(), String> {
    for (space, axis) in reading.axes.iter_mut().enumerate() {
        let count = fields[0].len_of(Axis(2 - space));
        let ghost = if count == 1 { 0 } else { options.ghost_cells(space) };
        if count <= ghost.saturating_mul(2) {
            return Err(format!(
                "--ghost {ghost} leaves none of its {count} cells along {}",
                AXIS_NAMES[space]
            ));
        }
        for field in fields.iter_mut() {
            field.slice_axis_inplace(Axis(2 - space), (ghost..count - ghost).into());
        }
        axis.count = count - 2 * ghost;
        if let Positions::Points(values) | Positions::Edges(values) = &mut axis.positions
            && values.len() >= count
        {
            *values = values[ghost..values.len() - ghost].to_vec();
        }
    }
    Ok(())
}

/// Asks about one that may be the coordinate which an axis lacks.
fn note_unused(
    contents: &Contents,
    selection: &Selection,
    options: &Options,
    reading: &mut Reading,
) -> Result<(), String> {
    let is_used = |index: usize| {
        selection.variables.iter().any(|choice| choice.array == index)
            || selection.coordinates.iter().any(|coordinate| coordinate.1 == index)
    };
    let unused = contents
        .arrays
        .iter()
        .enumerate()
        .filter(|(index, array)| !is_used(*index) && array.count() > 1 && !array.is_time());
    let unused: Vec<&Array> = unused.map(|(_, array)| array).collect();
    if !unused.is_empty() {
        reading.notes.push(Note::Other(format!(
            "unused: {}",
            listed(unused.iter().map(|array| &array.name))
        )));
    }
    let bare: Vec<usize> = reading
        .axes
        .iter()
        .filter(|axis| axis.count > 2 && axis.positions == Positions::Unknown)
        .map(|axis| axis.count)
        .collect();
    let looks_like_one = |array: &&&Array| {
        let fits = array
            .shape
            .iter()
            .any(|size| bare.iter().any(|count| [*count, count + 1].contains(size)));
        let is_line = || match coordinates::Line::of(0, array) {
            Ok(Some(line)) => {
                line.along.is_some()
                    || crate::names::quantity_of(&array.name).is_none()
                        && !spacing::steps_by_one(&line.values)
            }
            _ => false,
        };
        fits && (axis_named(&array.name).is_some() || is_line())
    };
    let is_settled = options.coordinates.is_some() && !contents.has_guessed_coordinates;
    match unused.iter().filter(|_| !is_settled && !bare.is_empty()).find(looks_like_one) {
        Some(array) => Err(format!(
            "{} may be a coordinate. If it is one, name it with --coordinates; if not, give --coordinates none",
            array.label()
        )),
        None => Ok(()),
    }
}
