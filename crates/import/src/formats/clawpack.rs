//! Clawpack's frames: `fort.qNNNN` holds the patches, and `fort.tNNNN` their time. In a binary frame the
//! values are in `fort.bNNNN`.

use std::path::{Path, PathBuf};

use kconv_core::mesh::{AXIS_NAMES, uniform_edges};
use kconv_text::lines::Lines;
use kconv_text::number::number;
use ndarray::{Axis, Slice};

use super::format::Format;
use crate::contents::{Arrangement, Array, Block, Contents, Input, extension, open_at, shaped};
use crate::guard::Budget;
use crate::numbers::NumberType;

const NAME: &str = "Clawpack";

pub const FORMAT: Format = Format {
    extensions: &[],
    recognises: |_, input| frame_number(input.path).is_some(),
    read,
    is_generic: false,
};

/// The NNNN of a frame's file name.
pub fn frame_number(path: &Path) -> Option<u32> {
    let digits = path.extension()?.to_str()?.strip_prefix('q')?;
    if digits.len() >= 4 { digits.parse().ok() } else { None }
}

/// Whether the file is read with a `fort.q`, for its time or its binary values.
pub fn is_companion(path: &Path) -> bool {
    let frame = path.with_extension(extension(path).replacen(['t', 'b'], "q", 1));
    frame != path && frame_number(&frame).is_some() && frame.is_file()
}

fn companion(frame: &Path, letter: &str) -> PathBuf {
    frame.with_extension(extension(frame).replacen('q', letter, 1))
}

/// A value and its name.
fn header_value(line: &str) -> Option<f64> {
    let mut fields = line.split_whitespace();
    let value = fields.next()?;
    let name = fields.next()?;
    let is_name = name.starts_with(char::is_alphabetic) && number(name).is_none();
    if is_name { number(value) } else { None }
}

fn read(input: &Input) -> Result<Option<Contents>, String> {
    let facts = std::fs::read_to_string(companion(input.path, "t")).unwrap_or_default();
    let facts: Vec<f64> =
        facts.lines().map_while(|line| number(line.split_whitespace().next()?)).collect();
    let equations = facts.get(1).map(|&count| count as usize);
    let stated_patches = facts.get(2).map(|&count| count as usize);
    let mut patches = patches(input, equations)?;
    if let Some(stated) = stated_patches.filter(|&stated| stated > 1 && stated != patches.len()) {
        return Err(format!(
            "it has {} of the {stated} patches that {} states: one is missing",
            patches.len(),
            companion(input.path, "t").display()
        ));
    }
    if let (Some(equations), Some(&ghost)) = (equations, facts.get(5))
        && patches.iter().all(|patch| patch.values.is_empty())
    {
        read_binary(input, &mut patches, equations, ghost as usize)?;
    }
    let is_refined = patches.iter().any(|patch| patch.header[1] != patches[0].header[1]);
    let mut blocks = Vec::new();
    let is_alone = patches.len() == 1;
    for patch in patches {
        let name = format!("patch {}", patch.header[0]);
        let contents = Contents { time: facts.first().copied(), ..patch.contents(input.budget)? };
        if is_alone {
            return Ok(Some(contents));
        }
        blocks.push(Block::held(name, contents));
    }
    let arrangement = if is_refined { Arrangement::Nested } else { Arrangement::Tiles };
    Ok(Some(Contents::of_blocks(NAME, arrangement, blocks)))
}

#[derive(Default)]
struct Patch {
    /// Its number, its level, and then the sizes, the corner and the widths.
    header: Vec<f64>,
    values: Vec<f64>,
    equations: usize,
    /// At each end of each axis, among the values.
    ghost: usize,
}

