//! Which of a file's frames to take.

use std::collections::{HashMap, HashSet};

use kconv_core::text::{counted, short};

use crate::contents::{Array, Contents};
use crate::names::{is_final_time, is_piece, leaf, natural_key};
use crate::options::Options;
use crate::shape::Role;

/// Times are often printed with six digits, or kept in single precision.
pub const SAME_TIME: f64 = 2e-6;

/// The last, unless `--time` or `--frame` says otherwise.
pub fn choose(count: usize, times: Option<&[f64]>, options: &Options) -> Result<usize, String> {
    match (options.time.zip(times), options.frame) {
        _ if count == 0 => Err("it holds no frame".into()),
        _ if count == 1 => Ok(0),
        (Some((wanted, times)), _) => {
            let distance = |index: &usize| (times[*index] - wanted).abs();
            Ok((0..count).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0))
        }
        (None, Some(frame)) if (frame as usize) < count => Ok(frame as usize),
        (None, Some(frame)) => Err(format!(
            "--frame {frame}: the file has {}, counted from 0",
            counted(count as u64, "frame")
        )),
        (None, None) if options.time.is_some() => {
            Err("--time: its frames have no times; give --frame".into())
        }
        (None, None) => Ok(count - 1),
    }
}

pub fn describe(index: usize, count: usize, time: Option<f64>) -> String {
    format!(
        "frame {index} of 0 to {}{}",
        count - 1,
        time.map_or(String::new(), |time| format!(", at t = {}", short(time)))
    )
}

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
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<f64>>, String> {
    let is_list = |array: &Array| array.shape.len() == 1 && array.count() > 1;
    if let Some(stated) = stated_times(contents, field).filter(|times| is_list(times)) {
        // In NetCDF a field may end before its times do.
        let axis = field.dimensions.iter().position(|own| own.role == Some(Role::Time));
        let frames = axis.map_or(0, |axis| field.shape[axis]);
        if frames < stated.count() {
            let (label, all) = (field.label(), stated.count());
            warnings
                .push(format!("{label} was written for only {frames} of the file's {all} times."));
        }
        return Ok(Some(stated.load(None)?.iter().copied().take(frames).collect()));
    }
    match nearest(contents, field, is_list).map(|times| times.load(None)) {
        Some(Err(cause)) if field.dimension(Role::Time).is_some() => Err(cause),
        Some(Ok(times)) => Ok(Some(times.iter().copied().collect())),
        _ => Ok(None),
    }
}

/// An array's groups, up to the first whose name has a number. Empty if none has.
fn numbered_group(array: &Array) -> &str {
    let group = array.group();
    let Some(digit) = group.find(|c: char| c.is_ascii_digit()) else { return "" };
    &group[..group[digit..].find('/').map_or(0, |slash| digit + slash + 1)]
}

/// Groups whose names differ in a number alone are frames. Drops all but one.
pub fn keep_one_group(contents: &mut Contents, options: &Options) -> Result<(), String> {
    let names_a_group = options
        .variables
        .iter()
        .any(|variable| variable.source.as_ref().is_some_and(|source| source.contains('/')));
    let mut members: HashMap<&str, Vec<&Array>> = HashMap::new();
    for array in &contents.arrays {
        members.entry(numbered_group(array)).or_default().push(array);
    }
    members.retain(|group, arrays| !group.is_empty() && arrays.iter().any(|own| own.count() > 1));
    let mut groups: Vec<String> = members.keys().map(|group| group.to_string()).collect();
    groups.sort_by_cached_key(|group| (natural_key(group), group.clone()));
    let template = |group: &String| group.replace(|c: char| c.is_ascii_digit() || c == '.', "");
    if groups.len() < 2
        || names_a_group
        || groups.iter().any(|group| template(group) != template(&groups[0]))
    {
        return Ok(());
    }
    let time = |group: &String| scalar_time(members[group.as_str()].iter().copied());
    let mut timed: Option<Vec<(f64, String)>> =
        groups.iter().map(|group| Some((time(group)?, group.clone()))).collect();
    timed.iter_mut().for_each(|timed| timed.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let times: Option<Vec<f64>> = timed.map(|timed| {
        let times;
        (times, groups) = timed.into_iter().unzip();
        times
    });
    let chosen = choose(groups.len(), times.as_deref(), options)?;
    if !times.as_ref().is_some_and(|times| times.is_sorted_by(|a, b| a < b))
        && options.frame.is_none()
    {
        if is_piece(groups[0].split(|c: char| c.is_ascii_digit()).next().unwrap_or_default()) {
            return Err(format!(
                "its groups `{}` and `{}` are pieces of one mesh, which kconv does not join; write the field in one piece",
                groups[0], groups[1]
            ));
        }
        contents.warnings.push(format!(
            "its groups are taken as frames, though they have no rising times, and `{}` as the last. If they are blocks of one mesh, kconv cannot read it; else choose with --frame.",
            groups[chosen]
        ));
    }
    contents.notes.push(describe(chosen, groups.len(), times.map(|times| times[chosen])));
    groups.remove(chosen);
    let dropped: HashSet<String> = groups.into_iter().collect();
    contents.arrays.retain(|array| !dropped.contains(numbered_group(array)));
    Ok(())
}
