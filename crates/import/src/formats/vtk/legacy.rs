//! VTK's legacy format, in ASCII or binary.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::rc::Rc;

use super::grid::{Grid, Source, not_a_tensor_product};
use crate::contents::{Array, Contents, Input, cannot_read, open_at};
use crate::names::is_time;
use crate::numbers::{Kind, NumberType};
use crate::text::header::time_in;
use crate::text::number::{number, push_numbers};

struct Parser<'a> {
    file: BufReader<File>,
    input: &'a Input<'a>,
    is_binary: bool,
}

impl Parser<'_> {
    /// None at the end of the file.
    fn line(&mut self) -> Result<Option<String>, String> {
        let mut bytes = Vec::new();
        let limit = self.input.budget.file_bytes;
        let length =
            (&mut self.file).take(limit).read_until(b'\n', &mut bytes).map_err(cannot_read)?;
        Ok((length > 0).then(|| String::from_utf8_lossy(&bytes).trim().to_string()))
    }

    /// Of the next line that has any.
    fn words(&mut self) -> Result<Vec<String>, String> {
        while let Some(line) = self.line()? {
            if line.eq_ignore_ascii_case("METADATA") {
                while self.line()?.is_some_and(|line| !line.is_empty()) {}
            } else if !line.is_empty() {
                return Ok(line.split_whitespace().take(8).map(String::from).collect());
            }
        }
        Ok(Vec::new())
    }

    /// Passes over `count` values. Binary ones are read only if they are needed.
    fn values(&mut self, kind: &str, count: usize) -> Result<Source, String> {
        let (budget, truncated) = (self.input.budget, || {
            format!("the file is truncated: it ends within {count} promised values")
        });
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
        let (path, start) =
            (self.input.path.to_owned(), self.file.stream_position().map_err(cannot_read)?);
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
        "int" | "vtkidtype" => (kind, 4),
        "long" | "vtktypeint64" | "vtktypeuint64" => (kind, 8),
        _ => return None,
    };
    NumberType::new(kind, bytes, true)
}

pub fn read(input: &Input) -> Result<Contents, String> {
    let mut parser = Parser { file: open_at(input.path, 0)?, input, is_binary: false };
    let title = parser.line().and_then(|_| parser.line())?.unwrap_or_default();
    let mut contents = Contents { time: time_in(&title), ..Contents::new("VTK", Vec::new()) };
    let (mut grid, mut origin, mut spacing) = (Grid { nodes: [1; 3] }, [0.0; 3], None);
    // Whether the data that follow are on the nodes, and how many places they have.
    let mut section: Option<(bool, usize)> = None;
    loop {
        let words = parser.words()?;
        let Some(keyword) = words.first().map(|word| word.to_uppercase()) else { break };
        let senseless = || {
            format!(
                "the line `{}` makes no sense here: the file is damaged",
                kconv_core::text::excerpt(&words.join(" "), 60)
            )
        };
        let word = |index: usize| words.get(index).map(String::as_str).ok_or_else(senseless);
        let count = |index: usize| {
            word(index)?.parse::<u32>().map(|count| count as usize).map_err(|_| senseless())
        };
        let real = |index: usize| number(word(index)?).ok_or_else(senseless);
        match keyword.as_str() {
            "ASCII" | "BINARY" => parser.is_binary = keyword == "BINARY",
            "DATASET" => match word(1)?.to_uppercase().as_str() {
                "STRUCTURED_POINTS" => spacing = Some([1.0; 3]),
                "RECTILINEAR_GRID" | "STRUCTURED_GRID" => {}
                other => return Err(not_a_tensor_product(other)),
            },
            "DIMENSIONS" => {
                grid.nodes = [count(1)?, count(2)?, count(3)?];
                input.budget.count(&grid.nodes)?;
            }
            "ORIGIN" => origin = [real(1)?, real(2)?, real(3)?],
            "SPACING" | "ASPECT_RATIO" => spacing = Some([real(1)?, real(2)?, real(3)?]),
            "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" => {
                let axis = usize::from(keyword.as_bytes()[0] - b'X');
                contents.arrays.push(grid.coordinate(axis, parser.values(word(2)?, count(1)?)?));
            }
            "POINTS" => contents
                .arrays
                .extend(grid.node_coordinates(parser.values(word(2)?, 3 * count(1)?)?)?),
            "CELL_DATA" | "POINT_DATA" => section = Some((keyword == "POINT_DATA", count(1)?)),
            "SCALARS" | "VECTORS" | "NORMALS" | "TENSORS" => {
                let (is_on_nodes, places) = section.ok_or_else(senseless)?;
                let components = match keyword.as_str() {
                    "SCALARS" => parser
                        .words()
                        .and_then(|_lookup_table| if words.len() > 3 { count(3) } else { Ok(1) })?,
                    "TENSORS" => 9,
                    _ => 3,
                };
                let source = parser.values(word(2)?, places * components)?;
                contents.arrays.push(grid.field(
                    &word(1)?.replace("%20", " "),
                    is_on_nodes,
                    components,
                    source,
                ));
            }
            "FIELD" => {
                for _ in 0..count(2)? {
                    let words = parser.words()?;
                    let [name, components, places, kind] = &words[..] else {
                        return Err(senseless());
                    };
                    let [components, places] =
                        [components, places].map(|text| text.parse::<u32>().unwrap_or(0) as usize);
                    let source = parser.values(kind, components * places)?;
                    match section {
                        Some((is_on_nodes, _)) => contents.arrays.push(grid.field(
                            &name.replace("%20", " "),
                            is_on_nodes,
                            components,
                            source,
                        )),
                        None if is_time(name) && components * places == 1 => {
                            contents.arrays.push(Array::line(name, source(1)?))
                        }
                        None => {}
                    }
                }
            }
            _ => return Err(senseless()),
        }
    }
    contents
        .arrays
        .extend(spacing.into_iter().flat_map(|spacing| grid.even_coordinates(origin, spacing)));
    Ok(contents)
}
