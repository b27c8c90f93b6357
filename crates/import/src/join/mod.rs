//! From a file's contents to one mesh with its fields, whatever pieces they come in.

mod adaptive;
mod cells;
mod extrusion;
mod piece;
mod places;
mod recognise;
pub mod summary;
mod tensor;
mod ticks;
mod variables;

use std::path::Path;

use kconv_text::{counted, product_label, significant};

use crate::contents::{Arrangement, Block, Blocks, Contents};
use crate::formats;
use crate::interpret::own_times::SAME_TIME;
use crate::interpret::{frames, interpret, strip_ghost_cells};
use crate::note::Note;
use crate::options::Options;
use crate::precision::{Precision, find_roundings};
use crate::reading::{Fields, Positions, Reading};
use piece::Piece;

/// A file may name itself.
const DEEPEST: usize = 6;

/// Values that are not finite pass.
pub fn fields(contents: Contents, options: &Options) -> Result<Fields, String> {
    let mut fields = of_contents(contents, options)?;
    find_roundings(&mut fields);
    if let Some(data) = fields.cells.take() {
        fields = recognise::simplest(data, fields.reading);
    }
    if let Some(data) = &fields.cells {
        fields.reading.cells = Some(summary::of(data)?);
    }
    Ok(fields)
}

/// The highest dimension among the cells that a file and its pieces list.
pub fn cell_dims(mut contents: Contents, options: &Options) -> Option<usize> {
    let of_list = |contents: &Contents| Some(contents.cells.as_ref()?.mesh.dims);
    let Some(blocks) = contents.blocks.take() else { return of_list(&contents) };
    let mut found = Found::new(blocks.arrangement);
    found.add(blocks, "", options, 0).ok()?;
    found.pieces.iter().try_fold(0, |dims, (_, piece)| Some(of_list(piece)?.max(dims)))
}

/// Refuses a piece that lacks the others.
pub fn require_whole(reading: &Reading) -> Result<(), String> {
    let Some(whole) = reading.whole_nodes else { return Ok(()) };
    let nodes = |axis: usize| reading.axes[axis].positions.values().len().max(1);
    let own = [0, 1, 2].map(nodes);
    if reading.axes.iter().all(|axis| axis.positions == Positions::Unknown) || own == whole {
        return Ok(());
    }
    Err(format!(
        "a piece is missing: the whole grid has {} nodes, and what was found has {}",
        product_label(whole),
        product_label(own)
    ))
}

fn of_contents(mut contents: Contents, options: &Options) -> Result<Fields, String> {
    if !contents.variable_files.is_empty() {
        return variables::joined(contents.variable_files, options, &fields);
    }
    let Some(blocks) = take_blocks(&mut contents, options) else {
        return interpret(contents, options);
    };
    // What is said of a file holds for each rank's, and for the whole that a single file describes.
    let is_ghost_of_each = blocks.arrangement == Arrangement::Ranks;
    let mut of_piece = options.clone();
    if !is_ghost_of_each {
        of_piece.ghost.clear();
    }
    let mut found = Found::new(blocks.arrangement);
    found.add(blocks, "", &of_piece, 0)?;
    let Found { arrangement, pieces, notes, precision } = found;
    let pieces = interpreted(pieces, &of_piece)?;
    let with_advice = |cause: String| match &*contents.advice {
        "" => cause,
        advice => format!("{cause}. {advice}"),
    };
    let mut fields = joined(pieces, arrangement, options).map_err(with_advice)?;

    let reading = &mut fields.reading;
    reading.time = contents.time.or(reading.time);
    reading.precision = reading.precision.or(contents.precision).or(precision);
    reading.notes.extend(contents.notes.into_iter().chain(notes));
    reading.whole_nodes = contents.whole_nodes.or(reading.whole_nodes);
    if !is_ghost_of_each || options.ghost.is_empty() {
        require_whole(reading)?;
    }
    reading.whole_nodes = None;
    if !is_ghost_of_each && fields.cells.is_none() {
        strip_ghost_cells(&mut fields.values, options, reading)?;
    }
    Ok(fields)
}

fn take_blocks(contents: &mut Contents, options: &Options) -> Option<Blocks> {
    contents.blocks.take().or_else(|| frames::groups_as_blocks(contents, options))
}

/// The pieces that have no pieces of their own.
struct Found {
    arrangement: Arrangement,
    pieces: Vec<(String, Contents)>,
    notes: Vec<Note>,
    /// That of the files which hold or name them.
    precision: Precision,
}

