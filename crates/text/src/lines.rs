//! A text file's lines, one at a time.

use std::io::{BufRead, BufReader};

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::decode;

pub fn cannot_read(error: std::io::Error) -> String {
    format!("cannot read the file: {error}")
}

/// The start of a file as text; None if it is binary.
fn start_as_text(start: &[u8]) -> Option<String> {
    let text = decode(start).ok()?;
    let odd = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    (50 * odd <= text.len()).then_some(text)
}

pub fn is_text(start: &[u8]) -> bool {
    start_as_text(start).is_some()
}

/// In lower case.
pub fn first_word(start: &[u8]) -> String {
    let text = start_as_text(start).unwrap_or_default();
    text.split_whitespace().next().unwrap_or_default().to_lowercase()
}

pub struct Lines<'a> {
    source: Box<dyn BufRead + 'a>,
    line_end: u8,
    bytes: Vec<u8>,
    pub text: String,
    /// From 1.
    pub number: usize,
    /// Whether a line end follows.
    pub is_complete: bool,
}

impl<'a> Lines<'a> {
    pub fn of(file: impl BufRead + 'a) -> Result<Self, String> {
        Self::of_boxed(Box::new(file))
    }

    fn of_boxed(mut file: Box<dyn BufRead + 'a>) -> Result<Self, String> {
        let start = file.fill_buf().map_err(cannot_read)?;
        let line_end =
            if start.contains(&b'\r') && !start.contains(&b'\n') { b'\r' } else { b'\n' };
        let utf8 = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file);
        let source = Box::new(BufReader::with_capacity(1 << 16, utf8));
        Ok(Self {
            source,
            line_end,
            bytes: Vec::new(),
            text: String::new(),
            number: 0,
            is_complete: true,
        })
    }

    /// Shows `take` the next few thousand bytes. It returns how many lines it has read, each up to a `\n`, and their length.
    pub fn take_lines(
        &mut self,
        take: impl FnOnce(&[u8]) -> (usize, usize),
    ) -> Result<usize, String> {
        if self.line_end != b'\n' {
            return Ok(0);
        }
        let (count, length) = take(self.source.fill_buf().map_err(cannot_read)?);
        self.source.consume(length);
        self.number += count;
        Ok(count)
    }

    /// False at the end of the file.
    pub fn advance(&mut self) -> Result<bool, String> {
        self.bytes.clear();
        if self.source.read_until(self.line_end, &mut self.bytes).map_err(cannot_read)? == 0 {
            return Ok(false);
        }
        self.number += 1;
        self.is_complete = self.bytes.ends_with(&[self.line_end]);
        self.text.clear();
        match str::from_utf8(&self.bytes) {
            Ok(text) if text.is_ascii() => {
                self.text += text.trim_end_matches(['\n', '\r', '\u{1a}'])
            }
            _ => {
                self.text += decode(&self.bytes)
                    .map_err(|cause| format!("line {}: {cause}", self.number))?
                    .trim_end_matches('\n')
            }
        }
        Ok(true)
    }
}
