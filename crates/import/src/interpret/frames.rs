//! Which of a file's frames to take.

use std::collections::{HashMap, HashSet};

use kconv_text::{counted, short};

use super::own_times::scalar_time;
use crate::contents::{Arrangement, Array, Block, Blocks, Contents};
use crate::names::{is_piece, natural_key};
use crate::note::Note;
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

pub fn describe(index: usize, count: usize, time: Option<f64>) -> Note {
    let time = time.map_or(String::new(), |time| format!(", at t = {}", short(time)));
    Note::Frame(format!("frame {index} of 0 to {}{time}", count - 1))
}

/// An array's groups, up to the first whose name has a number. Empty if none has.
fn numbered_group(array: &Array) -> &str {
    let group = array.group();
    let Some(digit) = group.find(|c: char| c.is_ascii_digit()) else { return "" };
    &group[..group[digit..].find('/').map_or(0, |slash| digit + slash + 1)]
}

/// The groups whose names differ in a number alone, in order, with their arrays. Empty unless there are several.
fn numbered_groups<'a>(
    contents: &'a Contents,
    options: &Options,
) -> (Vec<String>, HashMap<&'a str, Vec<&'a Array>>) {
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
        groups.clear();
    }
    (groups, members)
}

/// Numbered groups with a name such as `rank0` are the pieces of one mesh, unless their times differ.
pub fn groups_as_blocks(contents: &Contents, options: &Options) -> Option<Blocks> {
    let (groups, members) = numbered_groups(contents, options);
    let stem = groups.first()?.split(|c: char| c.is_ascii_digit()).next()?;
    let time = |group: &String| scalar_time(members[group.as_str()].iter().copied());
    if !is_piece(stem)
        || options.frame.is_some()
        || groups.iter().any(|group| time(group) != time(&groups[0]))
    {
        return None;
    }
    let shared: Vec<&Array> =
        contents.arrays.iter().filter(|array| numbered_group(array).is_empty()).collect();
    let block = |group: &String| {
        let arrays = shared.iter().chain(&members[group.as_str()]).copied().cloned().collect();
        let own = Contents { time: contents.time, ..Contents::new(&contents.format, arrays) };
        Block::held(format!("`{group}`"), own)
    };
    Some(Blocks { arrangement: Arrangement::Tiles, blocks: groups.iter().map(block).collect() })
}

/// Other numbered groups are frames. Drops all but one.
pub fn keep_one_group(contents: &mut Contents, options: &Options) -> Result<(), String> {
    let (mut groups, members) = numbered_groups(contents, options);
    if groups.is_empty() {
        return Ok(());
    }
    let time = |group: &String| scalar_time(members[group.as_str()].iter().copied());
    let mut timed: Option<Vec<(f64, String)>> =
        groups.iter().map(|group| Some((time(group)?, group.clone()))).collect();
    for timed in timed.iter_mut() {
        timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let times: Option<Vec<f64>> = timed.map(|timed| {
        let times;
        (times, groups) = timed.into_iter().unzip();
        times
    });
    let chosen = choose(groups.len(), times.as_deref(), options)?;
    let is_shared =
        |times: &Vec<f64>| times.iter().filter(|&&time| time == times[chosen]).count() > 1;
    if times.as_ref().is_some_and(is_shared) && options.frame.is_none() {
        return Err(format!(
            "`{}` and other numbered groups are at one time. If they are blocks of one mesh, call them block0, block1, and so on; else choose one with --frame",
            groups[chosen]
        ));
    }
    contents.notes.push(describe(chosen, groups.len(), times.map(|times| times[chosen])));
    groups.remove(chosen);
    let dropped: HashSet<String> = groups.into_iter().collect();
    contents.arrays.retain(|array| !dropped.contains(numbered_group(array)));
    Ok(())
}
