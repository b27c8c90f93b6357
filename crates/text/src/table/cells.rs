//! Splits lines into cells.

use csv_core::{Reader, ReaderBuilder};

use super::separator::Separator;

/// Keeps its buffers from line to line.
pub struct Splitter {
    separator: Separator,
    /// For lines with quotes. Building it takes as long as splitting a hundred lines.
    reader: Option<Reader>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(separator: Separator) -> Self {
        Self { separator, reader: None, bytes: Vec::new(), ends: Vec::new() }
    }

    /// Without their quotes and the blanks around them. The empty cells at the end are dropped.
    pub fn split<'a>(&'a mut self, line: &'a str) -> Vec<&'a str> {
        let mut cells = self.split_all(line);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// With the empty cells at the end.
    pub fn split_all<'a>(&'a mut self, line: &'a str) -> Vec<&'a str> {
        let mark = self.separator.mark();
        match (self.separator, line.contains('"')) {
            (Separator::Blank, false) => line.split_ascii_whitespace().collect(),
            (_, false) if line.is_empty() => Vec::new(),
            (_, false) => {
                let mut cells = Vec::with_capacity(8);
                let mut start = 0;
                for end in (0..line.len())
                    .filter(|&at| line.as_bytes()[at] == mark as u8)
                    .chain([line.len()])
                {
                    cells.push(line[std::mem::replace(&mut start, end + 1)..end].trim());
                }
                cells
            }
            // CSV knows neither runs of blanks, nor a blank before a quote.
            (Separator::Blank, true) => {
                self.record(&line.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
            }
            (_, true) => {
                let parts = line.split(mark).map(|part| match part.trim_start() {
                    quoted if quoted.starts_with('"') => quoted,
                    _ => part,
                });
                self.record(&parts.collect::<Vec<_>>().join(&mark.to_string()))
            }
        }
    }

    fn record(&mut self, line: &str) -> Vec<&str> {
        let Self { separator, reader, bytes, ends } = self;
        let reader = reader
            .get_or_insert_with(|| ReaderBuilder::new().delimiter(separator.mark() as u8).build());
        bytes.resize(bytes.len().max(line.len() + 1), 0);
        ends.resize(ends.len().max(line.len() + 2), 0);
        reader.reset();
        let (_, _, length, ended) = reader.read_record(line.as_bytes(), bytes, ends);
        // Empty input ends the record.
        let (_, _, _, last) = reader.read_record(&[], &mut bytes[length..], &mut ends[ended..]);
        let text = str::from_utf8(&bytes[..length]).expect("only quotes and separators are gone");
        let mut start = 0;
        let cell = |&end: &usize| text[std::mem::replace(&mut start, end)..end].trim();
        ends[..ended + last].iter().map(cell).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_separators() {
        for (separator, line, cells) in [
            (Separator::Comma, r#"a, "b, c" ,"d ""e""",,"",,"#, &["a", "b, c", "d \"e\""][..]),
            (Separator::Semicolon, ";1,5;ρ", &["", "1,5", "ρ"]),
            (Separator::Tab, "1 000\t\t2", &["1 000", "", "2"]),
            (Separator::Blank, " \"\" \t \"a b\"  c ", &["", "a b", "c"]),
            (Separator::Comma, "", &[]),
        ] {
            assert_eq!(Splitter::new(separator).split(line), cells);
        }
    }
}
