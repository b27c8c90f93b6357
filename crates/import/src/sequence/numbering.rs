//! The last number in a file's name, or its folder's, which may count frames or pieces, or be a time.

use std::path::{Path, PathBuf};

use crate::formats::clawpack_frame;
use crate::names::{is_piece, last_word};

pub struct Numbering {
    /// The path without the number.
    pub run: PathBuf,
    /// Its last digits, as `--frame` gives them.
    pub frame: Option<u32>,
    pub value: f64,
    /// Whether it has a decimal point and follows `t` or `time`, or names a folder.
    is_time: bool,
    pub is_piece: bool,
}

impl Numbering {
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let stem_length =
            if clawpack_frame(path).is_some() { name.len() } else { path.file_stem()?.len() };
        let end = name[..stem_length].rfind(|c: char| c.is_ascii_digit())? + 1;
        let before_digits = without_digits(&name[..end]);
        let before_decimal = without_decimal(&name[..end]);
        let before = before_decimal.unwrap_or(before_digits);
        Some(Self {
            run: path.with_file_name(format!("{before}#{}", &name[end..])),
            frame: name[before_digits.len()..end].parse().ok(),
            value: name[before.len()..end].parse().ok()?,
            is_time: before_decimal.is_some()
                && ["t", "time"].contains(&last_word(before).as_str()),
            is_piece: is_piece(before),
        })
    }

    /// If the name of the file's folder is a number.
    pub fn of_folder(path: &Path) -> Option<Self> {
        let folder = path.parent()?;
        let name = folder.file_name()?.to_str()?;
        Some(Self {
            run: folder.with_file_name("#").join(path.file_name()?),
            frame: name.parse().ok(),
            value: name.parse().ok().filter(|value: &f64| value.is_finite())?,
            is_time: true,
            is_piece: false,
        })
    }

    /// The numbers that alone tell two paths apart.
    pub fn of_run([a, b]: [&Path; 2]) -> Option<[Self; 2]> {
        let both =
            |of: fn(&Path) -> Option<Self>| Some([of(a)?, of(b)?]).filter(|[a, b]| a.run == b.run);
        both(Self::of).or_else(|| both(Self::of_folder))
    }

    pub fn time(&self) -> Option<f64> {
        self.is_time.then_some(self.value)
    }

    /// In `mesh_32.9` and `mesh_32.10` the point may part two whole numbers.
    pub fn follows(&self, other: &Self) -> bool {
        let whole = self.value.trunc();
        if !self.is_time && whole > 0.0 && whole == other.value.trunc() {
            return self.frame >= other.frame;
        }
        self.value >= other.value
    }
}

fn without_digits(text: &str) -> &str {
    text.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// What comes before a final `0.25` or `2.5e-01`. In `out2.00010` the 2 belongs to the word.
fn without_decimal(text: &str) -> Option<&str> {
    let before_exponent =
        without_digits(text).trim_end_matches(['+', '-']).strip_suffix(['e', 'E']);
    let mantissa = before_exponent.filter(|rest| rest.ends_with(|c: char| c.is_ascii_digit()));
    let whole = without_digits(mantissa.unwrap_or(text)).strip_suffix('.')?;
    let before = without_digits(whole);
    let is_in_word = before.ends_with(char::is_alphabetic)
        && !["t", "time"].contains(&last_word(before).as_str());
    (before.len() < whole.len() && !is_in_word).then_some(before)
}
