//! Which of a file's frames to take.

use kconv_core::text::{counted, short};

use crate::contents::{Array, Contents};
use crate::names::{is_time, leaf, natural_key};
use crate::options::Options;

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

fn group_of(array: &Array) -> &str {
    &array.name[..array.name.len() - leaf(&array.name).len()]
}

/// The value of a scalar that is named as the time.
pub fn scalar_time<'a>(arrays: impl IntoIterator<Item = &'a Array>) -> Option<f64> {
    let scalars = arrays.into_iter().filter(|array| is_time(&array.name) && array.count() == 1);
    // That of the innermost group belongs to the frame.
    scalars.max_by_key(|array| array.name.matches('/').count())?.load(None).ok()?.first().copied()
}

/// Groups whose names differ in a number alone are frames. Drops all but one.
pub fn keep_one_group(contents: &mut Contents, options: &Options) -> Result<(), String> {
    let names_a_group = options
        .variables
        .iter()
        .any(|variable| variable.source.as_ref().is_some_and(|source| source.contains('/')));
    let mut groups: Vec<String> = contents
        .arrays
        .iter()
        .filter(|array| array.count() > 1)
        .map(|array| group_of(array).into())
        .collect();
    // Up to the end of the first name that has a number.
    groups.iter_mut().for_each(|group| {
        let digit = group.find(|c: char| c.is_ascii_digit()).unwrap_or(group.len());
        group.truncate(group[digit..].find('/').map_or(0, |slash| digit + slash + 1));
    });
    groups.retain(|group| !group.is_empty());
    groups.sort_by_key(|group| natural_key(group));
    groups.dedup();
    let template = |group: &String| group.replace(|c: char| c.is_ascii_digit() || c == '.', "");
    if groups.len() < 2
        || names_a_group
        || groups.iter().any(|group| template(group) != template(&groups[0]))
    {
        return Ok(());
    }
    let time = |group: &String| {
        scalar_time(contents.arrays.iter().filter(|array| array.name.starts_with(group)))
    };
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
        contents.warnings.push(format!(
            "its groups are taken as frames, though they have no rising times, and `{}` as the last. If they are blocks of one mesh, kconv cannot read it; else choose with --frame.",
            groups[chosen]
        ));
    }
    contents.notes.push(describe(chosen, groups.len(), times.map(|times| times[chosen])));
    groups.remove(chosen);
    contents.arrays.retain(|array| !groups.iter().any(|group| array.name.starts_with(group)));
    Ok(())
}
