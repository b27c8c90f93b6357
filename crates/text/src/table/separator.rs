//! What separates the values in a line.

use crate::excerpt;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Semicolon,
    Comma,
    Tab,
    Blank,
}

impl Separator {
    fn mark(self) -> char {
        match self {
            Self::Semicolon => ';',
            Self::Comma => ',',
            Self::Tab | Self::Blank => '\t',
        }
    }

    /// With the empty ones at the end.
    pub fn count_fields(self, line: &str) -> usize {
        line.matches(self.mark()).count() + 1
    }

    /// Quotes protect a separator. Empty fields at the end are dropped.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let mark = self.mark();
        let mut line = line.trim_end_matches([mark, ' ', '\t']);
        while let Some(shorter) = line.strip_suffix("\"\"").filter(|rest| rest.ends_with(mark)) {
            line = shorter.trim_end_matches([mark, ' ']);
        }
        let mut rest = Some(line);
        let next_field = move || {
            let text = rest?;
            let end = self.end_of_field(text.as_bytes());
            rest = text.get(end + 1..);
            Some(text[..end].trim())
        };
        std::iter::from_fn(next_field).filter(move |field| self != Self::Blank || !field.is_empty())
    }

    fn end_of_field(self, bytes: &[u8]) -> usize {
        let mark = self.mark() as u8;
        let other_mark = if self == Self::Blank { b' ' } else { mark };
        let mut is_quoted = false;
        let mut end = 0;
        while end < bytes.len() && (is_quoted || (bytes[end] != mark && bytes[end] != other_mark)) {
            is_quoted ^= bytes[end] == b'"';
            end += 1;
        }
        end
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

    /// From the first lines of values, each with its number, and the line above them.
    pub fn of_rows(data: &[(usize, &str)], above: Option<&str>) -> Result<Self, String> {
        let lines = || data.iter().map(|(_, line)| *line);
        let has_blank_inside = |separator: Self| {
            // The first line may give the sizes, in a style of its own.
            let mut rows = lines().skip(usize::from(data.len() > 1));
            rows.any(|line| separator.split(line).any(|field| field.contains(char::is_whitespace)))
        };
        if lines().any(|line| line.contains(';')) {
            return Ok(Self::Semicolon);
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
        match above.map(|line| {
            Self::of_names(line).split(line.trim_start_matches(['#', '%', '!'])).count()
        }) {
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
