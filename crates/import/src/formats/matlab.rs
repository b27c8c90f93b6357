//! MATLAB's .mat, of version 5 to 7 and of 7.3. The crate matfile fails on a whole file for one
//! variable that it does not know, so versions 5 to 7 are read here.

use std::io::{BufReader, Read};
use std::path::Path;

use flate2::bufread::ZlibDecoder;

use super::format::Format;
use super::hdf5;
use super::hierarchy::Variable;
use crate::contents::{Array, Contents, Input, Values, open_at, shaped};
use crate::guard::{Budget, damaged};
use crate::note::Note;
use crate::numbers::{Kind, NumberType};
use crate::precision::Precision;

const HEADER_BYTES: u64 = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes from double to uint64.
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const SINGLE: u32 = 7;
const IS_COMPLEX: u32 = 0x800;
/// Of a variable's flags, sizes or name.
const LONGEST_PART: usize = 4096;
const LEFT_OUT: &str = "a variable that is no plain numeric array is left out";

pub const FORMAT: Format = Format {
    extensions: &["mat"],
    recognises: |start, _| start.starts_with(b"MATLAB "),
    read: |input| read(input).map(Some),
    is_generic: false,
};

fn read(input: &Input) -> Result<Contents, String> {
    let mut header = [0; HEADER_BYTES as usize];
    open_at(input.path, 0)?
        .read_exact(&mut header)
        .map_err(|_| "the file is truncated within its header")?;
    let mut precision = Precision::default();
    let arrays = if header.starts_with(b"MATLAB 7.3") {
        let file = hdf5::hierarchy(input)?;
        precision.has_singles = file.has_singles();
        file.variables.into_iter().map(from_hdf5).collect()
    } else {
        variables(input, &header[126..] != b"IM", &mut precision)?
    };
    let mut notes = Vec::new();
    if arrays.iter().any(Option::is_none) {
        notes.push(Note::LeftOut(LEFT_OUT.into()));
    }
    let arrays = arrays.into_iter().flatten().collect();
    Ok(Contents { has_pages_last: true, notes, precision, ..Contents::new("MATLAB", arrays) })
}

/// HDF5 lists the axes the other way round. Text and the sizes of an empty array are stored as numbers.
fn from_hdf5(Variable { array, attributes, texts, .. }: Variable) -> Option<Array> {
    let class = attributes.text("MATLAB_class");
    let is_numeric = ["", "double", "single", "logical"].contains(&class) || class.contains("int");
    if !is_numeric || texts.is_some() || attributes.number("MATLAB_empty") == Some(1.0) {
        return None;
    }
    let (name, shape): (_, Vec<_>) =
        (array.name.clone(), array.shape.iter().rev().copied().collect());
    let mut unnamed = array;
    unnamed.name.clear();
    let load = move || Ok(as_vector_if_one(unnamed.load(None)?.reversed_axes()));
    Some(Array::lazy(&name, &vector_shape(&shape), load))
}

/// MATLAB has no arrays of one axis.
fn vector_shape(shape: &[usize]) -> Vec<usize> {
    match *shape {
        [1, length] | [length, 1] => vec![length],
        _ => shape.into(),
    }
}

fn as_vector_if_one(values: Values) -> Values {
    match *values.shape() {
        [1, _] => values.index_axis_move(ndarray::Axis(0), 0),
        [_, 1] => values.index_axis_move(ndarray::Axis(1), 0),
        _ => values,
    }
}

/// None for each that is no numeric array.
fn variables(
    input: &Input,
    is_big_endian: bool,
    precision: &mut Precision,
) -> Result<Vec<Option<Array>>, String> {
    let mut arrays = Vec::new();
    let mut start = HEADER_BYTES;
    let budget = input.budget;
    while start < budget.file_bytes {
        let (mut stream, end) = Stream::at(input.path, start, is_big_endian)?;
        if end > budget.file_bytes {
            return Err("the file is truncated".into());
        }
        let path = input.path.to_owned();
        arrays.push(stream.description()?.map(
            |Description { name, shape, is_complex, is_single }| {
                precision.has_singles |= is_single;
                Array::lazy(&name, &shape.clone(), move || {
                    if is_complex {
                        return Err(
                            "kconv does not read complex values; store the real part".into()
                        );
                    }
                    let (mut stream, _) = Stream::at(&path, start, is_big_endian)?;
                    stream.description()?;
                    stream.values(&shape, budget)
                })
            },
        ));
        start = end;
    }
    Ok(arrays)
}

