//! Gives each cell of a table of results its column's name.

use kconv_text::lines::Lines;
use kconv_text::number::number;
use kconv_text::table::{
    COMMENT_MARKS, Line, Reader, Separator, is_blank, is_comment, looks_numeric, without_comment,
};
use kconv_text::{counted, quoted};

use super::sizes::size_name;
use crate::text::header::readings;

pub struct Cells {
    pub names: Vec<String>,
    /// Each with its line's number, and a cell for each name.
    pub rows: Vec<(usize, Vec<String>)>,
    pub warnings: Vec<String>,
}

/// Gives a row of Markdown or LaTeX semicolons, and leaves nothing of a rule.
fn without_markup(line: &str) -> String {
    let bare = without_comment(line).trim();
    let is_rule =
        !line.contains(char::is_alphanumeric) || (bare.starts_with('\\') && !bare.contains('&'));
    match bare.split_once("\\\\") {
        _ if is_rule => String::new(),
        Some((row, _)) if row.contains('&') => row.replace('&', ";").replace('$', ""),
        _ if bare.starts_with('|')
            || bare.contains(" | ")
            || !line.contains([',', ';', '\t', ' ']) =>
        {
            bare.trim_matches('|').replace('|', ";")
        }
        _ => without_comment(line).into(),
    }
}

/// Unlike a row of a field, it may start with a label.
fn is_row(line: &str) -> bool {
    let parts = line.split([',', ';', ' ', '\t', '"']).filter(|part| !part.is_empty());
    let (numbers, words): (Vec<_>, Vec<_>) = parts.partition(|part| number(part).is_some());
    looks_numeric(line) || numbers.len() > words.len()
}

impl Cells {
    pub fn of(text: &str, needs_size: bool) -> Result<Self, String> {
        let plain = |line| if is_comment(line) { line.into() } else { without_markup(line) };
        let text = text.lines().map(plain).collect::<Vec<String>>().join("\n");
        let mut reader = Reader::new(Lines::of(text.as_bytes())?, is_row)?;
        let first_row =
            reader.first_rows().first().ok_or("the file has no rows of numbers")?.1.to_string();
        let separator = reader.separator()?;
        let (header, mut names) =
            header(&reader.above, separator.split(&first_row).len(), needs_size)?;
        let (header, header_text) = (header.number, header.text.clone());

        let is_text = |line: &&Line| line.number > header && !is_comment(&line.text);
        let mut left_out: Vec<usize> = Vec::new();
        let mut rows = Vec::new();
        for line in reader.above.iter().filter(is_text) {
            let cells = separator.split(&line.text);
            if has_number(&cells) {
                rows.push((line.number, cells))
            } else {
                left_out.push(line.number)
            }
        }
        reader.each_line(&mut |line, text, _| {
            if !is_blank(text) && !is_comment(text) && text != header_text {
                rows.push((line, separator.split(text)));
            }
            Ok(())
        })?;
        let last = rows.iter().rposition(|(_, cells)| has_number(cells)).unwrap_or(0);
        left_out.extend(rows.drain(last + 1..).map(|(line, _)| line));

        // R and pandas number the rows, in a column without a heading.
        let is_numbered = |first: usize| {
            let is_own = |(count, (_, cells)): (usize, &(usize, Vec<String>))| {
                cells.len() == names.len() + 1 && cells[0] == count.to_string()
            };
            (first..).zip(&rows).all(is_own)
        };
        if is_numbered(0) || is_numbered(1) {
            names.insert(0, String::new());
        }
        for (line, cells) in &mut rows {
            if cells.len() > names.len()
                || (cells.len() < names.len() && separator == Separator::Blank)
            {
                let hint = if separator == Separator::Comma {
                    ". Is a comma part of a number?"
                } else {
                    ""
                };
                return Err(format!(
                    "line {line} has {}, and the header on line {header} has {}{hint}",
                    counted(cells.len() as u64, "value"),
                    counted(names.len() as u64, "name")
                ));
            }
            cells.resize(names.len(), String::new());
        }
        let warning = |line| format!("line {line} has no number, and is left out.");
        Ok(Self { names, rows, warnings: left_out.iter().map(warning).collect() })
    }
}

fn has_number(cells: &[String]) -> bool {
    cells.iter().any(|cell| number(cell).is_some())
}

/// The nearest line above the rows that names a size if it must, and if possible has a name for each column.
fn header(
    above: &[Line],
    columns: usize,
    needs_size: bool,
) -> Result<(&Line, Vec<String>), String> {
    let mut candidates = Vec::new();
    for line in above.iter().rev() {
        let mut all = readings(&line.text);
        // Names with blanks in them, in aligned columns.
        let aligned = line.text.trim_start_matches(COMMENT_MARKS).replace('\t', "  ");
        let aligned = aligned.split("  ").map(str::trim).filter(|name| !name.is_empty());
        all.push(aligned.map(String::from).collect());
        all.retain(|names| {
            if needs_size {
                names.iter().any(|name| size_name(name).is_some())
            } else {
                names.len() == columns
            }
        });
        candidates.extend(all.into_iter().map(|names| (line, names)));
    }
    let rank =
        |(line, names): &(&Line, Vec<String>)| (names.len() != columns, is_comment(&line.text));
    candidates.into_iter().min_by_key(rank).ok_or_else(|| {
        let found = match above.last() {
            Some(line) => format!("line {} is {}", line.number, quoted(&line.text)),
            None => "the table has no header".into(),
        };
        let wanted = if needs_size {
            "one column must be named k, h, dt or cells"
        } else {
            "each column needs a name"
        };
        format!("{wanted}, but {found}")
    })
}