/// At least one, each with a sound header.
fn patches(input: &Input, equations: Option<usize>) -> Result<Vec<Patch>, String> {
    let mut lines = Lines::of(open_at(input.path, 0)?)?;
    let mut patches = Vec::new();
    let mut patch = Patch::default();
    // How many of a cell's values a line has room for.
    let mut width = 0;
    while lines.advance()? {
        let line = lines.number;
        let text = lines.text.as_str();
        if let Some(value) = header_value(text) {
            let is_first = ["grid_number", "patch_number"].iter().any(|name| text.contains(name));
            if !patch.values.is_empty() || (is_first && !patch.header.is_empty()) {
                patches.push(std::mem::take(&mut patch));
            }
            patch.header.push(value);
        } else if !text.trim().is_empty() {
            let before = patch.values.len();
            for field in text.split_whitespace() {
                let value = number(field);
                patch
                    .values
                    .push(value.ok_or_else(|| format!("line {line}: `{field}` is not a number"))?);
            }
            if before == 0 {
                width = patch.values.len();
                patch.equations = width.max(equations.unwrap_or(0));
            }
            let expected = width.min(patch.equations - before % patch.equations);
            if patch.values.len() - before != expected || !lines.is_complete {
                return Err(format!("line {line} is not whole: the file is truncated or damaged"));
            }
        }
    }
    patches.push(patch);
    for patch in &patches {
        if ![5, 8, 11].contains(&patch.header.len()) {
            return Err("this is not a Clawpack frame, or it is truncated".into());
        } else if !patch.part(0).iter().all(|size| size.fract() == 0.0 && *size >= 1.0) {
            return Err("the header's cell counts are not whole positive numbers".into());
        }
    }
    Ok(patches)
}

impl Patch {
    /// The sizes, the corner or the widths.
    fn part(&self, index: usize) -> &[f64] {
        let dims = (self.header.len() - 2) / 3;
        &self.header[2 + index * dims..][..dims]
    }

    /// Of its values.
    fn shape(&self) -> Vec<usize> {
        let stored = |&size: &f64| (size as usize).saturating_add(self.ghost.saturating_mul(2));
        [self.equations.max(1)].into_iter().chain(self.part(0).iter().map(stored)).collect()
    }

    fn contents(mut self, budget: Budget) -> Result<Contents, String> {
        if self.values.is_empty() {
            budget.count(&self.shape())?;
        }
        let mut q = shaped(&self.shape(), true, std::mem::take(&mut self.values))?;
        let [sizes, corner, widths] = [0, 1, 2].map(|index| self.part(index));
        let mut coordinates = Vec::new();
        for (axis, &size) in sizes.iter().enumerate() {
            let cells = size as usize;
            q.slice_axis_inplace(Axis(axis + 1), Slice::from(self.ghost..self.ghost + cells));
            let extent = [corner[axis], corner[axis] + size * widths[axis]];
            coordinates.push(Array::line(AXIS_NAMES[axis], uniform_edges(extent, cells)));
        }
        let q = Array::holding("q", q).with_axes(&["component", "x", "y", "z"][..=sizes.len()]);
        let mut contents = Contents::new(NAME, [vec![q], coordinates].concat());
        // Binary values show their precision as printed ones do.
        contents.precision.is_printed = true;
        Ok(contents)
    }
}

/// One patch after another, with their ghost cells, in double or single precision.
fn read_binary(
    input: &Input,
    patches: &mut [Patch],
    equations: usize,
    ghost: usize,
) -> Result<(), String> {
    let path = companion(input.path, "b");
    let file_bytes = path
        .metadata()
        .map_err(|_| format!("it is truncated, or {} is missing", path.display()))?
        .len();
    let budget = Budget { file_bytes, ..input.budget };
    let mut total: usize = 0;
    for patch in patches.iter_mut() {
        patch.equations = equations;
        patch.ghost = ghost;
        total = total.saturating_add(budget.count(&patch.shape())?);
    }
    let bytes = [8, 4].into_iter().find(|&bytes| total.saturating_mul(bytes) as u64 == file_bytes);
    let bytes = bytes
        .ok_or_else(|| format!("{} is truncated, or belongs to another frame", path.display()))?;
    let mut file = open_at(&path, 0)?;
    for patch in patches {
        let shape = patch.shape();
        patch.values = budget.room(&shape)?;
        NumberType::float(bytes, false).read(
            &mut file,
            budget.count(&shape)?,
            &mut patch.values,
        )?;
    }
    Ok(())
}