struct Description {
    name: String,
    shape: Vec<usize>,
    is_complex: bool,
    is_single: bool,
}

/// The parts of one variable. Each has a tag with its type and its length.
struct Stream {
    bytes: Box<dyn Read>,
    is_big_endian: bool,
}

impl Stream {
    /// Also returns where the next variable starts.
    fn at(path: &Path, start: u64, is_big_endian: bool) -> Result<(Self, u64), String> {
        let mut stream = Self { bytes: Box::new(open_at(path, start)?), is_big_endian };
        let kind = stream.word()?;
        let length = u64::from(stream.word()?);
        let body = stream.bytes.take(length);
        match kind {
            MATRIX => stream.bytes = Box::new(body),
            COMPRESSED => {
                stream.bytes = Box::new(ZlibDecoder::new(BufReader::with_capacity(1 << 16, body)));
                stream.tag()?;
            }
            _ => {
                return Err(
                    "the file is truncated or damaged: a variable's header makes no sense".into()
                );
            }
        }
        Ok((stream, start + 8 + length))
    }

    fn fill(&mut self, out: &mut [u8]) -> Result<(), String> {
        self.bytes
            .read_exact(out)
            .map_err(|error| format!("the file is truncated or damaged: {error}"))
    }

    fn as_word(&self, bytes: [u8; 4]) -> u32 {
        if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    fn word(&mut self) -> Result<u32, String> {
        let mut bytes = [0; 4];
        self.fill(&mut bytes).map(|()| self.as_word(bytes))
    }

    /// The type, the length, and the length with its padding. A short part shares the tag's 8 bytes.
    fn tag(&mut self) -> Result<(u32, usize, usize), String> {
        let first = self.word()?;
        if first >> 16 > 0 {
            return Ok((first & 0xffff, (first as usize >> 16).min(4), 4));
        }
        let length = self.word()? as usize;
        Ok((first, length, length.next_multiple_of(8)))
    }

    fn short_part(&mut self) -> Result<Vec<u8>, String> {
        let (_, length, padded) = self.tag()?;
        if padded > LONGEST_PART {
            return Err("the file is damaged: a variable's header makes no sense".into());
        }
        let mut bytes = vec![0; padded];
        self.fill(&mut bytes)?;
        bytes.truncate(length);
        Ok(bytes)
    }

    fn words(&mut self) -> Result<Vec<u32>, String> {
        Ok(self.short_part()?.as_chunks().0.iter().map(|&bytes| self.as_word(bytes)).collect())
    }

    fn description(&mut self) -> Result<Option<Description>, String> {
        let flags = self.words()?.first().copied().unwrap_or(0);
        if !NUMERIC.contains(&(flags & 0xff)) {
            return Ok(None);
        }
        let sizes: Vec<usize> = self.words()?.into_iter().map(|size| size as usize).collect();
        let name = String::from_utf8_lossy(&self.short_part()?).into_owned();
        let shape = vector_shape(&sizes);
        let is_complex = flags & IS_COMPLEX != 0;
        // The variable without a name holds the insides of objects and function handles.
        Ok((!name.is_empty()).then_some(Description {
            name,
            shape,
            is_complex,
            is_single: flags & 0xff == SINGLE,
        }))
    }

    /// Whatever their class, they may be stored in any narrower type.
    fn values(&mut self, shape: &[usize], budget: Budget) -> Result<Values, String> {
        let (kind, length, _) = self.tag()?;
        let (kind, bytes) = match kind {
            1 | 3 | 5 => (Kind::Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (kind / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => (Kind::Float, 0),
        };
        let count = budget.count(shape)?;
        let mut values = budget.room(shape)?;
        let numbers = match NumberType::new(kind, bytes, self.is_big_endian) {
            Some(numbers) if count * bytes == length => numbers,
            _ => {
                return Err(
                    "the file is damaged: its values do not fit their type and shape".into()
                );
            }
        };
        numbers.read(&mut self.bytes, count, &mut values)?;
        // The checksum of a compressed variable is at its end.
        std::io::copy(&mut (&mut self.bytes).take(16), &mut std::io::sink()).map_err(damaged)?;
        shaped(shape, true, values)
    }
}
