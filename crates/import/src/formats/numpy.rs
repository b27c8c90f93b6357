//! NumPy's .npy and .npz.

use std::cell::RefCell;
use std::io::Read;
use std::rc::Rc;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::format::Format;
use crate::contents::{Array, Contents, Input, Values, open_at, shaped};
use crate::guard::{Budget, damaged, guarded};
use crate::numbers::{Kind, NumberType};

pub const NPY: Format = Format {
    extensions: &["npy"],
    recognises: |start, _| start.starts_with(b"\x93NUMPY"),
    read: read_npy,
    is_generic: false,
};

pub const NPZ: Format = Format {
    extensions: &["npz"],
    recognises: |start, _| start.starts_with(b"PK\x03\x04"),
    read: read_npz,
    is_generic: false,
};

#[derive(Clone)]
struct Header {
    shape: Vec<usize>,
    is_fortran: bool,
    /// The error says why the values are no numbers that kconv reads.
    numbers: Result<NumberType, String>,
    /// Of text: the letters in each, and the type of a letter.
    text: Option<(usize, NumberType)>,
}

impl Header {
    /// Leaves `source` at the values.
    fn read(source: &mut dyn Read) -> Result<Self, String> {
        let mut bytes = Vec::new();
        let mut take = |count: usize, bytes: &mut Vec<u8>| match (&mut *source)
            .take(count as u64)
            .read_to_end(bytes)
        {
            Ok(found) if found == count => Ok(()),
            Ok(_) => Err("the file is truncated within its header".to_string()),
            Err(error) => Err(damaged(error)),
        };
        take(8, &mut bytes)?;
        take(if bytes[6] == 1 { 2 } else { 4 }, &mut bytes)?;
        let length =
            bytes[8..].iter().rev().fold(0, |length, &byte| 256 * length + usize::from(byte));
        take(length.min(1 << 16), &mut bytes)?;
        // The parser would recurse too deeply on many brackets.
        if bytes[10..].iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
            return Err(
                "the array has named fields or a damaged header; store plain f32 or f64 values"
                    .into(),
            );
        }
        // Python 2 wrote sizes as in `(4L, 6L)`.
        for at in 10..bytes.len() {
            if bytes[at] == b'L' && bytes[at - 1].is_ascii_digit() {
                bytes[at] = b' ';
            }
        }
        let header = guarded(|| {
            NpyHeader::from_reader(&bytes[..])
                .map_err(|error| format!("the .npy header is damaged: {error}"))
        })?;
        let DType::Plain(plain) = header.dtype() else {
            return Err("the array has named fields".into());
        };
        let kind = match plain.type_char() {
            TypeChar::Float => Some(Kind::Float),
            TypeChar::Int => Some(Kind::Signed),
            TypeChar::Uint => Some(Kind::Unsigned),
            _ => None,
        };
        let numbers = kind.and_then(|kind| {
            NumberType::new(
                kind,
                plain.size_field() as usize,
                plain.endianness() == Endianness::Big,
            )
        });
        let letter =
            |bytes| NumberType::new(Kind::Unsigned, bytes, plain.endianness() == Endianness::Big);
        let letter = match plain.type_char() {
            TypeChar::UnicodeStr => letter(4),
            TypeChar::ByteStr => letter(1),
            _ => None,
        };
        Ok(Self {
            shape: header.shape().iter().map(|&size| size as usize).collect(),
            is_fortran: header.order() == Order::Fortran,
            numbers: numbers
                .ok_or_else(|| format!("the values have type {plain}; store them as f32 or f64")),
            text: letter.map(|letter| (plain.size_field() as usize, letter)),
        })
    }

    fn values(&self, source: &mut dyn Read, budget: Budget) -> Result<Values, String> {
        let numbers = self.numbers.clone()?;
        let mut values = budget.room(&self.shape)?;
        numbers.read(source, budget.count(&self.shape)?, &mut values)?;
        if source.read(&mut [0]).map_err(damaged)? > 0 {
            return Err("the file holds more than one array".into());
        }
        shaped(&self.shape, self.is_fortran, values)
    }
}

fn read_npy(input: &Input) -> Result<Option<Contents>, String> {
    let mut file = open_at(input.path, 0)?;
    let header = Header::read(&mut file)?;
    let mut contents =
        Contents::new(".npy", vec![Array::holding("", header.values(&mut file, input.budget)?)]);
    contents.precision.has_singles = header.numbers.is_ok_and(NumberType::is_single);
    Ok(Some(contents))
}

fn read_npz(input: &Input) -> Result<Option<Contents>, String> {
    let broken = |error| format!("the .npz archive is truncated or damaged: {error}");
    let archive =
        Rc::new(RefCell::new(zip::ZipArchive::new(open_at(input.path, 0)?).map_err(broken)?));
    let mut contents = Contents::new(".npz", Vec::new());
    let budget = input.budget;
    let count = archive.borrow().len();
    for index in 0..count {
        let mut open = archive.borrow_mut();
        let mut entry = open.by_index(index).map_err(broken)?;
        let name = String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").to_string();
        match Header::read(&mut entry) {
            Ok(Header { text: Some((width, letter)), .. }) => {
                let mut bytes = Vec::new();
                let mut codes = Vec::new();
                entry.take(4096).read_to_end(&mut bytes).map_err(damaged)?;
                letter.decode(&bytes, &mut codes);
                // Zeros pad each text to the width of the longest.
                for text in codes.chunks(width.max(1)) {
                    let letters = text.iter().filter_map(|&code| char::from_u32(code as u32));
                    contents.remarks.extend(letters.filter(|&letter| letter != '\0').chain([' ']));
                }
                contents.remarks.push('\n');
            }
            Ok(header) => {
                let archive = archive.clone();
                contents.precision.has_singles |= header.numbers.is_ok_and(NumberType::is_single);
                contents.arrays.push(Array::lazy(&name, &header.shape, move || {
                    let mut open = archive.borrow_mut();
                    let mut entry = open.by_index(index).map_err(broken)?;
                    Header::read(&mut entry)?.values(&mut entry, budget)
                }));
            }
            // Settings often travel with the fields, as objects. Their size tells them from a field.
            Err(cause) => contents.arrays.push(Array::unreadable(
                &name,
                &[if entry.size() > 1000 { 2 } else { 1 }],
                cause,
            )),
        }
    }
    Ok(Some(contents))
}
