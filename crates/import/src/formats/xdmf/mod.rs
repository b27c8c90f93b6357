//! XDMF: XML that describes meshes and fields, whose numbers mostly lie in HDF5 files. FEniCS writes it.

mod data;
mod mesh;
mod pointer;

use std::path::{Path, PathBuf};

use kconv_text::decode;
use kconv_text::lines::cannot_read;
use kconv_text::number::number;
use roxmltree::{Document, Node, ParsingOptions};

use super::format::Format;
use crate::contents::{Arrangement, Array, Block, Contents, Input, extension};
use crate::interpret::frames;
use crate::names::{component, matches};
use crate::note::Note;
use data::Data;
use mesh::Mesh;
use pointer::{Tree, is};

const NAME: &str = "XDMF";
/// Of collections in collections.
const DEEPEST: usize = 8;

pub const FORMAT: Format = Format {
    extensions: &["xdmf", "xmf"],
    recognises: |start, _| start.windows(5).any(|text| text == b"<Xdmf"),
    read,
    is_generic: false,
};

fn text_of(path: &Path) -> Result<String, String> {
    decode(&std::fs::read(path).map_err(cannot_read)?)
}

fn parse(text: &str) -> Result<Document<'_>, String> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() })
        .map_err(|error| format!("the file is truncated or damaged: {error}"))
}

/// Athena++'s own file says all that the XDMF beside it does.
pub fn is_companion(path: &Path) -> bool {
    extension(path) == "xdmf" && extension(&path.with_extension("")) == "athdf"
}

/// The files that hold its numbers. None if it is damaged, which reading it will tell.
pub fn members(path: &Path) -> Vec<PathBuf> {
    let named = || {
        let text = text_of(path).ok()?;
        let document = parse(&text).ok()?;
        let mut files: Vec<PathBuf> =
            document.descendants().filter_map(|item| Some(data::place(item, path)?.0)).collect();
        files.dedup();
        Some(files)
    };
    if FORMAT.extensions.contains(&&*extension(path)) {
        named().unwrap_or_default()
    } else {
        Vec::new()
    }
}

/// A grid with a mesh of its own, and its time.
type Leaf<'a> = (Node<'a, 'a>, Option<f64>);

struct File<'a> {
    input: &'a Input<'a>,
    tree: &'a Tree,
    data: Data<'a>,
    notes: Vec<Note>,
}

/// None for a mesh without fields.
fn read(input: &Input) -> Result<Option<Contents>, String> {
    input.budget.count(&[input.budget.file_bytes as usize / 16])?;
    let text = text_of(input.path)?;
    let document = parse(&text)?;
    let tree = &Tree::new(&document);
    let mut file = File { input, tree, data: Data::new(input, tree), notes: Vec::new() };
    let mut leaves = Vec::new();
    for domain in tree.children(document.root_element(), "Domain")? {
        file.add_leaves(domain, None, 0, &mut leaves)?;
    }
    let mut grids = Vec::new();
    for (grid, time) in leaves {
        grids.push((grid, file.fields(grid, time)?));
    }
    grids.retain(|(_, fields)| !fields.is_empty());
    // FEniCS gives each function a grid of its own, and the tags of cells and facets too.
    if grids.iter().any(|(_, fields)| has_a_variable(fields, input)) {
        grids.retain(|(_, fields)| has_a_variable(fields, input));
    }
    let mut pieces: Vec<(String, Mesh, Vec<Array>)> = Vec::new();
    for (grid, fields) in grids {
        let name = format!(
            "grid `{}`",
            kconv_text::excerpt(grid.attribute("Name").unwrap_or_default(), 60)
        );
        let mesh =
            Mesh::of(grid, tree, &mut file.data).map_err(|cause| format!("{name}: {cause}"))?;
        match pieces.iter_mut().find(|own| own.1 == mesh) {
            Some(own) => own.2.extend(fields),
            None => pieces.push((name, mesh, fields)),
        }
    }
    let block = |(name, mesh, fields): (String, Mesh, _)| {
        Ok((name, mesh.contents(NAME, fields, input.options)?))
    };
    let mut blocks: Vec<_> = pieces.into_iter().map(block).collect::<Result<_, String>>()?;
    let contents = match blocks.len() {
        0 => return Ok(None),
        1 => blocks.remove(0).1,
        _ => {
            let blocks = blocks.into_iter().map(|(name, own)| Block::held(name, own)).collect();
            Contents::of_blocks(NAME, Arrangement::Zones, blocks)
        }
    };
    file.notes.dedup();
    Ok(Some(Contents { precision: file.data.precision, notes: file.notes, ..contents }))
}

