//! Fields that are stored as arrays over the mesh.

use kconv_core::mesh::AXIS_NAMES;
use kconv_text::product_label;
use ndarray::Axis;

use super::axes::{Axes, Clues, Stacking};
use super::coordinates::Line;
use super::selection::Selection;
use super::{flat, frames, own_times};
use crate::contents::{Array, Contents, Layer, Values};
use crate::note::Note;
use crate::options::Options;
use crate::reading::{Field, Positions, Reading};
use crate::shape::Role;

pub fn fields(
    contents: &Contents,
    selection: &Selection,
    options: &Options,
    reading: &mut Reading,
) -> Result<Vec<Field>, String> {
    let lines =
        selection.coordinates.iter().map(|&(axis, index)| Line::of(axis, &contents.arrays[index]));
    let lines: Vec<Line> = lines.filter_map(Result::transpose).collect::<Result<_, _>>()?;

    let mut fields: Vec<Field> = Vec::new();
    for choices in selection.variables.chunk_by(|a, b| a.array == b.array) {
        let stacking = match choices[0].component {
            None => Stacking::Single,
            Some(_) if selection.is_stack => Stacking::All(choices.len()),
            Some(_) => Stacking::Picked,
        };
        let mut array = contents.arrays[choices[0].array].clone();
        let mut options = options.clone();
        let times = own_times::times_of(contents, &array, &mut reading.notes)?;
        let is_flat = (0..3).all(|axis| array.dimension(Role::Space(axis)).is_none())
            && array.dimension(Role::Time).is_none()
            && array.shape.len() <= 1 + usize::from(stacking != Stacking::Single);
        let shape = if is_flat { options.shape.as_ref().or(contents.shape.as_ref()) } else { None };
        let is_flattened = shape.is_some();
        if let Some(shape) = shape {
            array = flat::unflatten(&array, shape, stacking, &options)?;
        }
        let is_told = options.axis_order.is_some();
        options.axis_order.take_if(|_| is_flattened);
        let clues = Clues {
            stacking,
            lines: &lines,
            times: times.as_ref().map(Vec::len),
            has_pages_last: contents.has_pages_last,
            options: &options,
        };
        // An array of records has the wrong shape, but that is not the cause.
        let axes =
            Axes::of(&array, &clues).map_err(|cause| array.load(None).err().unwrap_or(cause))?;
        if fields.is_empty() {
            let is_assumed = (axes.is_assumed || is_flattened) && !is_told;
            note_order(&axes, is_assumed, reading);
            reading.is_on_nodes = array.is_on_nodes;
            let length = |space: usize| Some(array.shape[axes.position(Role::Space(space))?]);
            for (space, axis) in reading.axes.iter_mut().enumerate() {
                let is_as_long = |other: usize| other != space && length(other) == length(space);
                axis.may_be_exchanged =
                    is_assumed && length(space) > Some(1) && (0..3).any(is_as_long);
                axis.is_present = axes.position(Role::Space(space)).is_some();
                axis.is_vouched_for = is_told || !array.dimensions.is_empty();
            }
        }
        let stack = arranged(&array, &axes, times.as_deref(), &options, reading)?;
        for choice in choices {
            let index = choice.component.unwrap_or(0);
            if index >= stack.shape()[0] {
                return Err(format!("{} holds only {} variables", array.label(), stack.shape()[0]));
            }
            fields.push(
                stack
                    .clone()
                    .index_axis_move(Axis(0), index)
                    .into_dimensionality()
                    .map_err(|error| error.to_string())?,
            );
        }
    }
    if let Some(other) = fields.iter().position(|field| field.dim() != fields[0].dim()) {
        let [a, b] = [0, other].map(|index| {
            format!(
                "{} ({})",
                reading.sources[index],
                product_label(fields[index].shape().iter().rev().copied())
            )
        });
        return Err(format!(
            "{a} and {b} differ in shape; kconv reads no staggered fields. A vector's component is named as in u=velocity[0]"
        ));
    }
    lines.into_iter().try_for_each(|line| set_positions(line, &mut fields, options, reading))?;
    Ok(fields)
}

fn note_order(axes: &Axes, is_assumed: bool, reading: &mut Reading) {
    let letters = axes.letters();
    if letters.len() > 1 {
        reading.notes.push(Note::Other(format!(
            "axis order {letters}{}",
            if is_assumed { ", assumed" } else { "" }
        )));
    }
}

/// One frame, along the variables, z, y and x.
fn arranged(
    array: &Array,
    axes: &Axes,
    times: Option<&[f64]>,
    options: &Options,
    reading: &mut Reading,
) -> Result<Values, String> {
    if array.count() == 0 {
        return Err(format!("{} is empty", array.label()));
    }
    let mut roles = axes.roles.clone();
    let mut layer = None;
    if let Some(axis) = axes.position(Role::Time) {
        let count = array.shape[axis];
        let times = times.filter(|times| times.len() == array.shape[axis]);
        let index = frames::choose(count, times, options)?;
        reading.time = times.map(|times| times[index]).or(reading.time);
        if count > 1 {
            reading.notes.push(frames::describe(index, count, None));
        }
        reading.frames = Some(count);
        layer = Some(Layer { axis, index });
        roles.remove(axis);
    }
    let mut values = array.load(layer)?;
    while let Some(axis) = roles.iter().position(Option::is_none) {
        values = values.index_axis_move(Axis(axis), 0);
        roles.remove(axis);
    }
    let mut order = Vec::new();
    for role in [Role::Variables, Role::Space(2), Role::Space(1), Role::Space(0)] {
        order.push(roles.iter().position(|own| *own == Some(role)).unwrap_or_else(|| {
            values.insert_axis_inplace(Axis(values.ndim()));
            values.ndim() - 1
        }));
    }
    Ok(values.permuted_axes(order))
}

/// Turns the fields round if the coordinate falls.
fn set_positions(
    mut line: Line,
    fields: &mut [Field],
    options: &Options,
    reading: &mut Reading,
) -> Result<(), String> {
    let along = Axis(2 - line.axis);
    let name = AXIS_NAMES[line.axis];
    let count = fields[0].len_of(along);
    let length = line.values.len();
    let ghost = options.ghost_cells(line.axis);
    if !reading.axes[line.axis].is_present {
        return Err(format!(
            "`{}` may be a coordinate, but the field has no axis {name}. Name those that it has with --coordinates, or give --coordinates none",
            line.name
        ));
    } else if !line.fits(count, ghost) {
        return Err(format!(
            "`{}` has {length} values, but the field has {count} along {name}. Check --axis-order; for ghost cells give --ghost, and for flattened data --shape",
            line.name
        ));
    }
    if line.values[0] > line.values[1] {
        line.values.reverse();
        for field in fields.iter_mut() {
            field.invert_axis(along);
        }
    }
    let axis = &mut reading.axes[line.axis];
    let are_edges = length == count + 1 || length + 2 * ghost == count + 1;
    axis.positions =
        if are_edges { Positions::Edges(line.values) } else { Positions::Points(line.values) };
    axis.source = Some(line.name);
    axis.is_vouched_for = true;
    Ok(())
}
