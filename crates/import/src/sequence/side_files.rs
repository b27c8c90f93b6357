//! The files that lie among the levels and are none: boundaries, sampled lines, logs and tables.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::discover::Reason;
use super::gather::{File, Gathering, located};
use super::source::OpenFile;
use crate::contents::extension;
use crate::interpret::own_times::scalar_time;
use crate::names::{component, matches, natural_key};
use crate::options::Options;
use crate::{formats, join};

/// A file that cannot be read as a level, with what it states all the same.
pub struct Refusal {
    pub path: PathBuf,
    cause: String,
    pub time: Option<f64>,
    /// Those of its cells, if it lists them.
    cell_dims: Option<usize>,
    /// Empty unless all its fields have one.
    names: Vec<String>,
}

impl Refusal {
    pub fn of(source: &OpenFile, cause: String, options: &Options) -> Self {
        let contents = source.contents(options).ok().flatten().unwrap_or_default();
        let fields = || contents.arrays.iter().filter(|array| array.count() > 1);
        let are_named = !fields().any(|array| array.is_nameless());
        Self {
            path: source.path.clone(),
            cause,
            time: contents.time.or_else(|| scalar_time(&contents.arrays)),
            names: fields().filter(|_| are_named).map(|array| array.name.clone()).collect(),
            cell_dims: join::cell_dims(contents, options),
        }
    }

    /// Whether it has a header, and that names nothing that was read from a level.
    fn is_about_other_things(&self, level: &File) -> bool {
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        let is_there = |source: &String| {
            !matches(component(source).map_or(source, |(vector, _)| vector), &names).is_empty()
        };
        !names.is_empty() && !level.reading.sources.iter().any(is_there)
    }
}

/// A path without its numbers and its extension.
fn template(folder: &Path, path: &Path) -> String {
    let name = path.strip_prefix(folder).unwrap_or(path).with_extension("");
    let parts = natural_key(&name.to_string_lossy());
    let pattern: String = parts.into_iter().map(|(text, ..)| text).collect();
    pattern.replace("#.#", "#")
}

/// The wall of a mesh that is one cell thick has as many dimensions as that is read with, but flat cells.
fn is_lower(a: &File, b: &File) -> bool {
    let [a, b] = [&a.reading, &b.reading];
    a.dims() < b.dims() || a.cell_dims.zip(b.cell_dims).is_some_and(|(a, b)| a < b)
}

/// Passes over the files that are named unlike the levels and show that they are none. Any other that is named
/// so, or cannot be read, is an error.
pub fn set_apart(found: &mut Gathering, refusals: Vec<Refusal>) -> Result<(), String> {
    let Gathering { folder, options, is_one_run, files, passed } = found;
    let template = |path: &Path| template(folder, path);
    let is_highest: Vec<bool> =
        files.iter().map(|own| !files.iter().any(|other| is_lower(own, other))).collect();
    // A single file makes no sequence.
    let are_levels =
        *is_one_run || files.len() < 3 || is_highest.iter().filter(|&&own| own).count() > 1;
    let mut counts: HashMap<String, usize> = HashMap::new();
    for (file, _) in files.iter().zip(is_highest).filter(|(_, own)| *own == are_levels) {
        *counts.entry(template(&file.path)).or_default() += 1;
    }
    let is_unlike = |path: &Path| !counts.contains_key(&template(path));
    passed.extend(
        files
            .extract_if(.., |file| is_unlike(&file.path))
            .map(|file| (file.path, Reason::SideFile)),
    );

    let usual = counts.iter().find(|(_, count)| **count >= 2 && 2 * **count > files.len());
    let is_odd = |path: &Path| {
        let own = template(path);
        let is_reference =
            ["ref", "exact", "fine"].iter().any(|word| own.to_lowercase().contains(word));
        usual.is_some_and(|(usual, _)| *usual != own) && !is_reference
    };
    for refusal in refusals {
        let path = &refusal.path;
        let is_boundary = |level: &File| {
            refusal.cell_dims.zip(level.reading.cell_dims).is_some_and(|(a, b)| a < b)
        };
        let is_log =
            |level: &File| formats::is_generic(path) && extension(path) != extension(&level.path);
        let is_other = |level: &File| is_log(level) || refusal.is_about_other_things(level);
        if (is_unlike(path) && files.iter().any(is_boundary))
            || (is_odd(path) && files.iter().all(is_other))
        {
            passed.push((refusal.path, Reason::SideFile));
        } else if is_odd(path) {
            return Err(located(path, &refusal.cause)
                + ". If it is no level, choose the files with --pattern");
        } else {
            return Err(located(path, &refusal.cause));
        }
    }
    let is_chosen = options.pattern.is_some() || !options.sizes.is_empty();
    match files.iter().find(|file| is_odd(&file.path) && !is_chosen) {
        Some(file) => Err(located(
            &file.path,
            "it may be a level, but is not named as the others are. Choose the files with --pattern, or take all with --pattern '*'",
        )),
        None => Ok(()),
    }
}
