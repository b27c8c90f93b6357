//! Which column of a table has the sizes, and what kind of size that is.

use kconv_core::named::Named;
use kconv_core::named_values;
use kconv_text::{excerpt, quoted};

use super::Options;
use super::columns::Column;
use crate::names::listed;

named_values!(
    /// The cells along an axis, their width, the time step, or the cells in all.
    Size { K = "k", H = "h", Dt = "dt", Cells = "cells" }
);

const COUNTS: [&str; 10] = [
    "cells",
    "elements",
    "elems",
    "dof",
    "dofs",
    "nodes",
    "points",
    "triangles",
    "unknowns",
    "vertices",
];
const LENGTHS: [&str; 10] = ["", "-", "m", "cm", "mm", "µm", "um", "nm", "km", "in"];
const DURATIONS: [&str; 9] = ["", "-", "s", "sec", "ms", "µs", "us", "ns", "h"];
/// Sizes that span less than this factor are more likely a result.
const LEAST_RANGE: f64 = 1.25;

/// A heading without its markup, its definition after `=` and its unit; and that unit.
fn bare(heading: &str) -> (String, &str) {
    let name = heading.split('=').next().unwrap_or_default();
    let (name, unit) = name.split_once(['(', '[']).unwrap_or((name, ""));
    let name = name.replace("\\Delta", "d").replace(['Δ', 'δ'], "d");
    let name = name.replace(['$', '*', ' ', '\\', '{', '}', '_', '#', '.'], "");
    (name, unit.trim_end_matches([')', ']', '$', '*']).trim())
}

/// What a heading states. `dT`, `K` and `h [W/m2K]` are results.
pub fn stated(heading: &str) -> Option<Size> {
    let (name, unit) = bare(heading);
    match &*name {
        "k" if unit.is_empty() || unit == "-" => Some(Size::K),
        "h" if LENGTHS.contains(&unit) => Some(Size::H),
        "dt" if DURATIONS.contains(&unit) => Some(Size::Dt),
        _ => name.eq_ignore_ascii_case("cells").then_some(Size::Cells),
    }
}

fn is_width(heading: &str) -> bool {
    let (name, unit) = bare(heading);
    ["dx", "hmax"].contains(&&*name) && LENGTHS.contains(&unit)
}

/// Such as `Elements` or `N_cells`. A lone `N` may count along one axis, or be no count.
fn counts_all(heading: &str) -> bool {
    let name = bare(heading).0.to_lowercase();
    let is_count =
        |start: &&str| name.strip_prefix(start).is_some_and(|rest| COUNTS.contains(&rest));
    ["", "n", "num", "noof", "numberof", "total"].iter().any(is_count)
}

fn may_count(heading: &str) -> bool {
    counts_all(heading) || bare(heading).0.eq_ignore_ascii_case("n")
}

/// Whether a heading shows that its line names the columns.
pub fn is_of_a_size(heading: &str) -> bool {
    stated(heading).is_some() || is_width(heading) || may_count(heading)
}

impl Options {
    /// What `--size` says of this column, if it means it: the kind, as in `h=2`, or none.
    pub(super) fn chooses(&self, heading: &str, number: usize) -> Option<Option<Size>> {
        let chosen = self.size.as_deref()?;
        let is_it =
            |name: &str| name == heading || name == bare(heading).0 || name.parse() == Ok(number);
        let with_kind = || {
            let (kind, name) = chosen.split_once('=')?;
            let kind = Size::ALL.iter().find(|own| own.0 == kind)?.1;
            is_it(name).then_some(Some(kind))
        };
        let is_by_kind = stated(heading).is_some_and(|size| size.name() == chosen);
        (is_it(chosen) || is_by_kind).then_some(None).or_else(with_kind)
    }

    /// Whether a column's numbers must be whole.
    pub(super) fn is_count(&self, heading: &str, number: usize) -> bool {
        match self.chooses(heading, number) {
            Some(Some(size)) => size == Size::Cells,
            Some(None) if self.dimensions.is_some() => true,
            None if self.size.is_some() => counts_all(heading),
            _ if self.dimensions.is_some() => may_count(heading),
            _ => counts_all(heading) || stated(heading) == Some(Size::K),
        }
    }
}

/// Takes the column of sizes from among the others, and with it those that only restate it.
pub fn take(columns: &mut Vec<Column>, options: &Options) -> Result<(Column, Size), String> {
    let (index, size) = match &options.size {
        Some(name) => chosen(columns, name, options)?,
        None => by_name(columns, options)?,
    };
    let column = columns.remove(index);
    if let (Some(_), Size::K | Size::H | Size::Dt) = (options.dimensions, size) {
        let size = size.name();
        return Err(format!(
            "--dimensions goes with a count of all cells, and this size is `{size}`"
        ));
    }
    columns.retain(|other| {
        let is_named_so = is_of_a_size(&other.name) || bare(&other.name).0.starts_with("h^");
        !(is_named_so && go_together(&column.values, &other.values))
    });
    Ok((column, size))
}

