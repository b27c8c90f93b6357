//! The rows of a large table, read straight from its bytes.

use super::separator::Separator;
use crate::lines::Lines;

/// Appends the next lines to `values` while each is plain, and `values` has room. Returns how many it took.
///
/// A plain line has `columns` finite numbers, as C prints them, and nothing else but separators and blanks.
pub fn take_plain_rows(
    lines: &mut Lines,
    separator: Separator,
    columns: usize,
    values: &mut Vec<f64>,
) -> Result<usize, String> {
    lines.take_lines(|bytes| {
        let mut rest = bytes;
        let mut count = 0;
        // Room is left for one more line, which may be no plain one.
        while values.capacity() - values.len() >= 3 * columns {
            let start = values.len();
            let Some(after) = plain_row(rest, separator, columns, values) else {
                values.truncate(start);
                break;
            };
            rest = after;
            count += 1;
        }
        (count, bytes.len() - rest.len())
    })
}

/// Returns what follows the line.
fn plain_row<'a>(
    mut bytes: &'a [u8],
    separator: Separator,
    columns: usize,
    values: &mut Vec<f64>,
) -> Option<&'a [u8]> {
    let is_blank = |byte: u8| byte == b' ' || byte == b'\t' && separator != Separator::Tab;
    let skip_blanks =
        |bytes: &'a [u8]| &bytes[bytes.iter().take_while(|&&own| is_blank(own)).count()..];
    bytes = skip_blanks(bytes);
    for column in 1..=columns {
        let (value, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
        values.push(Some(value).filter(|value| value.is_finite())?);
        let after = skip_blanks(&bytes[length..]);
        bytes = match separator {
            _ if column == columns => after,
            Separator::Blank => (after.len() < bytes.len() - length).then_some(after)?,
            _ => skip_blanks(after.strip_prefix(&[separator.mark() as u8])?),
        };
    }
    bytes.strip_prefix(b"\n").or_else(|| bytes.strip_prefix(b"\r\n"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::number;
    use crate::table::Splitter;

    #[test]
    fn a_line_that_is_taken_has_the_values_of_its_cells() {
        let pieces = [
            "1",
            "0",
            "25",
            "0.1234567890123456789",
            ".5",
            "7.",
            "-",
            "+",
            "e",
            "E-3",
            "e400",
            "d2",
            "nan",
            "inf",
            "3*",
            "#",
            "\"",
            "\r",
            " ",
            "  ",
            "\t",
            ",",
            ",",
            ";",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut taken = 0;
        for _ in 0..20_000 {
            let line: String =
                (0..random.usize(1..7)).map(|_| random.choice(pieces).unwrap()).collect();
            let text = format!("{line}\n");
            for separator in
                [Separator::Comma, Separator::Semicolon, Separator::Tab, Separator::Blank]
            {
                let mut values = Vec::new();
                if plain_row(text.as_bytes(), separator, random.usize(1..3), &mut values).is_some()
                {
                    let mut splitter = Splitter::new(separator);
                    let cells = splitter.split_all(line.trim_end_matches('\r'));
                    let expected: Option<Vec<f64>> = cells.into_iter().map(number).collect();
                    assert_eq!(Some(values), expected, "{line:?}");
                    taken += 1;
                }
            }
        }
        assert!(taken > 1000, "{taken}");
    }
}
