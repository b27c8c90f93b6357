//! The times that belong to a field: those of its dimension, else the nearest by name.

use crate::contents::{Array, Contents};
use crate::names::{is_final_time, leaf};
use crate::note::Note;
use crate::shape::Role;

/// Times are often printed with six digits, or kept in single precision.
pub const SAME_TIME: f64 = 2e-6;

/// The value of a scalar time. That of the innermost group belongs to the frame.
pub fn scalar_time<'a>(arrays: impl IntoIterator<Item = &'a Array>) -> Option<f64> {
    let scalars = arrays.into_iter().filter(|array| array.is_time() && array.count() == 1);
    first_value(scalars.max_by_key(|array| (!is_final_time(&array.name), array.group().len()))?)
}

fn first_value(array: &Array) -> Option<f64> {
    array.load(None).ok()?.first().copied()
}

/// The array that the file states as the times of this field.
fn stated_times<'a>(contents: &'a Contents, field: &Array) -> Option<&'a Array> {
    let name = field.dimension(Role::Time)?.coordinate.as_ref()?;
    Some(&contents.arrays[contents.position(name)?])
}

/// The nearest time of some kind. One in a group with its own field of this name belongs to that.
fn nearest<'a>(
    contents: &'a Contents,
    field: &Array,
    is_of_kind: impl Fn(&Array) -> bool,
) -> Option<&'a Array> {
    let arrays = &contents.arrays;
    let namesakes: Vec<&Array> =
        arrays.iter().filter(|array| leaf(&array.name) == leaf(&field.name)).collect();
    let is_taken = |time: &Array| {
        namesakes.iter().any(|other| other.shared_groups(time) > field.shared_groups(time))
    };
    let times = arrays.iter().filter(|time| is_of_kind(time) && time.is_time() && !is_taken(time));
    times.max_by_key(|time| {
        let is_around = field.name.starts_with(time.group());
        (!is_final_time(&time.name), time.shared_groups(field), is_around)
    })
}

/// Of a field that is one frame.
pub fn time_of(contents: &Contents, field: &Array) -> Option<f64> {
    let is_scalar = |array: &Array| array.count() == 1;
    let stated = stated_times(contents, field).filter(|times| is_scalar(times));
    let scalar = || first_value(stated.or_else(|| nearest(contents, field, is_scalar))?);
    field.time.or(contents.time).or_else(scalar)
}

/// Of a field that may hold several frames.
pub fn times_of(
    contents: &Contents,
    field: &Array,
    notes: &mut Vec<Note>,
) -> Result<Option<Vec<f64>>, String> {
    let is_list = |array: &Array| array.shape.len() == 1 && array.count() > 1;
    if let Some(stated) = stated_times(contents, field).filter(|times| is_list(times)) {
        // In NetCDF a field may end before its times do.
        let frames = field.size_along(Role::Time).unwrap_or(0);
        if frames < stated.count() {
            let label = field.label();
            let all = stated.count();
            notes.push(Note::Other(format!("{label} has only {frames} of the file's {all} times")));
        }
        return Ok(Some(stated.load(None)?.iter().copied().take(frames).collect()));
    }
    match nearest(contents, field, is_list).map(|times| times.load(None)) {
        Some(Err(cause)) if field.dimension(Role::Time).is_some() => Err(cause),
        Some(Ok(times)) => Ok(Some(times.iter().copied().collect())),
        _ => Ok(None),
    }
}
