//! Gives each cell of a table of results its column's name.

use kconv_text::lines::Lines;
use kconv_text::table::{
    COMMENT_MARKS, Line, Reader, Separator, Splitter, is_blank, is_comment, looks_numeric,
    without_comment,
};
use kconv_text::{counted, quoted};

use super::numbers::Written;
use super::{Options, rates, sizes};
use crate::text::header::readings;

pub struct Cells {
    pub names: Vec<String>,
    /// Each with its line's number, and a cell for each name.
    pub rows: Vec<(usize, Vec<String>)>,
    /// Whether the file itself separates its values so.
    pub has_semicolons: bool,
    pub warnings: Vec<String>,
}

/// Gives a row of Markdown or LaTeX semicolons, and leaves nothing of a rule.
fn without_markup(line: &str) -> String {
    let mut bare = without_comment(line).trim();
    for rule in ["\\hline", "\\toprule", "\\midrule"].repeat(2) {
        bare = bare.strip_prefix(rule).unwrap_or(bare).trim_start();
    }
    let is_rule =
        !line.contains(char::is_alphanumeric) || (bare.starts_with('\\') && !bare.contains('&'));
    let row = bare.split("\\\\").next().unwrap_or_default();
    let is_markdown =
        bare.starts_with('|') || bare.contains(" | ") || !line.contains([',', ';', '\t', ' ']);
    if is_rule || bare.is_empty() {
        String::new()
    } else if row.contains('&') && (row != bare || row.split('&').any(is_number)) {
        row.replace("\\;", "").replace('&', ";").replace('$', "")
    } else if is_markdown {
        bare.trim_matches('|').replace('|', ";")
    } else {
        without_comment(line).into()
    }
}

fn is_number(cell: &str) -> bool {
    Written::of(cell).is_number()
}

/// Unlike a row of a field, it may start with a label.
fn is_row(line: &str) -> bool {
    let has_more_numbers = |marks: &[char]| {
        let parts = line.split(marks).filter(|part| !rates::is_gap(part));
        let (numbers, words): (Vec<_>, Vec<_>) = parts.partition(|part| is_number(part));
        numbers.len() > words.len()
    };
    looks_numeric(line) || has_more_numbers(&[',', ';', ' ', '\t', '"']) || has_more_numbers(&[';'])
}

impl Cells {
    /// `sizes` are the options of a table over meshes, which needs no header.
    pub fn of(text: &str, sizes: Option<&Options>) -> Result<Self, String> {
        let has_semicolons = text
            .lines()
            .any(|line| line.contains(';') && !line.contains(['&', '|']) && is_row(line));
        let plain = |line| if is_comment(line) { line.into() } else { without_markup(line) };
        let text = text.lines().map(plain).collect::<Vec<String>>().join("\n");
        let mut reader = Reader::new(Lines::of(text.as_bytes())?, is_row)?;
        if reader.first_rows().is_empty() {
            return Err("the file has no rows of numbers".into());
        }
        let separator = reader.separator()?;
        let mut splitter = Splitter::new(separator);
        // The first row may lack its rates.
        let lengths =
            reader.first_rows().into_iter().take(2).map(|(_, row)| splitter.split(row).len());
        let columns = lengths.max().unwrap_or(0);
        let (header, header_text, mut names) = match header(&reader.above, columns, sizes)? {
            Some((line, names)) => (line.number, line.text.clone(), names),
            None => {
                let last = reader.above.last().map_or(0, |line| line.number);
                (
                    last,
                    String::new(),
                    (1..=columns).map(|number| format!("column {number}")).collect(),
                )
            }
        };
        let mut split =
            |line: &str| Vec::from_iter(splitter.split(line).into_iter().map(String::from));

        let is_text = |line: &&Line| line.number > header && !is_comment(&line.text);
        let mut left_out: Vec<usize> = Vec::new();
        let mut rows = Vec::new();
        for line in reader.above.iter().filter(is_text) {
            let cells = split(&line.text);
            if has_number(&cells) {
                rows.push((line.number, cells))
            } else {
                left_out.push(line.number)
            }
        }
        reader.each_line(&mut |line, text, _| {
            if !is_blank(text) && !is_comment(text) && text != header_text {
                rows.push((line, split(text)));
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
        if separator == Separator::Blank {
            place_rates(&mut names, &mut rows);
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
                let values = counted(cells.len() as u64, "value");
                let others = match names.len() as u64 {
                    count if header_text.is_empty() => format!("the first rows have {count}"),
                    count => format!("the header on line {header} has {}", counted(count, "name")),
                };
                return Err(format!("line {line} has {values}, and {others}{hint}"));
            }
            cells.resize(names.len(), String::new());
        }
        let warning = |line| format!("line {line} has no number, and is left out.");
        Ok(Self { names, rows, has_semicolons, warnings: left_out.iter().map(warning).collect() })
    }
}

fn has_number(cells: &[String]) -> bool {
    cells.iter().any(|cell| is_number(cell))
}

/// Between blanks, the rates that the first row lacks leave no trace. deal.II prints a dash, and gives them no name.
fn place_rates(names: &mut Vec<String>, rows: &mut [(usize, Vec<String>)]) {
    let Some((_, first)) = rows.first_mut() else { return };
    let dashes = first.iter().filter(|cell| *cell == "-").count();
    let rates = names.iter().filter(|name| rates::is_named_so(name)).count();
    if first.len() == names.len() + dashes {
        let mut own = std::mem::take(names).into_iter();
        let name = |cell: &String| if cell == "-" { Some("rate".into()) } else { own.next() };
        *names = first.iter().filter_map(name).collect();
    } else if first.len() + rates == names.len() {
        let mut own = std::mem::take(first).into_iter();
        let cell =
            |name: &String| if rates::is_named_so(name) { Some(String::new()) } else { own.next() };
        *first = names.iter().filter_map(cell).collect();
    }
}

/// The nearest line above the rows that names a size, or else has a name for each column.
fn header<'a>(
    above: &'a [Line],
    columns: usize,
    sizes: Option<&Options>,
) -> Result<Option<(&'a Line, Vec<String>)>, String> {
    let names_a_size = |names: &[String]| {
        let is_it = |options: &Options, name: &String| {
            sizes::is_of_a_size(name) || options.chooses(name, 0).is_some()
        };
        sizes.is_some_and(|options| names.iter().any(|name| is_it(options, name)))
    };
    let of_line = |line: &'a Line| {
        // Names with blanks in them, in aligned columns.
        let aligned = line.text.trim_start_matches(COMMENT_MARKS).replace('\t', "  ");
        let aligned = aligned.split("  ").map(str::trim).filter(|name| !name.is_empty());
        let all = readings(&line.text).into_iter().chain([aligned.map(String::from).collect()]);
        all.map(move |names| (line, names))
    };
    let rank = |(line, names): &(&Line, Vec<String>)| {
        let [has_size, fits] = [names_a_size(names), names.len() == columns];
        let is_comment = is_comment(&line.text);
        (fits || (has_size && !is_comment)).then_some((!has_size, !fits, is_comment))
    };
    let ranked = above.iter().rev().flat_map(of_line).filter_map(|own| Some((rank(&own)?, own)));
    match (ranked.min_by_key(|own| own.0), sizes, above.last()) {
        (Some((_, header)), ..) => Ok(Some(header)),
        (None, Some(_), _) => Ok(None),
        (None, None, None) => Err("each column needs a name, but the table has no header".into()),
        (None, None, Some(Line { number, text, .. })) => {
            Err(format!("each column needs a name, but line {number} is {}", quoted(text)))
        }
    }
}