impl Found {
    fn new(arrangement: Arrangement) -> Self {
        Self { arrangement, pieces: Vec::new(), notes: Vec::new(), precision: Precision::default() }
    }

    fn add(
        &mut self,
        blocks: Blocks,
        within: &str,
        options: &Options,
        depth: usize,
    ) -> Result<(), String> {
        if depth == DEEPEST {
            return Err("its files name each other in a circle".into());
        } else if blocks.arrangement > self.arrangement {
            self.arrangement = blocks.arrangement;
        }
        for block in blocks.blocks {
            let (name, mut contents) = match block {
                Block::Held(name, contents) => (format!("{name}{within}"), *contents),
                Block::File(path) => (path.display().to_string(), member(&path, options)?),
            };
            match take_blocks(&mut contents, options) {
                Some(blocks) => {
                    self.notes.append(&mut contents.notes);
                    self.precision = self.precision.or(contents.precision);
                    self.add(blocks, &format!(" of {name}"), options, depth + 1)?
                }
                None => self.pieces.push((name, contents)),
            }
        }
        Ok(())
    }
}

fn member(path: &Path, options: &Options) -> Result<Contents, String> {
    let name = path.display();
    if !path.is_file() {
        return Err(format!("its piece {name} is missing"));
    }
    let contents = formats::read(path, options).map_err(|cause| format!("{name}: {cause}"))?;
    contents.ok_or_else(|| format!("its piece {name} holds no field"))
}

/// A rank may have no cells, and a list of a lower dimension than the others is a boundary.
fn interpreted(found: Vec<(String, Contents)>, options: &Options) -> Result<Vec<Piece>, String> {
    let dims = |contents: &Contents| {
        let list = contents.cells.as_ref()?;
        Some(if list.numbers.is_empty() { 0 } else { list.mesh.dims })
    };
    let highest = found.iter().filter_map(|(_, contents)| dims(contents)).max().unwrap_or(0);
    let mut pieces = Vec::new();
    for (name, contents) in found {
        if dims(&contents).is_none_or(|own| own == highest.max(1)) {
            let fields =
                of_contents(contents, options).map_err(|cause| format!("{name}: {cause}"))?;
            pieces.push(Piece { name, fields });
        }
    }
    Ok(pieces)
}

fn joined(
    mut pieces: Vec<Piece>,
    arrangement: Arrangement,
    options: &Options,
) -> Result<Fields, String> {
    match pieces.len() {
        0 => return Err("it has no piece with cells".into()),
        1 => return Ok(pieces.remove(0).fields),
        _ => {}
    }
    places::flatten_slice(&mut pieces);
    let mut reading = common_reading(&pieces)?;
    reading
        .notes
        .push(Note::Other(format!("joined from {}", counted(pieces.len() as u64, "piece"))));
    if pieces.iter().any(|piece| piece.fields.cells.is_some()) {
        return cells::joined(pieces, reading);
    }
    let ticks = ticks::of_pieces(&pieces)?;
    let are_nodes = places::are_nodes(&pieces, &ticks, options);
    if arrangement < Arrangement::Leaves
        && (are_nodes || !places::are_refined(&pieces))
        && let Some(fields) = tensor::joined(&pieces, &ticks, arrangement, &reading, options)?
    {
        return Ok(fields);
    }
    reading.has_gap = are_nodes && places::leave_a_gap(&pieces, &ticks);
    if are_nodes
        && arrangement < Arrangement::Nested
        && (!reading.has_gap || arrangement == Arrangement::Zones)
    {
        return cells::joined(pieces, reading);
    } else if !are_nodes {
        places::centres_to_edges(&mut pieces);
    }
    adaptive::joined(&pieces, &ticks::of_pieces(&pieces)?, arrangement, reading)
}

/// The first piece's, if the others agree with it.
fn common_reading(pieces: &[Piece]) -> Result<Reading, String> {
    let first = &pieces[0];
    let reading = first.fields.reading.clone();
    for piece in pieces {
        let own = &piece.fields.reading;
        let both = format!("{} and {}", first.name, piece.name);
        if let Some((a, b)) = reading.time.zip(own.time)
            && (a - b).abs() > SAME_TIME * a.abs()
        {
            let [a, b] = [a, b].map(|time| significant(time, 8));
            return Err(format!("{both} are pieces of one mesh, but at t = {a} and t = {b}"));
        } else if own.sources != reading.sources && !own.sources[0].contains('/') {
            let [a, b] = [&reading, own].map(|own| own.sources.join(", "));
            return Err(format!("{both} are pieces of one mesh, but hold {a} and {b}"));
        }
    }
    Ok(reading)
}
