//! Turns a text file into a string, however it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 with or without a byte-order mark, and else Windows-1252. Line ends become
/// `\n`, typographic spaces become plain ones, and invisible characters are dropped.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let body = &bytes[mark..];
    let decoded = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text,
        None if encoding == UTF_8 => mixed_lines(body).into(),
        None => {
            return Err(format!(
                "the file starts as {} but is cut short or damaged",
                encoding.name()
            ));
        }
    };
    if decoded.contains('\0') {
        return Err("this is not a text file in UTF-8, UTF-16 or Windows-1252".into());
    }
    // Old DOS programs end a file with Ctrl-Z.
    let text = decoded.trim_end_matches('\u{1a}');
    if text.is_ascii() && !text.contains('\r') {
        return Ok(text.into());
    }
    let plain = |c: char| match c {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => Some(' '),
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        _ => Some(c),
    };
    Ok(text.replace("\r\n", "\n").chars().filter_map(plain).collect())
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |parity| {
        4 * start.iter().skip(parity).step_by(2).filter(|&&b| b == 0).count() > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Line by line, so that one comment typed in a legacy editor does not garble a π elsewhere.
fn mixed_lines(bytes: &[u8]) -> String {
    let line = |line| match std::str::from_utf8(line) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    };
    bytes.split_inclusive(|&byte| byte == b'\n').map(line).collect()
}
