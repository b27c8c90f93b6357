//! Numbers as people write them in a table: with grouped thousands, as fractions, or typeset.

use kconv_text::number::number;

/// They group thousands, whatever the decimal sign.
const BLANKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\'', '’', '_'];
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

impl std::str::FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("expected point or comma".into()),
        }
    }
}

/// One cell, without what typesets it.
pub struct Written(pub String);

impl Written {
    pub fn of(cell: &str) -> Self {
        if cell.bytes().all(|byte| b"0123456789.,+-eE".contains(&byte)) {
            return Self(cell.into());
        }
        let mut text = cell.replace("}{", "/").replace('−', "-");
        let commands = ["\\num", "\\frac", "\\tfrac", "\\textbf", "\\mathbf", "\\mathrm", "\\text"];
        for mark in commands.into_iter().chain(["\\,", "\\!", "\\ ", "~", "$", "**", "{", "}"]) {
            text = text.replace(mark, "");
        }
        if let Some(start) = text.find(|c| RAISED.contains(c)) {
            text.insert(start, '^');
        }
        for (raised, plain) in RAISED.chars().zip("0123456789-+".chars()) {
            text = text.replace(raised, &plain.to_string());
        }
        if let Some((factor, exponent)) = text.split_once("10^") {
            let signs = ["\\times", "\\cdot", "×", "·", "⋅", "x", "*"];
            let mantissa = signs.iter().find_map(|sign| factor.trim_end().strip_suffix(sign));
            if let Some(mantissa) = mantissa.or(factor.is_empty().then_some("1")) {
                text = format!("{}e{}", mantissa.trim(), exponent.trim());
            }
        }
        Self(text.trim().into())
    }

    /// None for text, or if it has another decimal sign.
    pub fn value(&self, decimal: Decimal) -> Option<f64> {
        let plain = |text: &str| {
            let (whole, fraction) = text.split_at(text.find(decimal.mark()).unwrap_or(text.len()));
            let is_mark = |c: char| c == decimal.other().mark() || BLANKS.contains(&c);
            let groups: Vec<&str> = whole.split(is_mark).collect();
            let is_group = |group: &&str| group.len() == 3 && are_digits(group);
            let is_sound =
                groups.len() == 1 || (leads(groups[0]) && groups[1..].iter().all(is_group));
            number(&(groups.concat() + fraction))
                .filter(|_| is_sound && !fraction.contains(is_mark))
        };
        let term = |text: &str| match text.trim().split_once('^') {
            Some((base, exponent)) => Some(plain(base)?.powf(plain(exponent)?)),
            None => plain(text.trim()),
        };
        match self.0.split_once('/') {
            Some((above, below)) => Some(term(above)? / term(below)?),
            None => term(&self.0),
        }
    }

    /// With a point, and with a comma as the decimal sign.
    pub fn values(&self) -> [Option<f64>; 2] {
        [Decimal::Point, Decimal::Comma].map(|decimal| self.value(decimal))
    }

    pub fn is_number(&self) -> bool {
        self.values() != [None, None]
    }

    /// The decimal sign, if it is a number with only one of them.
    pub fn shown_decimal(&self) -> Option<Decimal> {
        match self.values() {
            [Some(_), None] => Some(Decimal::Point),
            [None, Some(_)] => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// The mark of a number such as `1,031`, which may be a decimal sign or group thousands.
    pub fn open_mark(&self) -> Option<Decimal> {
        let [Some(a), Some(b)] = self.values() else { return None };
        let mark = if self.0.contains(',') { Decimal::Comma } else { Decimal::Point };
        (a != b && a.is_finite()).then_some(mark)
    }

    /// A fraction and a power have no rounded digits.
    pub fn is_exact(&self) -> bool {
        self.0.contains(['/', '^'])
    }
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether it may stand before a mark that groups thousands.
fn leads(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+']);
    (1..=3).contains(&digits.len()) && are_digits(digits) && !digits.starts_with('0')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_however_it_is_typeset() {
        for (value, texts) in [
            (
                1.6e-2,
                &["$1.6\\times10^{-2}$", "1.6 \\cdot 10^{-2}", "1.6×10⁻²", "\\num{1.6e-2}"][..],
            ),
            (1.6e-2, &["**1.6e−2**", "$\\mathbf{1.6\\times 10^{-2}}$", "1.6D-02", "16x10^-3"]),
            (0.125, &["1/8", "$\\frac{1}{8}$", "$2^{-3}$", "1/2^3"]),
            (1e-3, &["$10^{-3}$"]),
            (12345.5, &["12,345.5", "12{,}345.5", "12\\,345.5", "12 345.5", "12'345.5"]),
        ] {
            for text in texts {
                assert_eq!(Written::of(text).value(Decimal::Point), Some(value), "{text}");
            }
        }
        for text in ["1,5", "0,125", "12,34.5", "1.5 2", "16x16", "1.2.3", "--", ""] {
            assert_eq!(Written::of(text).value(Decimal::Point), None, "{text}");
        }
    }
}
