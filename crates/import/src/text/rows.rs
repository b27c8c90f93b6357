//! Rows of numbers in text, read in one pass.

use kconv_text::lines::Lines;
use kconv_text::number::{crowded_numbers, number};
use kconv_text::table::{
    Reader, Separator, Splitter, is_blank, is_comment, looks_numeric, take_plain_rows,
    without_comment,
};
use kconv_text::{excerpt, require_utf8};

use super::header::{is_series, names, time_in};
use crate::contents::{Input, LineNumbers, open_at};

/// Rows that a blank line or a comment sets apart.
#[derive(Clone, Copy)]
pub struct Block {
    pub first_row: usize,
    pub time: Option<f64>,
}

#[derive(Default)]
pub struct Rows {
    /// The lines before the first row.
    pub above: Vec<String>,
    /// The whole numbers in a first line that gives the sizes.
    pub sizes: Vec<usize>,
    /// The first entry, if it is no number.
    pub corner: Option<String>,
    pub columns: usize,
    pub count: usize,
    /// NaN where there is no number.
    pub values: Vec<f64>,
    pub lines: LineNumbers,
    pub blocks: Vec<Block>,
    /// For each column, the first two entries that are no finite numbers, each with its row.
    pub faults: Vec<Vec<(usize, String)>>,
    /// Why the rows make no table, if their lengths differ.
    pub raggedness: Option<String>,
}

/// None if the text is mostly not numbers, as a README is, or is a series in time or over meshes.
pub fn read(input: &Input) -> Result<Option<Rows>, String> {
    let mut table = Reader::new(Lines::of(open_at(input.path, 0)?)?, looks_numeric)?;
    let above = table.above.iter().map(|line| line.text.clone()).collect();
    let rows = Rows { above, ..Rows::default() };
    let data = table.first_rows();
    let last_above = rows.above.last().map(String::as_str);
    if data.is_empty()
        && last_above.is_some_and(|line| {
            line.len() < 60
                && names(line).first().is_some_and(|name| name.eq_ignore_ascii_case("x"))
        })
    {
        return Err("the file is truncated: it has a header, and no rows".into());
    }
    let prose = rows.above.iter().filter(|line| !is_comment(line)).count().saturating_sub(10);
    if 2 * data.iter().filter(|(_, line)| looks_numeric(line)).count() <= data.len() + prose
        || last_above.is_some_and(is_series)
    {
        return Ok(None);
    }
    let separator = table.separator()?;
    let mut parser = Parser {
        splitter: Splitter::new(separator),
        gap: Some(rows.above.iter().rev().find_map(|line| time_in(line))),
        first_length: 0,
        named_columns: last_above
            .filter(|line| separator != Separator::Blank && Separator::of_names(line) == separator)
            .map_or(0, |line| names(line).len()),
        header_length: last_above.map_or(0, variables_named),
        rows,
    };
    let add = |parser: &mut Parser, line, text: &str, is_complete| {
        parser.add(line, text, is_complete);
        let Rows { values, columns, .. } = &mut parser.rows;
        if values.capacity() - values.len() < 2 * *columns {
            input.budget.count(&[values.len() * 5 / 8])?;
            values.reserve_exact(values.len() / 4 + 2 * *columns);
        }
        Ok::<_, String>(())
    };
    let rest = table.each_first_line(&mut |line, text, is_complete| {
        add(&mut parser, line, text, is_complete)
    })?;
    while rest.advance()? {
        add(&mut parser, rest.number, &rest.text, rest.is_complete)?;
        // A plain row after another adds nothing but its values.
        let rows = &mut parser.rows;
        if parser.gap.is_none() && rows.count > 1 && rows.columns > 0 {
            rows.count += take_plain_rows(rest, separator, rows.columns, &mut rows.values)?;
        }
    }
    Ok(Some(parser.finish()))
}

/// How many names a line has, unless they are those of sizes, such as `nx ny`.
fn variables_named(line: &str) -> usize {
    let names = names(line);
    let is_size = |name: &String| name.len() <= 2 && name.starts_with(['n', 'N']);
    if names.iter().any(is_size) { 0 } else { names.len() }
}

struct Parser {
    splitter: Splitter,
    /// Whether a gap precedes the next row, and the time that a comment in it gave.
    gap: Option<Option<f64>>,
    /// Of the first row, which may hold the sizes. `columns` is that of the second.
    first_length: usize,
    /// How many the header has. A row's last cells may be empty.
    named_columns: usize,
    /// Of the header right above the first row. A row that it names holds values, not sizes.
    header_length: usize,
    rows: Rows,
}

