//! Files that differ in the name of a variable, as `rho_64.npy` and `u_64.npy` do, and hold one level.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use kconv_core::mesh::AXIS_NAMES;

use super::discover::{PassedOver, Reason};
use super::source::{OpenFile, Parts};
use crate::names::{component, quantity_of};
use crate::options::{Options, Variable};

/// Stands for the variable in a path. No path has it.
const BLANK: &str = "\0";

/// The words that may stand for a variable in a path.
fn words_for(variable: &Variable, path: &str) -> Vec<String> {
    let wanted = variable.source.as_ref().unwrap_or(&variable.name);
    let name = component(wanted).map_or(&wanted[..], |(vector, _)| vector);
    let is_synonym =
        |word: &&str| quantity_of(word).is_some() && quantity_of(word) == quantity_of(wanted);
    let synonyms = path.split(|c: char| !c.is_alphabetic()).filter(is_synonym);
    let words = [name].into_iter().chain(synonyms);
    words.filter(|word| word.starts_with(char::is_alphabetic)).map(String::from).collect()
}

/// With a blank wherever the word stands by itself. None if it does nowhere.
fn blanked(path: &str, word: &str) -> Option<String> {
    let has_number = word.ends_with(|c: char| c.is_ascii_digit());
    let goes_on = |c: char| c.is_alphabetic() || (has_number && c.is_ascii_digit());
    let mut template = path.to_string();
    for (start, _) in path.rmatch_indices(word) {
        let end = start + word.len();
        if !path[..start].ends_with(char::is_alphabetic) && !path[end..].starts_with(goes_on) {
            template.replace_range(start..end, BLANK);
        }
    }
    (template != path).then_some(template)
}

/// A path within the folder.
struct Name {
    stem: String,
    /// With its point. It names no variable.
    ending: String,
}

impl Name {
    fn of(folder: &Path, path: &Path) -> Self {
        let whole = path.strip_prefix(folder).unwrap_or(path).to_string_lossy().into_owned();
        let ending = path.extension().map_or(0, |own| own.to_string_lossy().len() + 1);
        let (stem, ending) = whole.split_at(whole.len().saturating_sub(ending));
        Self { stem: stem.into(), ending: ending.into() }
    }

    fn template(&self, word: &str) -> Option<String> {
        Some(blanked(&self.stem, word)? + &self.ending)
    }
}

/// Each group takes the place of its first file. Adds those of other variables to `passed`.
pub fn grouped(
    folder: &Path,
    paths: Vec<PathBuf>,
    options: &Options,
    passed: &mut Vec<PassedOver>,
) -> Vec<OpenFile> {
    let names: Vec<Name> = paths.iter().map(|path| Name::of(folder, path)).collect();
    // For each template, the file of each variable.
    let mut groups: HashMap<String, Vec<Option<&PathBuf>>> = HashMap::new();
    // For each template, the files that have any word in its blank.
    let mut siblings: HashMap<String, Vec<(&str, &PathBuf)>> = HashMap::new();
    for (path, name) in paths.iter().zip(&names) {
        for (number, variable) in options.variables.iter().enumerate() {
            for template in
                words_for(variable, &name.stem).iter().filter_map(|word| name.template(word))
            {
                let files = groups.entry(template).or_insert(vec![None; options.variables.len()]);
                files[number].get_or_insert(path);
            }
        }
        let words = name.stem.split(|c: char| !c.is_alphabetic());
        let words_with_digits = name.stem.split(|c: char| !c.is_alphanumeric());
        for word in
            words.chain(words_with_digits).filter(|word| word.starts_with(char::is_alphabetic))
        {
            if let Some(template) = name.template(word) {
                siblings.entry(template).or_default().push((word, path));
            }
        }
    }
    if !are_by_variable(&groups, &siblings) {
        return paths.into_iter().map(OpenFile::from).collect();
    }

    let mut sources = HashMap::new();
    let mut used = HashSet::new();
    let mut others = HashSet::new();
    for (template, files) in &groups {
        let path_of = |word: &str| folder.join(template.replace(BLANK, word));
        let mut fields: Vec<(PathBuf, Vec<usize>)> = Vec::new();
        for (number, (file, variable)) in files.iter().zip(&options.variables).enumerate() {
            let word = words_for(variable, "").pop().unwrap_or(variable.name.clone());
            let path = file.map_or_else(|| path_of(&word), PathBuf::clone);
            match fields.iter_mut().find(|(own, _)| *own == path) {
                Some((_, variables)) => variables.push(number),
                None => fields.push((path, vec![number])),
            }
        }
        let mut coordinates = Vec::new();
        for &(word, path) in siblings.get(template).into_iter().flatten() {
            match AXIS_NAMES.iter().position(|axis| *axis == word) {
                Some(axis) if !files.contains(&Some(path)) => {
                    coordinates.push((path.clone(), axis))
                }
                _ => _ = others.insert(path),
            }
        }
        coordinates.dedup();
        used.extend(fields.iter().map(|own| own.0.clone()));
        used.extend(coordinates.iter().map(|own| own.0.clone()));
        let source =
            OpenFile { path: path_of("*"), parts: Parts::Variables { fields, coordinates } };
        sources.extend(files.iter().flatten().next().map(|&first| (first, source)));
    }
    let mut all = Vec::new();
    for path in &paths {
        match sources.remove(path) {
            Some(source) => all.push(source),
            None if used.contains(path) => {}
            None if others.contains(path) => passed.push((path.clone(), Reason::AnotherVariable)),
            None => all.push(path.clone().into()),
        }
    }
    all
}

/// Whether two variables have files of their own; or the only one has at each level, beside another's.
fn are_by_variable(
    groups: &HashMap<String, Vec<Option<&PathBuf>>>,
    siblings: &HashMap<String, Vec<(&str, &PathBuf)>>,
) -> bool {
    let has_two_files =
        |files: &Vec<Option<&PathBuf>>| files.iter().flatten().collect::<HashSet<_>>().len() > 1;
    let has_a_sibling = |(template, files): (&String, &Vec<Option<&PathBuf>>)| {
        let mut all = siblings.get(template).into_iter().flatten();
        files.iter().all(Option::is_some) && all.any(|(_, path)| !files.contains(&Some(path)))
    };
    groups.values().any(has_two_files) || (groups.len() > 1 && groups.iter().all(has_a_sibling))
}