fn has_a_variable(fields: &[Array], input: &Input) -> bool {
    let names = fields.iter().flat_map(|field| field.alias.iter().chain([&field.name]));
    let names: Vec<&str> = names.map(String::as_str).collect();
    input.options.variables.iter().any(|variable| {
        let wanted = variable.source.as_ref().unwrap_or(&variable.name);
        !matches(component(wanted).map_or(wanted, |(vector, _)| vector), &names).is_empty()
    })
}

fn time_of(grid: Node) -> Option<f64> {
    number(grid.children().find(|child| child.has_tag_name("Time"))?.attribute("Value")?)
}

impl<'a> File<'a> {
    /// Those within a domain or a collection. Of a series in time, only those of one frame.
    fn add_leaves(
        &mut self,
        parent: Node<'a, 'a>,
        time: Option<f64>,
        depth: usize,
        leaves: &mut Vec<Leaf<'a>>,
    ) -> Result<(), String> {
        if depth == DEEPEST {
            return Err("its grids include each other in a circle".into());
        }
        let grids = self.tree.children(parent, "Grid")?;
        let mut grids: Vec<Leaf> =
            grids.into_iter().map(|grid| (grid, time_of(grid).or(time))).collect();
        if is(parent, "CollectionType", "Temporal") && !grids.is_empty() {
            for (grid, time) in grids.iter_mut().zip(self.listed_times(parent)?) {
                grid.1 = Some(time);
            }
            grids.sort_by(|a, b| a.1.unwrap_or(0.0).total_cmp(&b.1.unwrap_or(0.0)));
            let times: Option<Vec<f64>> = grids.iter().map(|grid| grid.1).collect();
            let chosen = frames::choose(grids.len(), times.as_deref(), self.input.options)?;
            self.notes
                .extend((grids.len() > 1).then(|| frames::describe(chosen, grids.len(), None)));
            grids = vec![grids[chosen]];
        }
        for (grid, time) in grids {
            if is(grid, "GridType", "Collection") || is(grid, "GridType", "Tree") {
                self.add_leaves(grid, time, depth + 1, leaves)?;
            } else {
                leaves.push((grid, time));
            }
        }
        Ok(())
    }

    /// Those that a series gives all its frames: as a list, or as a start, a step and a count.
    fn listed_times(&mut self, series: Node<'a, 'a>) -> Result<Vec<f64>, String> {
        let Some(&time) = self.tree.children(series, "Time")?.first() else {
            return Ok(Vec::new());
        };
        let Some(&item) = self.tree.children(time, "DataItem")?.first() else {
            return Ok(Vec::new());
        };
        Ok(match self.data.numbers(item)?[..] {
            [start, step, _] if is(time, "TimeType", "HyperSlab") => {
                (0..series.children().count()).map(|frame| start + frame as f64 * step).collect()
            }
            ref times => times.into(),
        })
    }

    /// Each as its file holds it. One that kconv cannot read is an error only if it is needed.
    fn fields(&mut self, grid: Node<'a, 'a>, time: Option<f64>) -> Result<Vec<Array>, String> {
        let mut fields = Vec::new();
        for attribute in self.tree.children(grid, "Attribute")? {
            let is_on_nodes =
                attribute.attribute("Center").is_none() || is(attribute, "Center", "Node");
            let found = match self.tree.children(attribute, "DataItem")?[..] {
                _ if is(attribute, "ItemType", "FiniteElementFunction") => {
                    Err("it is a checkpoint of FEniCS; write it with `write`, and not `write_checkpoint`".into())
                }
                [item] if is_on_nodes || is(attribute, "Center", "Cell") => self.data.array(item),
                _ => Err("it has no values on the nodes or in the cells".into()),
            };
            let mut field = found.unwrap_or_else(|cause| Array::unreadable("", &[2], cause));
            field.alias = Some(std::mem::take(&mut field.name)).filter(|path| !path.is_empty());
            field.name = attribute.attribute("Name").unwrap_or_default().into();
            field.is_on_nodes = is_on_nodes;
            field.time = time;
            fields.push(field);
        }
        Ok(fields)
    }
}
