//! What separates the values in a line.

use super::cells::Splitter;
use super::line_kinds::COMMENT_MARKS;
use crate::excerpt;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Semicolon,
    Comma,
    Tab,
    Blank,
}

impl Separator {
    pub(super) fn mark(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Comma => ',',
            Self::Tab => '\t',
            Self::Blank => ' ',
        }
    }

    /// For a single line.
    pub fn split(self, line: &str) -> Vec<String> {
        Splitter::new(self).split(line).into_iter().map(String::from).collect()
    }

    /// Of a line of names.
    pub fn of_names(line: &str) -> Self {
        let marks = [(';', Self::Semicolon), (',', Self::Comma), ('\t', Self::Tab)];
        let bare: String = line
            .split(['(', '['])
            .map(|part| part.rsplit([')', ']']).next().unwrap_or_default())
            .collect();
        marks
            .into_iter()
            .find(|(mark, _)| bare.contains(*mark))
            .map_or(Self::Blank, |(_, separator)| separator)
    }

    /// The header's own, if that gives each row a cell for each name, and blanks do not.
    fn of_header(header: &str, data: &[(usize, &str)]) -> Option<Self> {
        let header = header.trim_start_matches(COMMENT_MARKS).trim_start_matches(' ');
        let fits = |separator: Self, names: usize| {
            let mut splitter = Splitter::new(separator);
            data.iter().all(|(_, row)| splitter.split(row).len() == names)
        };
        let own = Self::of_names(header);
        let words = header.split_whitespace().filter(|word| !word.starts_with(['(', '[']));
        (fits(own, own.split(header).len()) && !fits(Self::Blank, words.count())).then_some(own)
    }

    /// From the first lines of values, each with its number, and the line above them.
    pub(super) fn of_rows(data: &[(usize, &str)], above: Option<&str>) -> Result<Self, String> {
        let lines = || data.iter().map(|(_, line)| *line);
        let has_blank_inside = |separator: Self| {
            // The first line may give the sizes, in a style of its own.
            let mut rows = lines().skip(usize::from(data.len() > 1));
            let mut splitter = Splitter::new(separator);
            rows.any(|line| {
                splitter.split(line).iter().any(|cell| cell.contains(char::is_whitespace))
            })
        };
        if lines().any(|line| line.contains(';')) {
            return Ok(Self::Semicolon);
        } else if let Some(separator) = above.and_then(|header| Self::of_header(header, data))
            && has_blank_inside(separator)
        {
            return Ok(separator);
        } else if !lines().any(|line| line.contains(',')) || has_blank_inside(Self::Comma) {
            // A line that starts with a tab has an empty corner, if the next does not.
            let has_corner = lines().next().is_some_and(|line| line.starts_with('\t'))
                && lines().any(|line| !line.starts_with('\t'));
            // Only a header's tabs tell an empty cell from two tabs that align the columns.
            let tabs = |line: &str| line.matches('\t').count();
            let has_empty_cell = above.is_some_and(|names| {
                lines().all(|line| tabs(line) == tabs(names)) && !names.contains("\t\t")
            }) && lines()
                .any(|line| line.contains("\t\t") || line.ends_with('\t'));
            return Ok(if (has_corner || has_empty_cell) && !has_blank_inside(Self::Tab) {
                Self::Tab
            } else {
                Self::Blank
            });
        } else if lines()
            .any(|line| line.contains(['.', ' ', '"']) || line.matches(',').count() > 1)
        {
            return Ok(Self::Comma);
        }
        // Lines such as `1,5`: one number, or two?
        let is_fraction = |line: &str| {
            line.split_once(',')
                .is_none_or(|(_, rest)| rest.len() > 1 && (rest.starts_with('0') || rest.len() > 5))
        };
        match above
            .map(|line| Self::of_names(line).split(line.trim_start_matches(COMMENT_MARKS)).len())
        {
            Some(2) if above.is_some_and(|line| line.contains(',')) => Ok(Self::Comma),
            _ if lines().any(is_fraction) => Ok(Self::Blank),
            Some(1) => Ok(Self::Blank),
            _ => Err(format!(
                "line {}: `{}` may be one number with a decimal comma, or two; add a header line",
                data[0].0,
                excerpt(data[0].1, 30)
            )),
        }
    }
}
