//! The lines and the values of a legacy VTK file, in ASCII or binary.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::rc::Rc;

use kconv_text::lines::cannot_read;
use kconv_text::number::push_numbers;

use super::grid::Source;
use crate::contents::{Input, open_at};
use crate::numbers::{Kind, NumberType};

pub struct Parser<'a> {
    file: BufReader<File>,
    input: &'a Input<'a>,
    pub is_binary: bool,
    /// A line that was read too early.
    ahead: Option<Vec<String>>,
}

impl<'a> Parser<'a> {
    pub fn new(input: &'a Input<'a>) -> Result<Self, String> {
        Ok(Self { file: open_at(input.path, 0)?, input, is_binary: false, ahead: None })
    }

    /// None at the end of the file.
    pub fn line(&mut self) -> Result<Option<String>, String> {
        let mut bytes = Vec::new();
        let limit = self.input.budget.file_bytes;
        let length =
            (&mut self.file).take(limit).read_until(b'\n', &mut bytes).map_err(cannot_read)?;
        Ok((length > 0).then(|| String::from_utf8_lossy(&bytes).trim().to_string()))
    }

    /// Of the next line that has any.
    pub fn words(&mut self) -> Result<Vec<String>, String> {
        if let Some(words) = self.ahead.take() {
            return Ok(words);
        }
        while let Some(line) = self.line()? {
            if !line.is_empty() {
                return Ok(line.split_whitespace().take(16).map(String::from).collect());
            }
        }
        Ok(Vec::new())
    }

    /// Passes over the metadata that may follow an array, and returns its names of the components.
    pub fn metadata(&mut self, components: usize) -> Result<Vec<String>, String> {
        let words = self.words()?;
        let mut names = Vec::new();
        if !words.first().is_some_and(|word| word.eq_ignore_ascii_case("METADATA")) {
            self.ahead = Some(words);
            return Ok(names);
        }
        while let Some(line) = self.line()?.filter(|line| !line.is_empty()) {
            // A component without a name has a blank line.
            while line.eq_ignore_ascii_case("COMPONENT_NAMES") && names.len() < components {
                let Some(name) = self.line()? else { break };
                names.push(unescaped(&name));
            }
        }
        Ok(names)
    }

    /// Passes over a line that a word starts, if one comes next.
    pub fn skip_line_of(&mut self, word: &str) -> Result<(), String> {
        let start = self.file.stream_position().map_err(cannot_read)?;
        if !self.words()?.first().is_some_and(|own| own.eq_ignore_ascii_case(word)) {
            self.file.seek(SeekFrom::Start(start)).map_err(cannot_read)?;
        }
        Ok(())
    }

    fn skip(&mut self, bytes: u64) -> Result<(), String> {
        let start = self.file.stream_position().map_err(cannot_read)?;
        if start.saturating_add(bytes) > self.input.budget.file_bytes {
            return Err("the file is truncated: it ends within an array".into());
        }
        self.file.seek_relative(bytes as i64).map_err(cannot_read)
    }

    /// In binary, a text follows its length, whose two highest bits say how many bytes that takes.
    fn skip_text(&mut self) -> Result<(), String> {
        let mut first = [0];
        self.file.read_exact(&mut first).map_err(cannot_read)?;
        let mut rest = vec![0; [7, 3, 1, 0][usize::from(first[0] >> 6)]];
        self.file.read_exact(&mut rest).map_err(cannot_read)?;
        self.skip(
            rest.iter()
                .fold(u64::from(first[0] & 63), |length, &byte| length << 8 | u64::from(byte)),
        )
    }

    /// Passes over `count` values of any type. None if they are no numbers.
    pub fn array(&mut self, kind: &str, count: usize) -> Result<Option<Source>, String> {
        match (kind.to_lowercase().as_str(), self.is_binary) {
            ("string" | "utf8_string", true) => (0..count).try_for_each(|_| self.skip_text())?,
            ("string" | "utf8_string" | "variant", _) => {
                for _ in 0..count {
                    self.line()?.ok_or("the file is truncated: it ends within an array")?;
                }
            }
            ("bit", true) => self.skip(count.div_ceil(8) as u64)?,
            _ => return self.values(kind, count).map(Some),
        }
        Ok(None)
    }

    /// Passes over `count` numbers. Binary ones are read only if they are needed.
    pub fn values(&mut self, kind: &str, count: usize) -> Result<Source, String> {
        let budget = self.input.budget;
        let truncated = || format!("the file is truncated: it ends within {count} promised values");
        let check = move |wanted: usize| {
            if wanted == count {
                Ok(())
            } else {
                Err(format!("it has {count} values, and the grid needs {wanted}"))
            }
        };
        budget.count(&[count])?;
        if !self.is_binary {
            let mut values = Vec::new();
            while values.len() < count {
                push_numbers(&self.line()?.ok_or_else(truncated)?, &mut values)?;
            }
            let values = std::cell::Cell::new(values);
            return Ok(Rc::new(move |wanted| check(wanted).map(|()| values.take())));
        }
        let numbers = number_type(kind)
            .ok_or_else(|| format!("kconv does not read values of the type `{kind}`"))?;
        let path = self.input.path.to_owned();
        let start = self.file.stream_position().map_err(cannot_read)?;
        if start + (count * numbers.bytes) as u64 > budget.file_bytes {
            return Err(truncated());
        }
        self.file.seek_relative((count * numbers.bytes) as i64).map_err(cannot_read)?;
        Ok(Rc::new(move |wanted| {
            check(wanted)?;
            let mut values = budget.room(&[count])?;
            numbers.read(&mut open_at(&path, start)?, count, &mut values).map(|()| values)
        }))
    }
}

fn number_type(name: &str) -> Option<NumberType> {
    let name = name.to_lowercase();
    let kind = if name.contains("unsigned") || name.contains("uint") {
        Kind::Unsigned
    } else {
        Kind::Signed
    };
    let (kind, bytes) = match name.trim_start_matches("unsigned_").trim_start_matches("signed_") {
        "float" => (Kind::Float, 4),
        "double" => (Kind::Float, 8),
        "char" => (kind, 1),
        "short" => (kind, 2),
        "int" | "vtkidtype" | "vtktypeint32" | "vtktypeuint32" => (kind, 4),
        "long" | "vtktypeint64" | "vtktypeuint64" => (kind, 8),
        _ => return None,
    };
    NumberType::new(kind, bytes, true)
}

/// A name has `%20` for a blank, and the like for other signs.
pub fn unescaped(name: &str) -> String {
    let mut parts = name.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
