//! Says what was understood, for the terminal and the report.

use std::path::Path;

use kconv_core::mesh::AXIS_NAMES;
use kconv_core::named::Named;
use kconv_text::{excerpt, significant};

use super::discover::PassedOver;
use super::gather::File;
use super::geometry::Geometry;
use super::member::Member;
use crate::names::listed;
use crate::note::Note;
use crate::options::{Options, SCALAR_NAME};

pub fn within(folder: &Path, path: &Path) -> String {
    excerpt(&path.strip_prefix(folder).unwrap_or(path).to_string_lossy(), 300)
}

/// Which column or array became what, and all else that the reader decided.
pub fn understanding(file: &File, axes: &[(usize, Geometry)], options: &Options) -> Vec<String> {
    let reading = &file.reading;
    let names =
        options.variables.iter().map(|variable| variable.name.as_str()).chain([SCALAR_NAME]);
    let variables = names.zip(&reading.sources).map(|(name, source)| format!("{name} ← {source}"));
    let coordinates = AXIS_NAMES.iter().zip(axes).filter_map(|(name, (axis, geometry))| {
        let role = if geometry.has_positions { "" } else { " (an index)" };
        Some(format!("{name} ← {}{role}", reading.axes[*axis].source.as_ref()?))
    });
    let mapping = variables.chain(coordinates).collect::<Vec<_>>().join(", ");
    let notes: Vec<&str> = reading.notes.iter().map(Note::text).collect();
    let lines = [mapping, notes.join("; ")];
    lines.iter().filter(|line| !line.is_empty()).map(|line| excerpt(line, 1000)).collect()
}

pub fn account(
    folder: &Path,
    members: &[Member],
    axes: &[(usize, Geometry)],
    passed: &[PassedOver],
) -> String {
    let extent = |(name, (_, geometry)): (&&str, &(usize, Geometry))| {
        format!(
            "{name} from {} to {}",
            significant(geometry.extent[0], 6),
            significant(geometry.extent[1], 6)
        )
    };
    let mut text = format!("Domain: {}.\n", listed(AXIS_NAMES.iter().zip(axes).map(extent)));
    for (name, (axis, geometry)) in AXIS_NAMES.iter().zip(axes) {
        if AXIS_NAMES[*axis] != *name {
            text += &format!(
                "The files' axis {} is called {name}, since an earlier one has one cell or none.\n",
                AXIS_NAMES[*axis]
            );
        }
        text.extend(geometry.note(name).map(|note| note + "\n"));
    }
    // Files that were read alike share the lines that say how.
    let mut rows = members.iter().enumerate().peekable();
    while let Some((index, member)) = rows.next() {
        let name = if index + 1 == members.len() {
            "reference".into()
        } else {
            member.value.map_or(member.k.to_string(), |own| significant(own, 6))
        };
        let time =
            member.time.map_or(String::new(), |time| format!(", t = {}", significant(time, 6)));
        text += &format!(
            "  {name:<10}{:>18} cells  {:<9} {}{time}\n",
            member.own_cells.as_ref().map_or(member.mesh.size_label(), |own| own.count.to_string()),
            member.format,
            member.origin
        );
        if rows.peek().is_none_or(|(_, next)| next.understanding != member.understanding) {
            text.extend(member.understanding.iter().map(|line| format!("      {line}\n")));
        }
    }
    text + &passed_over(folder, passed)
}

pub fn passed_over(folder: &Path, passed: &[PassedOver]) -> String {
    let mut sorted: Vec<_> = passed.iter().collect();
    sorted.sort_by_key(|(_, reason)| reason.name());
    let line = |files: &[&PassedOver]| {
        format!(
            "Passed over ({}): {}.\n",
            files[0].1.name(),
            listed(files.iter().map(|(path, _)| within(folder, path)))
        )
    };
    sorted.chunk_by(|a, b| a.1 == b.1).map(line).collect()
}
