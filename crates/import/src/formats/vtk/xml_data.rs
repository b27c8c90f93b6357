//! The values of a VTK XML array: ASCII, base64 or raw; inline or appended; compressed or not.

use std::io::{BufRead, Cursor, ErrorKind, Read};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use base64::prelude::{BASE64_STANDARD, Engine};
use kconv_text::number::push_numbers;
use roxmltree::Node;

use super::grid::Source;
use crate::contents::{Input, open_at};
use crate::guard::{Budget, damaged};
use crate::numbers::{Kind, NumberType};

#[derive(Clone, Copy)]
enum Compressor {
    Zlib,
    Lz4,
}

/// What all the arrays of a file share.
#[derive(Clone)]
pub struct Storage {
    text: Rc<String>,
    path: PathBuf,
    appended_start: u64,
    is_appended_raw: bool,
    /// Of the sizes that precede the values.
    sizes: NumberType,
    compressor: Option<Compressor>,
    budget: Budget,
}

enum Place {
    Ascii(Range<usize>),
    Inline(Range<usize>),
    Appended(u64),
}

fn number_type(name: &str, is_big_endian: bool) -> Result<NumberType, String> {
    let kinds = [("Float", Kind::Float), ("Int", Kind::Signed), ("UInt", Kind::Unsigned)];
    let of_kind = |&(start, kind): &(&str, Kind)| {
        NumberType::new(kind, name.strip_prefix(start)?.parse::<usize>().ok()? / 8, is_big_endian)
    };
    kinds
        .iter()
        .find_map(of_kind)
        .ok_or_else(|| format!("kconv does not read values of the type `{name}`"))
}

impl Storage {
    pub fn new(
        root: Node,
        text: Rc<String>,
        appended_start: u64,
        input: &Input,
    ) -> Result<Self, String> {
        let appended = root.children().find(|child| child.has_tag_name("AppendedData"));
        let compressor = match root.attribute("compressor").unwrap_or_default() {
            "" => None,
            "vtkZLibDataCompressor" => Some(Compressor::Zlib),
            "vtkLZ4DataCompressor" => Some(Compressor::Lz4),
            other => {
                return Err(format!("kconv does not read `{other}`; write it with zlib or LZ4"));
            }
        };
        Ok(Self {
            text,
            path: input.path.into(),
            appended_start,
            is_appended_raw: appended.is_some_and(|data| data.attribute("encoding") == Some("raw")),
            sizes: number_type(
                root.attribute("header_type").unwrap_or("UInt32"),
                root.attribute("byte_order") == Some("BigEndian"),
            )?,
            compressor,
            budget: input.budget,
        })
    }

    pub fn source(&self, array: Node) -> Source {
        let text = array.children().find(Node::is_text).map_or(0..0, |text| text.range());
        let place = match array.attribute("format") {
            Some("ascii") => Place::Ascii(text),
            Some("appended") => Place::Appended(
                array
                    .attribute("offset")
                    .and_then(|offset| offset.trim().parse().ok())
                    .unwrap_or(u64::MAX / 2),
            ),
            _ => Place::Inline(text),
        };
        let storage = self.clone();
        let numbers =
            number_type(array.attribute("type").unwrap_or_default(), self.sizes.is_big_endian);
        Rc::new(move |count| {
            let mut values = storage.budget.room(&[count])?;
            match &place {
                Place::Ascii(text) => push_numbers(&storage.text[text.clone()], &mut values)?,
                Place::Inline(text) => {
                    let mut bytes = Base64::new(storage.text[text.clone()].as_bytes());
                    storage.decode(&mut bytes, numbers.clone()?, count, &mut values)?
                }
                Place::Appended(offset) => {
                    let file =
                        open_at(&storage.path, storage.appended_start.saturating_add(*offset))?;
                    let mut bytes: Box<dyn Read> = if storage.is_appended_raw {
                        Box::new(file)
                    } else {
                        Box::new(Base64::new(file))
                    };
                    storage.decode(&mut bytes, numbers.clone()?, count, &mut values)?
                }
            }
            if values.len() == count {
                Ok(values)
            } else {
                Err(format!("it has {} values, and the grid needs {count}", values.len()))
            }
        })
    }

    fn decode(
        &self,
        bytes: &mut dyn Read,
        numbers: NumberType,
        count: usize,
        out: &mut Vec<f64>,
    ) -> Result<(), String> {
        let sizes = |bytes: &mut dyn Read, count: usize| {
            let mut sizes = Vec::new();
            self.sizes
                .read(bytes, count, &mut sizes)
                .map(|()| sizes.into_iter().map(|size| size as usize).collect::<Vec<_>>())
        };
        let expected = count * numbers.bytes;
        let misfit = || format!("its length does not fit the {count} values that the grid needs");
        let Some(compressor) = self.compressor else {
            return if sizes(bytes, 1)?[0] == expected {
                numbers.read(bytes, count, out)
            } else {
                Err(misfit())
            };
        };
        let [blocks, block_size, _] = sizes(bytes, 3)?[..] else { return Err(misfit()) };
        if block_size == 0 || blocks != expected.div_ceil(block_size) {
            return Err(misfit());
        }
        let mut plain = Vec::new();
        for packed_size in sizes(bytes, blocks)? {
            let mut packed = Vec::new();
            let size = block_size.min(expected);
            bytes.take(packed_size as u64).read_to_end(&mut packed).map_err(damaged)?;
            match compressor {
                Compressor::Zlib => {
                    _ = flate2::read::ZlibDecoder::new(&packed[..])
                        .take(size as u64 + 1)
                        .read_to_end(&mut plain)
                        .map_err(damaged)?
                }
                Compressor::Lz4 => {
                    plain.extend(lz4_flex::block::decompress(&packed, size).map_err(damaged)?)
                }
            }
            numbers.decode(&plain, out);
            plain.drain(..plain.len() / numbers.bytes * numbers.bytes);
        }
        Ok(())
    }
}

/// Decodes base64 in which a padded piece may follow another, as VTK's header and values do.
struct Base64<R> {
    text: R,
    decoded: Cursor<Vec<u8>>,
}

impl<R: BufRead> Base64<R> {
    fn new(text: R) -> Self {
        Self { text, decoded: Cursor::default() }
    }

    /// Up to some thousand letters, or to the end of a piece.
    fn next_letters(&mut self) -> std::io::Result<Vec<u8>> {
        let mut letters = Vec::new();
        for letter in self.text.by_ref().bytes() {
            match letter? {
                b'<' => break,
                letter if !letter.is_ascii_whitespace() => letters.push(letter),
                _ => continue,
            }
            if letters.len().is_multiple_of(4) && (letters.ends_with(b"=") || letters.len() >= 4096)
            {
                break;
            }
        }
        Ok(letters)
    }
}

impl<R: BufRead> Read for Base64<R> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        if self.decoded.fill_buf()?.is_empty() {
            let letters = self.next_letters()?;
            self.decoded = Cursor::new(
                BASE64_STANDARD
                    .decode(letters)
                    .map_err(|error| std::io::Error::new(ErrorKind::InvalidData, error))?,
            );
        }
        self.decoded.read(out)
    }
}
