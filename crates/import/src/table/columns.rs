//! From a table's cells to its numbers.

use kconv_text::number::number;
use kconv_text::{excerpt, quoted, require_utf8};

use super::layout::Cells;
use super::sizes::size_name;

const GROUP_MARKS: [char; 6] = [',', '.', ' ', '\'', '’', '_'];

pub struct Table {
    /// Each with its name.
    pub columns: Vec<(String, Vec<f64>)>,
    /// The place of each row, such as `line 3`.
    pub places: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn of(Cells { names, rows, mut warnings }: Cells) -> Result<Table, String> {
    let places: Vec<String> = rows.iter().map(|(line, _)| format!("line {line}")).collect();
    let has_points = rows.iter().flat_map(|(_, cells)| cells).any(|cell| cell.contains('.'));
    let mut columns = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let cells: Vec<String> = rows.iter().map(|(_, cells)| ungrouped(&cells[index])).collect();
        let cells: Vec<&str> = cells.iter().map(String::as_str).collect();
        let is_unnamed = name.is_empty() || name.starts_with("Unnamed: ");
        let values = match size_name(name) {
            _ if is_unnamed && (index == 0 || cells.iter().all(|cell| cell.is_empty())) => continue,
            Some("k" | "cells") => counts(&cells, has_points),
            Some(_) => cells.iter().map(|cell| fraction(cell)).collect(),
            None => cells.iter().map(|cell| number(cell)).collect(),
        };
        let name = if is_unnamed { format!("column {}", index + 1) } else { excerpt(name, 100) };
        let is_text = |cell: &&str| {
            !cell.contains(|c: char| c.is_ascii_digit()) || cell.starts_with(char::is_alphabetic)
        };
        if size_name(&name).is_none()
            && values.iter().all(Option::is_none)
            && cells.iter().all(is_text)
        {
            warnings.push(format!("the column {} has no numbers, and is left out.", quoted(&name)));
            continue;
        }
        require_utf8(&name)?;
        let has_point = cells.iter().any(|cell| cell.contains('.'));
        let checked = |((cell, value), place): ((&&str, Option<f64>), &String)| {
            let cause = match value {
                Some(_) if has_point && cell.contains(',') => {
                    format!("{} has a comma, and other values have a decimal point", quoted(cell))
                }
                Some(value) => return Ok(value),
                None if cell.is_empty() => "the value is missing".into(),
                None if let Err(cause) = require_utf8(cell) => cause,
                None => format!("{} is not a number", quoted(cell)),
            };
            Err(format!("{place}, column {}: {cause}", quoted(&name)))
        };
        let values =
            cells.iter().zip(values).zip(&places).map(checked).collect::<Result<_, _>>()?;
        columns.push((name, values));
    }
    Ok(Table { columns, places, warnings })
}

/// Without the marks between thousands, where a decimal sign of another kind shows what they are.
fn ungrouped(cell: &str) -> String {
    let Some(sign) = cell.rfind(['.', ',']) else { return cell.into() };
    let (whole, rest) = cell.split_at(sign);
    let groups: Vec<&str> = whole.split(GROUP_MARKS).collect();
    let is_grouped = !whole.contains(&rest[..1])
        && groups[0].ends_with(|c: char| c.is_ascii_digit())
        && groups[1..].iter().all(|group| group.len() == 3);
    if is_grouped { groups.concat() + rest } else { cell.into() }
}

/// Also takes `1/64`.
fn fraction(cell: &str) -> Option<f64> {
    match cell.split_once('/') {
        Some((above, below)) => Some(number(above)? / number(below)?),
        None => number(cell),
    }
}

/// Whole numbers, whose thousands may be set apart. But `16.000` is 16 if all are written so.
fn counts(cells: &[&str], has_points: bool) -> Vec<Option<f64>> {
    let ending = if has_points { ".000" } else { ",000" };
    let are_decimals = cells.iter().all(|cell| cell.ends_with(ending) && number(cell).is_some());
    let count = |cell: &&str| {
        let groups: Vec<&str> = cell.split(GROUP_MARKS).collect();
        let is_grouped = groups[0].len() <= 3
            && !cell.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3)
            && groups.concat().bytes().all(|byte| byte.is_ascii_digit());
        if is_grouped && !are_decimals { groups.concat().parse().ok() } else { number(cell) }
    };
    cells.iter().map(count).collect()
}