impl Parser {
    fn add(&mut self, line: usize, text: &str, is_complete: bool) {
        let rows = &mut self.rows;
        // A header may be repeated with each frame, or follow the sizes.
        let is_title = || {
            text.starts_with(char::is_alphabetic)
                && !looks_numeric(text)
                && (rows.count == 1
                    || time_in(text).is_some()
                    || rows.above.iter().any(|above| above == text))
        };
        if is_blank(text) || is_comment(text) || is_title() {
            self.gap = Some(time_in(text).or(self.gap.flatten()));
            if rows.count == 1 && !is_blank(text) {
                rows.above.push(text.into());
            }
            return;
        }
        rows.blocks.extend(self.gap.take().map(|time| Block { first_row: rows.count, time }));
        if rows.lines.0.last().is_none_or(|(row, start)| start + rows.count - row != line) {
            rows.lines.0.push((rows.count, line));
        }
        let start = rows.values.len();
        let are_sizes = rows.count == 0 && text.chars().all(|c| c.is_ascii_digit() || c == ' ');
        let mut cells = if are_sizes {
            text.split_whitespace().collect()
        } else {
            self.splitter.split_all(without_comment(text))
        };
        // An empty cell under a name is a missing value.
        let kept = if cells.len() >= self.named_columns { self.named_columns } else { 0 };
        while cells.len() > kept && cells.pop_if(|cell| cell.is_empty()).is_some() {}
        for field in cells {
            match number(field) {
                Some(value) if value.is_finite() => rows.values.push(value),
                None if let Some(values) = crowded_numbers(field) => rows.values.extend(values),
                _ => rows.add_fault(line, rows.values.len() - start, field),
            }
        }
        let length = rows.values.len() - start;
        match rows.count {
            0 => (self.first_length, rows.columns) = (length, length),
            1 => rows.columns = length,
            _ if length == rows.columns || rows.raggedness.is_some() => {}
            _ => {
                rows.raggedness =
                    Some(ragged([line, length], [rows.lines.of(1), rows.columns], is_complete))
            }
        }
        rows.count += 1;
    }

    fn finish(self) -> Rows {
        let mut rows = self.rows;
        let first = self.first_length;
        let rest = rows.values.len() - first;
        let is_count = |size: &&f64| size.fract() == 0.0 && **size >= 1.0;
        let sizes: Vec<usize> =
            rows.values[..first].iter().take_while(is_count).map(|&size| size as usize).collect();
        // The sizes may be followed by others, such as the number of variables and the time.
        let fits = |&dims: &usize| {
            let cells =
                sizes[..dims].iter().fold(1, |cells: usize, &size| cells.saturating_mul(size));
            let is_apart = first != rows.columns || rows.raggedness.is_some();
            (cells == rows.count - 1 && (is_apart || sizes.len() == first))
                || (cells > 1
                    && (cells == rest
                        || (is_apart && rest.is_multiple_of(cells) && rest / cells <= 16))
                    && (is_apart || sizes.len() == first))
        };
        let is_named = first == rows.columns && first > 1 && first == self.header_length;
        if first <= 6
            && !is_named
            && rows.count > 2
            && let Some(dims) = (1..=sizes.len().min(3)).rev().find(fits)
        {
            rows.sizes = sizes[..dims].to_vec();
            rows.values.drain(..first);
            rows.drop_first_row();
        } else if first != rows.columns {
            rows.raggedness =
                Some(ragged([rows.lines.of(1), rows.columns], [rows.lines.of(0), first], true));
        }
        rows
    }
}

/// Each line comes with its length.
fn ragged([line, length]: [usize; 2], [first, columns]: [usize; 2], is_complete: bool) -> String {
    let cause = if is_complete {
        "a value is missing, or the rows are wrapped, which needs --shape"
    } else {
        "the file is truncated"
    };
    format!("line {line} has {length} values and line {first} has {columns}: {cause}")
}

impl Rows {
    fn add_fault(&mut self, line: usize, column: usize, field: &str) {
        if self.values.is_empty() {
            self.corner = Some(field.into());
        }
        self.values.push(f64::NAN);
        self.faults.resize(self.faults.len().max(column + 1), Vec::new());
        if self.faults[column].len() < 2 {
            let cause = match number(field) {
                Some(value) => format!("the value is {value}, not a finite number"),
                None if field.is_empty() => "the value is missing".into(),
                None if let Err(cause) = require_utf8(field) => cause,
                None => format!("`{}` is not a number", excerpt(field, 30)),
            };
            self.faults[column]
                .push((self.count, format!("line {line}, column {}: {cause}", column + 1)));
        }
    }

    /// From all but the values.
    fn drop_first_row(&mut self) {
        let second = self.lines.of(1);
        self.lines.0.retain(|(row, _)| *row > 1);
        for (row, _) in self.lines.0.iter_mut() {
            *row -= 1;
        }
        self.lines.0.insert(0, (0, second));
        let first_time = self.blocks[0].time;
        for block in self.blocks.iter_mut() {
            block.first_row = block.first_row.saturating_sub(1);
        }
        if self.blocks.get(1).is_some_and(|block| block.first_row == 0) {
            self.blocks.remove(0);
            self.blocks[0].time = self.blocks[0].time.or(first_time);
        }
        for (row, _) in self.faults.iter_mut().flatten() {
            *row = row.saturating_sub(1);
        }
        self.count -= 1;
    }
}
