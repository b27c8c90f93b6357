//! The file, or the files, that hold one frame of one level.

use std::path::{Path, PathBuf};

use kconv_core::mesh::AXIS_NAMES;

use crate::contents::{Arrangement, Array, Block, Contents, VariableFile};
use crate::formats;
use crate::names::component;
use crate::options::Options;

#[derive(Clone)]
pub struct OpenFile {
    /// For several files, their path with `*` in the place where they differ.
    pub path: PathBuf,
    pub parts: Parts,
}

#[derive(Clone)]
pub enum Parts {
    OneFile,
    /// With the file that their numbers leave out, if they leave one out.
    Ranks(Vec<OpenFile>, Option<PathBuf>),
    Variables {
        /// Each with the numbers of the variables that it holds.
        fields: Vec<(PathBuf, Vec<usize>)>,
        /// Each with its axis.
        coordinates: Vec<(PathBuf, usize)>,
    },
}

impl From<PathBuf> for OpenFile {
    fn from(path: PathBuf) -> Self {
        Self { path, parts: Parts::OneFile }
    }
}

impl OpenFile {
    /// None if it holds no field.
    pub fn contents(&self, options: &Options) -> Result<Option<Contents>, String> {
        match &self.parts {
            Parts::OneFile if self.path.is_symlink() && !self.path.is_file() => {
                Err("it is a link that leads nowhere".into())
            }
            Parts::OneFile => formats::read(&self.path, options),
            Parts::Ranks(ranks, missing) => {
                let block = |rank: &Self| {
                    let name = rank.path.display().to_string();
                    let contents = required(rank.contents(options), &rank.path)?;
                    Ok(Block::held(name, contents))
                };
                let blocks: Vec<Block> = ranks.iter().map(block).collect::<Result<_, String>>()?;
                // A slice meets only some blocks. Their coordinates show a gap, and lists of cells do not.
                let is_listed =
                    |own: &Block| matches!(own, Block::Held(_, own) if own.cells.is_some());
                let advice = match missing.as_ref().map(|path| path.display()) {
                    Some(path) if blocks.iter().any(is_listed) => {
                        return Err(format!("its piece {path} is missing"));
                    }
                    Some(path) => format!("By their numbers, its piece {path} is missing"),
                    None => String::new(),
                };
                Ok(Some(Contents { advice, ..Contents::of_blocks("", Arrangement::Ranks, blocks) }))
            }
            Parts::Variables { fields, coordinates } => {
                let mut lines = Vec::new();
                for (path, axis) in coordinates {
                    let mut contents = part(path, options)?;
                    lines.extend(name_only_array(&mut contents, AXIS_NAMES[*axis]).cloned());
                }
                let mut variable_files = Vec::new();
                for (path, variables) in fields {
                    let mut contents = part(path, options)?;
                    let first = &options.variables[variables[0]];
                    let wanted = first.source.as_ref().unwrap_or(&first.name);
                    name_only_array(&mut contents, component(wanted).map_or(wanted, |own| own.0));
                    if contents.lines.is_none() {
                        contents.arrays.extend(lines.iter().cloned());
                    }
                    let name = path.display().to_string();
                    variable_files.push(VariableFile {
                        name,
                        contents,
                        variables: variables.clone(),
                    });
                }
                Ok(Some(Contents { variable_files, ..Contents::default() }))
            }
        }
    }
}

fn part(path: &Path, options: &Options) -> Result<Contents, String> {
    if !path.is_file() {
        return Err(format!("{} is missing", path.display()));
    }
    required(formats::read(path, options), path)
}

fn required(contents: Result<Option<Contents>, String>, path: &Path) -> Result<Contents, String> {
    let contents = contents.and_then(|own| own.ok_or("it holds no field".into()));
    contents.map_err(|cause| format!("{}: {cause}", path.display()))
}

/// The file's name says what an array is that has no name of its own.
fn name_only_array<'a>(contents: &'a mut Contents, name: &str) -> Option<&'a Array> {
    let mut arrays = contents.arrays.iter_mut().filter(|array| array.count() > 1);
    let (Some(array), None) = (arrays.next(), arrays.next()) else { return None };
    if array.is_nameless() {
        array.name = name.into();
        array.unnamed_column = None;
    }
    Some(array)
}
