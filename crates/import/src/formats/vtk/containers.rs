//! VTK's files that name other files: the pieces of a mesh, or the frames of a run.

use std::path::{Path, PathBuf};

use roxmltree::Node;

use super::markup::{self, children, node_counts, numbers};
use crate::contents::{Arrangement, Block, Contents, Input, extension};
use crate::interpret::frames;
use crate::note::Note;

const FORMAT: &str = "VTK XML";
pub const EXTENSIONS: [&str; 10] =
    ["pvti", "pvtr", "pvts", "pvtu", "vtm", "vtmb", "vtpd", "vtpc", "vthb", "pvd"];

/// The files that this one names itself. None if it is damaged, which reading it will tell.
pub fn members(path: &Path) -> Vec<PathBuf> {
    let named = || {
        let (text, _) = markup::read(path).ok()?;
        let document = markup::parse(&text).ok()?;
        Some(document.descendants().filter_map(|node| named_file(node, path)).collect())
    };
    if EXTENSIONS.contains(&extension(path).as_str()) {
        named().unwrap_or_default()
    } else {
        Vec::new()
    }
}

fn named_file(node: Node, container: &Path) -> Option<PathBuf> {
    let name = node.attribute("Source").or(node.attribute("file"))?;
    (!name.is_empty()).then(|| container.with_file_name(name.replace('\\', "/")))
}

/// None for a file of another kind.
pub fn read(kind: &str, dataset: Node, input: &Input) -> Result<Option<Contents>, String> {
    let entries: Vec<Node> =
        dataset.descendants().filter(|own| own.has_tag_name("DataSet")).collect();
    let path = input.path;
    Ok(Some(match kind {
        "PImageData" | "PRectilinearGrid" | "PStructuredGrid" | "PUnstructuredGrid" => {
            let has_ghosts = numbers(dataset, "GhostLevel")?.is_some_and(|[layers]| layers > 0.0);
            let arrangement =
                if has_ghosts { Arrangement::TilesWithGhosts } else { Arrangement::Tiles };
            let pieces: Vec<Node> = children(dataset, "Piece").collect();
            let whole_nodes = node_counts(dataset, "WholeExtent")?;
            Contents { whole_nodes, ..of_files(&pieces, arrangement, path) }
        }
        "vtkMultiBlockDataSet" | "vtkPartitionedDataSet" | "vtkPartitionedDataSetCollection" => {
            of_files(&entries, Arrangement::Zones, path)
        }
        "vtkOverlappingAMR" | "vtkHierarchicalBoxDataSet" => {
            require_files(&entries, path)?;
            let levels =
                children(dataset, "Block").filter(|own| own.first_element_child().is_some());
            let is_refined = levels.count() != 1;
            of_files(
                &entries,
                if is_refined { Arrangement::Nested } else { Arrangement::Tiles },
                path,
            )
        }
        "vtkNonOverlappingAMR" => of_files(&entries, Arrangement::Leaves, path),
        "Collection" => frame(&entries, input)?,
        _ => return Ok(None),
    }))
}

/// Without its file, a fine patch would go unnoticed.
fn require_files(patches: &[Node], path: &Path) -> Result<(), String> {
    let Some(patch) = patches.iter().find(|&&patch| named_file(patch, path).is_none()) else {
        return Ok(());
    };
    let index = patch.attribute("index").unwrap_or("?");
    let level = patch.parent().and_then(|block| block.attribute("level")).unwrap_or("?");
    Err(format!("patch {index} of level {level} is missing: it names no file"))
}

fn of_files(entries: &[Node], arrangement: Arrangement, path: &Path) -> Contents {
    let files = entries.iter().filter_map(|&entry| named_file(entry, path));
    let (surfaces, files): (Vec<_>, Vec<_>) =
        files.partition(|file| ["vtp", "pvtp"].contains(&extension(file).as_str()));
    let blocks = files.into_iter().map(Block::File).collect();
    let mut contents = Contents::of_blocks(FORMAT, arrangement, blocks);
    if !surfaces.is_empty() {
        contents.notes.push(Note::LeftOut("the surfaces in .vtp files are left out".into()));
    }
    contents
}

/// The entries of one time are the parts of one frame.
fn frame(entries: &[Node], input: &Input) -> Result<Contents, String> {
    let time_of = |&entry: &Node| match entry.attribute("timestep") {
        None | Some("") => Ok(None),
        Some(_) => Ok(numbers(entry, "timestep")?.map(|[time]| time)),
    };
    let own_times: Vec<Option<f64>> = entries.iter().map(time_of).collect::<Result<_, String>>()?;
    let mut times: Vec<f64> = own_times.iter().flatten().copied().collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let chosen = frames::choose(times.len().max(1), Some(&times), input.options)?;
    let time = times.get(chosen).copied();
    let parts = entries.iter().zip(own_times).filter(|(_, own)| *own == time);
    let parts: Vec<Node> = parts.map(|(&entry, _)| entry).collect();
    let mut contents = Contents { time, ..of_files(&parts, Arrangement::Tiles, input.path) };
    if times.len() > 1 {
        contents.notes.push(frames::describe(chosen, times.len(), None));
    }
    Ok(contents)
}
