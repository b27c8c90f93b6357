//! Clawpack's ASCII frames: `fort.qNNNN` holds one patch, and `fort.tNNNN` its time.

use std::path::Path;

use kconv_core::mesh::uniform_edges;

use crate::data::Data;
use crate::options::Options;
use crate::text::number;

/// The NNNN of a frame's file name.
pub fn frame_number(path: &Path) -> Option<u32> {
    let digits = path.extension()?.to_str()?.strip_prefix('q')?;
    digits.parse().ok().filter(|_| digits.len() >= 4)
}

fn time_of(frame: &Path) -> Option<f64> {
    let text = std::fs::read_to_string(
        frame.with_extension(frame.extension()?.to_str()?.replacen('q', "t", 1)),
    )
    .ok()?;
    number(text.split_whitespace().next()?)
}

pub fn read(path: &Path, text: &str, options: &Options) -> Result<Data, String> {
    let lines = (1..)
        .zip(text.lines())
        .map(|(line, text)| (line, text.split_whitespace().collect::<Vec<_>>()));
    let mut lines = lines.filter(|(_, fields)| !fields.is_empty()).peekable();
    // A header line is a value and its name: the patch, its level, then sizes, corner and widths.
    let is_header = |(_, fields): &(usize, Vec<&str>)| matches!(fields[..], [_, name] if number(name).is_none() && name.starts_with(char::is_alphabetic));
    let header: Option<Vec<f64>> = std::iter::from_fn(|| lines.next_if(is_header))
        .map(|(_, fields)| number(fields[0]))
        .collect();
    let header = header
        .filter(|header| [5, 8, 11].contains(&header.len()))
        .ok_or("this is not an ASCII Clawpack frame, or it is truncated")?;
    let dims = (header.len() - 2) / 3;
    let [sizes, corner, widths] = [0, 1, 2].map(|part| &header[2 + part * dims..][..dims]);
    if !sizes.iter().all(|size| size.fract() == 0.0 && *size >= 1.0) {
        return Err("the header's cell counts are not whole positive numbers".into());
    }

    let (count, mut by_cell) = (options.variable_count(), Vec::new());
    for entry in lines {
        if is_header(&entry) {
            return Err(format!(
                "line {}: a second patch starts; adaptive meshes cannot be read",
                entry.0
            ));
        }
        let (line, fields) = entry;
        if fields.len() != count {
            let cause = if by_cell.is_empty() {
                "name them all with --variables"
            } else {
                "the file is truncated or damaged"
            };
            return Err(format!("line {line} has {} values, not {count}; {cause}", fields.len()));
        }
        for field in fields {
            by_cell.push(
                number(field).ok_or_else(|| format!("line {line}: `{field}` is not a number"))?,
            );
        }
    }
    let (found, expected) = (by_cell.len() / count, sizes.iter().product::<f64>());
    if found as f64 != expected || !text.ends_with(char::is_whitespace) {
        return Err(format!(
            "the file is truncated or damaged: its header promises {expected} whole lines of values, and {found} start"
        ));
    }
    let edges = (0..dims).map(|axis| {
        uniform_edges(
            [corner[axis], corner[axis] + sizes[axis] * widths[axis]],
            sizes[axis] as usize,
        )
    });
    Ok(Data {
        cells: sizes.iter().map(|&size| size as usize).collect(),
        values: (0..count)
            .flat_map(|variable| by_cell[variable..].iter().step_by(count).copied())
            .collect(),
        edges: Some(edges.collect()),
        time: time_of(path),
        format: "Clawpack",
    })
}
