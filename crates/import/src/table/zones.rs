//! A table in Tecplot's format, with one zone for each series.

use kconv_text::counted;
use kconv_text::number::number;

use super::layout::Cells;
use crate::formats::tecplot::Zone;

/// Each with its title.
pub fn of(text: &str) -> Result<Vec<(String, Cells)>, String> {
    // Each zone's header, and its lines of values with their numbers.
    let mut zones = vec![(Zone::default(), Vec::new())];
    for (line, text) in (1..).zip(text.lines()) {
        let text = text.split('#').next().filter(|_| !text.contains('"')).unwrap_or(text).trim();
        let cells: Vec<String> =
            text.split([' ', '\t', ',']).filter(|cell| !cell.is_empty()).map(Into::into).collect();
        let Some(first) = cells.first().filter(|first| !first.starts_with('#')) else { continue };
        let is_zone = first.eq_ignore_ascii_case("zone");
        let last = zones.len() - 1;
        if number(first).is_some() {
            zones[last].1.push((line, cells));
            continue;
        } else if !zones[last].1.is_empty() || (is_zone && zones[last].0.has_begun) {
            zones.push(Default::default());
        }
        if let Some((zone, _)) = zones.last_mut() {
            zone.add_to_header(text);
            zone.has_begun |= is_zone;
        }
    }
    let mut names = Vec::new();
    let mut all = Vec::new();
    for (zone, lines) in zones {
        names = Some(zone.variable_names()).filter(|own| !own.is_empty()).unwrap_or(names);
        if !lines.is_empty() {
            let title = zone.title().unwrap_or(format!("zone {}", all.len() + 1));
            let rows = rows(&zone, lines, names.len())?;
            let warnings = Vec::new();
            all.push((
                title,
                Cells { names: names.clone(), rows, has_semicolons: false, warnings },
            ));
        }
    }
    if all.is_empty() { Err("the file has no rows of numbers".into()) } else { Ok(all) }
}

type Rows = Vec<(usize, Vec<String>)>;

/// Only a zone that states its length may wrap its rows, or give one column after another.
fn rows(zone: &Zone, lines: Rows, columns: usize) -> Result<Rows, String> {
    let variables = counted(columns as u64, "variable");
    let [_, _, Some(length)] = zone.nodes()? else {
        return match lines.iter().find(|(_, cells)| cells.len() != columns) {
            None => Ok(lines),
            Some((line, cells)) => Err(format!(
                "line {line} has {}, for {variables}",
                counted(cells.len() as u64, "value")
            )),
        };
    };
    let all = lines.iter().flat_map(|(line, cells)| cells.iter().map(move |cell| (*line, cell)));
    let all: Vec<(usize, &String)> = all.collect();
    if length.checked_mul(columns) != Some(all.len()) {
        let [first, values] = [lines[0].0, all.len()];
        return Err(format!(
            "the zone from line {first} has {values} values, for I = {length} and {variables}"
        ));
    }
    let [down, across] = if zone.packing() == "BLOCK" { [1, length] } else { [columns, 1] };
    let cell = |row: usize, column: usize| all[row * down + column * across];
    let row =
        |row| (cell(row, 0).0, (0..columns).map(|column| cell(row, column).1.clone()).collect());
    Ok((0..length).map(row).collect())
}
