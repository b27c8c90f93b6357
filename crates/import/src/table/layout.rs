//! Finds a table's header and its rows, and splits them into cells.

use kconv_text::number::number;
use kconv_text::table::{Separator, is_comment, looks_numeric, without_comment};
use kconv_text::{counted, quoted};

use super::sizes::size_name;

pub struct Cells {
    pub names: Vec<String>,
    /// Each with its line's number, and a cell for each name.
    pub rows: Vec<(usize, Vec<String>)>,
    pub warnings: Vec<String>,
}

struct Line {
    number: usize,
    text: String,
    is_comment: bool,
}

/// Without blank lines and rules. The rows of Markdown and LaTeX get semicolons.
fn lines(text: &str) -> Vec<Line> {
    let line = |(number, text): (usize, &str)| {
        let is_rule = !text.contains(char::is_alphanumeric)
            || (text.trim_start().starts_with('\\') && !text.contains('&'));
        let is_comment = is_comment(text);
        let text = if is_comment {
            text.trim_start_matches(['#', '%', '!', '/', ' ', '\t'])
        } else {
            without_comment(text)
        };
        let text = match text.trim().split_once("\\\\") {
            Some((row, _)) if row.contains('&') => row.replace('&', ";").replace('$', ""),
            _ if text.trim().starts_with('|') || text.contains(" | ") => {
                text.trim().trim_matches('|').replace('|', ";")
            }
            _ if !text.contains([',', ';', '\t', ' ']) => text.replace('|', ";"),
            _ => text.into(),
        };
        (!is_rule).then_some(Line { number, text, is_comment })
    };
    (1..).zip(text.lines()).filter_map(line).collect()
}

fn cells(text: &str, separator: Separator) -> Vec<String> {
    separator.split(text).iter().map(|cell| cell.trim_matches('\'').into()).collect()
}

/// The ways to read a header, from the likeliest on.
fn readings(header: &str) -> Vec<Vec<String>> {
    let separator = Separator::of_names(header);
    let mut words = cells(header, Separator::Blank);
    words.retain(|word| !word.starts_with(['(', '[']));
    let aligned = header.split(['\t']).flat_map(|part| part.split("  ")).map(str::trim);
    let aligned = aligned.filter(|name| !name.is_empty()).map(String::from).collect();
    let mut all = vec![cells(header, separator), words, aligned];
    all.truncate(if matches!(separator, Separator::Blank | Separator::Tab) { 3 } else { 1 });
    // Such as `columns: h drag`.
    if let Some((_, rest)) = header.split_once(": ") {
        all.push(cells(rest, Separator::of_names(rest)));
    }
    all.retain(|names| names.iter().any(|name| size_name(name).is_some()));
    all
}

fn is_row(line: &Line) -> bool {
    let parts = line.text.split([',', ';', ' ', '\t', '"']).filter(|part| !part.is_empty());
    let (numbers, words): (Vec<_>, Vec<_>) = parts.partition(|part| number(part).is_some());
    !line.is_comment && (looks_numeric(&line.text) || numbers.len() > words.len())
}

/// Gives the rows' separator under any header. It looks at the rows once, since many lines may be tried.
fn separator_of(rows: &[&Line]) -> impl Fn(&str) -> Separator {
    let [has_semicolon, has_tab, has_comma] =
        [';', '\t', ','].map(|mark| rows.iter().any(|row| row.text.contains(mark)));
    let has_blank_inside = rows
        .iter()
        .any(|row| Separator::Comma.split(&row.text).iter().any(|cell| cell.contains([' ', '\t'])));
    let has_single_tabs = has_tab && !rows[0].text.contains("\t\t");
    move |header| match Separator::of_names(header) {
        _ if has_semicolon => Separator::Semicolon,
        Separator::Tab if has_single_tabs && !header.contains("\t\t") => Separator::Tab,
        Separator::Comma if has_comma => Separator::Comma,
        _ if has_comma && !has_blank_inside => Separator::Comma,
        _ => Separator::Blank,
    }
}

impl Cells {
    pub fn of(text: &str) -> Result<Self, String> {
        let lines = lines(text);
        let first_row = lines.iter().position(is_row).ok_or("the file has no rows of numbers")?;
        let (above, below) = lines.split_at(first_row);
        let rows: Vec<&Line> = below.iter().filter(|line| is_row(line)).collect();
        let (header, mut names) = header(above, &rows)?;
        let separator = separator_of(&rows)(&header.text);

        let mut warnings = Vec::new();
        let mut table = Vec::new();
        let last_row = rows[rows.len() - 1].number;
        for line in lines.iter().filter(|line| line.number > header.number && !line.is_comment) {
            let cells = cells(&line.text, separator);
            let is_apart = line.number < rows[0].number || line.number > last_row;
            if is_apart && cells.iter().all(|cell| number(cell).is_none()) {
                warnings.push(format!("line {} has no number, and is left out.", line.number));
            } else if line.text != header.text {
                table.push((line.number, cells));
            }
        }
        // R and pandas number the rows, in a column without a heading.
        let is_numbered = |first: usize| {
            let is_own = |(count, (_, cells)): (usize, &(usize, Vec<String>))| {
                cells.len() == names.len() + 1 && cells[0] == count.to_string()
            };
            (first..).zip(&table).all(is_own)
        };
        if is_numbered(0) || is_numbered(1) {
            names.insert(0, String::new());
        }
        for (line, cells) in &mut table {
            if cells.len() > names.len()
                || (cells.len() < names.len() && separator == Separator::Blank)
            {
                let hint = if separator == Separator::Comma {
                    ". Is a comma part of a number?"
                } else {
                    ""
                };
                return Err(format!(
                    "line {line} has {}, and the header on line {} has {}{hint}",
                    counted(cells.len() as u64, "value"),
                    header.number,
                    counted(names.len() as u64, "name")
                ));
            }
            cells.resize(names.len(), String::new());
        }
        Ok(Self { names, rows: table, warnings })
    }
}

/// The nearest line above the rows that names a size, and if possible has a name for each cell.
fn header<'a>(above: &'a [Line], rows: &[&Line]) -> Result<(&'a Line, Vec<String>), String> {
    let of_line = |line: &'a Line| readings(&line.text).into_iter().map(move |names| (line, names));
    let mut candidates: Vec<_> = above.iter().rev().flat_map(of_line).collect();
    let separator_under = separator_of(rows);
    candidates.sort_by_cached_key(|(line, names)| {
        let fits = names.len() == cells(&rows[0].text, separator_under(&line.text)).len();
        (!fits, line.is_comment)
    });
    candidates.into_iter().next().ok_or_else(|| {
        let found = match above.last() {
            Some(line) => format!("line {} is {}", line.number, quoted(&line.text)),
            None => "the table has no header".into(),
        };
        format!("one column must be named k, h, dt or cells, but {found}")
    })
}
