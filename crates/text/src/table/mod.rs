//! The reader of all tables: another solver's fields, a user's results, and kconv's own histories.
//!
//! It finds where the rows start and what separates their cells. What the cells mean is for its callers.

mod cells;
mod line_kinds;
mod plain_rows;
mod separator;

use crate::lines::Lines;
pub use cells::Splitter;
pub use line_kinds::{COMMENT_MARKS, is_blank, is_comment, looks_numeric, without_comment};
pub use plain_rows::take_plain_rows;
pub use separator::Separator;

/// So many lines from the first row on decide what separates the cells.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 22;

pub struct Line {
    pub number: usize,
    pub text: String,
    is_complete: bool,
}

/// Takes a line's number, its text, and whether a line end follows.
pub type Visitor<'a> = &'a mut dyn FnMut(usize, &str, bool) -> Result<(), String>;

pub struct Reader<'a> {
    /// The lines before the first row, but for blank ones.
    pub above: Vec<Line>,
    is_row: fn(&str) -> bool,
    sample: Vec<Line>,
    rest: Lines<'a>,
}

impl<'a> Reader<'a> {
    /// `is_row` tells the first row from the titles above it.
    pub fn new(mut lines: Lines<'a>, is_row: fn(&str) -> bool) -> Result<Self, String> {
        let mut above = Vec::new();
        let mut sample = Vec::new();
        let mut bytes = 0;
        while sample.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES && lines.advance()? {
            let Lines { number, ref text, is_complete, .. } = lines;
            let line = Line { number, text: text.clone(), is_complete };
            if !sample.is_empty() || (!is_comment(text) && is_row(text)) {
                bytes += text.len();
                sample.push(line);
            } else if !is_blank(text) {
                above.push(line);
            }
        }
        Ok(Self { above, is_row, sample, rest: lines })
    }

    /// The first lines from the first row on, each with its number, without blank ones and comments.
    pub fn first_rows(&self) -> Vec<(usize, &str)> {
        let rows =
            self.sample.iter().filter(|line| !is_blank(&line.text) && !is_comment(&line.text));
        rows.map(|line| (line.number, without_comment(&line.text))).collect()
    }

    pub fn separator(&self) -> Result<Separator, String> {
        let mut rows = self.first_rows();
        rows.retain(|(_, text)| (self.is_row)(text));
        Separator::of_rows(&rows, self.above.last().map(|line| line.text.as_str()))
    }

    /// From the first row on.
    pub fn each_line(&mut self, visit: Visitor) -> Result<(), String> {
        let rest = self.each_first_line(visit)?;
        while rest.advance()? {
            visit(rest.number, &rest.text, rest.is_complete)?;
        }
        Ok(())
    }

    /// Of those that are read already. Returns the others.
    pub fn each_first_line(&mut self, visit: Visitor) -> Result<&mut Lines<'a>, String> {
        for line in std::mem::take(&mut self.sample) {
            visit(line.number, &line.text, line.is_complete)?;
        }
        Ok(&mut self.rest)
    }
}
