//! Numbers in binary.

use std::io::{ErrorKind, Read};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NumberType {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl FromStr for NumberType {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::FLOATS.into_iter().find(|float| float.name().eq_ignore_ascii_case(text));
        found.ok_or_else(|| "expected f64 or f32, or for big-endian numbers f64be or f32be".into())
    }
}

impl NumberType {
    pub const FLOATS: [Self; 4] =
        [Self::float(8, false), Self::float(4, false), Self::float(8, true), Self::float(4, true)];

    pub const fn float(bytes: usize, is_big_endian: bool) -> Self {
        Self { kind: Kind::Float, bytes, is_big_endian }
    }

    /// None for a width that kconv cannot read, such as a long double's.
    pub fn new(kind: Kind, bytes: usize, is_big_endian: bool) -> Option<Self> {
        let widths: &[usize] = if kind == Kind::Float { &[4, 8] } else { &[1, 2, 4, 8] };
        widths.contains(&bytes).then_some(Self { kind, bytes, is_big_endian })
    }

    pub fn is_single(self) -> bool {
        self.kind == Kind::Float && self.bytes == 4
    }

    /// Of a float.
    pub fn name(self) -> String {
        format!("f{}{}", 8 * self.bytes, if self.is_big_endian { "be" } else { "" })
    }

    /// Appends the whole numbers in `bytes`.
    pub fn decode(self, bytes: &[u8], out: &mut Vec<f64>) {
        macro_rules! each {
            ($type:ty) => {{
                let numbers = bytes.as_chunks().0.iter();
                if self.is_big_endian {
                    out.extend(numbers.map(|&bytes| <$type>::from_be_bytes(bytes) as f64))
                } else {
                    out.extend(numbers.map(|&bytes| <$type>::from_le_bytes(bytes) as f64))
                }
            }};
        }
        match (self.kind, self.bytes) {
            (Kind::Float, 4) => each!(f32),
            (Kind::Float, _) => each!(f64),
            (Kind::Signed, 1) => each!(i8),
            (Kind::Signed, 2) => each!(i16),
            (Kind::Signed, 4) => each!(i32),
            (Kind::Signed, _) => each!(i64),
            (Kind::Unsigned, 1) => each!(u8),
            (Kind::Unsigned, 2) => each!(u16),
            (Kind::Unsigned, 4) => each!(u32),
            (Kind::Unsigned, _) => each!(u64),
        }
    }

    /// Appends `count` numbers.
    pub fn read(
        self,
        source: &mut dyn Read,
        count: usize,
        out: &mut Vec<f64>,
    ) -> Result<(), String> {
        let mut buffer = vec![0; count.min(1 << 15) * self.bytes];
        let mut left = count;
        while left > 0 {
            let part = &mut buffer[..left.min(1 << 15) * self.bytes];
            source.read_exact(part).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => {
                    format!("the file is truncated: it ends within {count} promised values")
                }
                _ => format!("the file is damaged: {error}"),
            })?;
            self.decode(part, out);
            left -= part.len() / self.bytes;
        }
        Ok(())
    }
}
