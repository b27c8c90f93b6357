//! Clawpack's frames: `fort.qNNNN` holds one patch, and `fort.tNNNN` its time. In a binary frame the
//! values are in `fort.bNNNN`.

use std::path::{Path, PathBuf};

use kconv_core::mesh::{AXIS_NAMES, uniform_edges};
use ndarray::{Axis, Slice};

use super::format::Format;
use crate::contents::{Array, Contents, Input, Values, extension, open_at, shaped};
use crate::numbers::NumberType;
use crate::text::lines::Lines;
use crate::text::number::number;

const SECOND_PATCH: &str =
    "a second patch starts; adaptive meshes are not tensor products, and cannot be read";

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
    let mut lines = Lines::open(input.path)?;
    let mut header = Vec::new();
    let facts = std::fs::read_to_string(companion(input.path, "t")).unwrap_or_default();
    let facts: Vec<f64> =
        facts.lines().map_while(|line| number(line.split_whitespace().next()?)).collect();
    // The values of a cell, and how many of them a line has room for.
    let mut values = Vec::new();
    let mut count = 0;
    let mut width = 0;
    while lines.advance()? {
        let line = lines.number;
        let text = lines.text.as_str();
        match header_value(text) {
            Some(value) if values.is_empty() && header.len() < 11 => header.push(value),
            Some(_) => return Err(format!("line {line}: {SECOND_PATCH}")),
            None if text.trim().is_empty() => {}
            None => {
                let before = values.len();
                for field in text.split_whitespace() {
                    values.push(
                        number(field)
                            .ok_or_else(|| format!("line {line}: `{field}` is not a number"))?,
                    );
                }
                if before == 0 {
                    width = values.len();
                    count = facts.get(1).map_or(width, |&equations| width.max(equations as usize));
                }
                if values.len() - before != width.min(count - before % count) || !lines.is_complete
                {
                    return Err(format!(
                        "line {line} is not whole: the file is truncated or damaged"
                    ));
                }
            }
        }
    }
    // The patch, its level, and then the sizes, the corner and the widths.
    if ![5, 8, 11].contains(&header.len()) {
        return Err("this is not a Clawpack frame with one patch, or it is truncated".into());
    }
    let dims = (header.len() - 2) / 3;
    let [sizes, corner, widths] = [0, 1, 2].map(|part| &header[2 + part * dims..][..dims]);
    if !sizes.iter().all(|size| size.fract() == 0.0 && *size >= 1.0) {
        return Err("the header's cell counts are not whole positive numbers".into());
    }
    let cells: Vec<usize> = sizes.iter().map(|&size| size as usize).collect();
    let q = match facts[..] {
        [_, _, patches, ..] if patches > 1.0 => return Err(SECOND_PATCH.into()),
        [_, equations, _, _, _, ghost, ..] if values.is_empty() => {
            binary_values(input, equations as usize, &cells, ghost as usize)?
        }
        _ => {
            input.budget.count(&cells)?;
            shaped(&[&[count.max(1)], &cells[..]].concat(), true, values)?
        }
    };
    let mut arrays = vec![Array::holding("q", q).with_axes(&["component", "x", "y", "z"][..=dims])];
    for axis in 0..dims {
        let extent = [corner[axis], corner[axis] + sizes[axis] * widths[axis]];
        arrays.push(Array::line(AXIS_NAMES[axis], uniform_edges(extent, cells[axis])));
    }
    Ok(Some(Contents { time: facts.first().copied(), ..Contents::new("Clawpack", arrays) }))
}

/// Stored with their ghost cells, in double or single precision.
fn binary_values(
    input: &Input,
    equations: usize,
    cells: &[usize],
    ghost: usize,
) -> Result<Values, String> {
    let path = companion(input.path, "b");
    let file_bytes = path
        .metadata()
        .map_err(|_| format!("it is truncated, or {} is missing", path.display()))?
        .len();
    let budget = crate::guard::Budget { file_bytes, ..input.budget };
    let shape: Vec<usize> = [equations]
        .into_iter()
        .chain(cells.iter().map(|size| size.saturating_add(ghost.saturating_mul(2))))
        .collect();
    let count = budget.count(&shape)?;
    let mut values = budget.room(&shape)?;
    let bytes = [8, 4].into_iter().find(|bytes| (count * bytes) as u64 == file_bytes);
    let bytes = bytes
        .ok_or_else(|| format!("{} is truncated, or belongs to another frame", path.display()))?;
    NumberType::float(bytes, false).read(&mut open_at(&path, 0)?, count, &mut values)?;
    let mut values = shaped(&shape, true, values)?;
    for (axis, size) in (1..).zip(cells) {
        values.slice_axis_inplace(Axis(axis), Slice::from(ghost..ghost + size));
    }
    Ok(values)
}