/// Whether one is a power of the other, as widths, steps and counts of the same meshes roughly are.
fn go_together(a: &[f64], b: &[f64]) -> bool {
    let power =
        |([a, next_a], [b, next_b]): (&[f64; 2], &[f64; 2])| (next_b / b).ln() / (next_a / a).ln();
    let powers: Vec<f64> = a.array_windows().zip(b.array_windows()).map(power).collect();
    powers.iter().all(|power| (0.2..5.0).contains(&(power * powers[0].signum())))
}

fn names(columns: &[Column]) -> String {
    listed(columns.iter().map(|column| quoted(&column.name)))
}

/// For `--size`: a name that needs no quotes in a shell, or else the number.
fn handle(column: &Column) -> String {
    let is_plain = column.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain { column.name.clone() } else { column.number.to_string() }
}

fn chosen(columns: &[Column], name: &str, options: &Options) -> Result<(usize, Size), String> {
    let choice =
        |(index, own): (usize, &Column)| Some((index, options.chooses(&own.name, own.number)?));
    let found = columns.iter().enumerate().filter_map(choice);
    let rank = |&(index, _): &(usize, _)| {
        (columns[index].name != name, stated(&columns[index].name).is_none())
    };
    let Some((index, kind)) = found.min_by_key(rank) else {
        let [name, all] = [excerpt(name, 60), names(columns)];
        return Err(format!("--size {name}: there is no such column of numbers. There are {all}"));
    };
    let column = &columns[index];
    let by_name = stated(&bare(&column.name).0.to_lowercase());
    // No mesh has less than one cell.
    let is_small = column.values.iter().any(|&size| size < 1.0);
    let size = kind
        .or(by_name)
        .or(options.dimensions.map(|_| Size::Cells))
        .or((is_width(&column.name) || is_small).then_some(Size::H));
    size.map(|size| (index, size)).ok_or_else(|| {
        let own = handle(column);
        format!(
            "--size {own}: what does {} give? For a count of cells add --dimensions 1, 2 or 3, with 1 for those along one axis. For a width give --size h={own}, and for a time step --size dt={own}",
            quoted(&column.name)
        )
    })
}

fn by_name(columns: &[Column], options: &Options) -> Result<(usize, Size), String> {
    let named = |size: &dyn Fn(&str) -> Option<Size>| -> Vec<(usize, Size)> {
        (0..columns.len()).filter_map(|index| Some((index, size(&columns[index].name)?))).collect()
    };
    let counts = named(&|name| may_count(name).then_some(Size::Cells));
    let mut found = named(&stated);
    if options.dimensions.is_some()
        && !counts.is_empty()
        && found.iter().all(|own| own.1 != Size::Cells)
    {
        found.clone_from(&counts);
    } else if found.is_empty() {
        found = named(&|name| is_width(name).then_some(Size::H));
    }
    let (index, size) = match (&found[..], counts.first()) {
        (&[one], _) => one,
        (&[(first, _), (second, _), ..], _) => {
            let [a, b] = [first, second].map(|index| quoted(&columns[index].name));
            let own = handle(&columns[first]);
            return Err(format!(
                "both {a} and {b} could be the size; choose one, as in --size {own}"
            ));
        }
        ([], Some(&(count, _))) => {
            let own = handle(&columns[count]);
            return Err(format!(
                "if {} is the size, give --size {own} with --dimensions 1, 2 or 3, and 1 if it counts along one axis. Else a column must be named k, h, dt or cells, or be chosen with --size",
                quoted(&columns[count].name)
            ));
        }
        ([], None) => {
            let all = names(columns);
            return Err(format!(
                "one column must be named k, h, dt or cells, or be chosen with --size, by its name or its number. For a width in the first, give --size h=1. There are {all}"
            ));
        }
    };
    let column = &columns[index];
    let range = |values: &[f64]| {
        values.iter().copied().fold(0.0, f64::max)
            / values.iter().copied().fold(f64::INFINITY, f64::min)
    };
    let disagrees = |&(count, _): &(usize, Size)| {
        let counts = &columns[count].values;
        count != index && range(counts) > 2.0 && !go_together(counts, &column.values)
    };
    let own_range = range(&column.values);
    if (own_range > 1.0 && own_range < LEAST_RANGE)
        || (size == Size::H && counts.iter().any(disagrees))
    {
        return Err(format!(
            "{} is named as a size is, but its values do not look like those of ever finer meshes. Say which column is the size, as in --size {}. There are {}",
            quoted(&column.name),
            handle(counts.first().map_or(column, |own| &columns[own.0])),
            names(columns)
        ));
    }
    Ok((index, size))
}
