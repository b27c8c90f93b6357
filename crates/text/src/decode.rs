//! Turns a text file into a string.

use crate::quoted;

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// Reads UTF-8, or what a byte-order mark states. Any other byte does no harm until [`require_utf8`]
/// meets it. Line ends become `\n`, typographic spaces become plain ones, and invisible characters go.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (decoded, _, _) = encoding_rs::UTF_8.decode(bytes);
    if decoded.contains('\0') {
        return Err(format!("this is not text in UTF-8; if it is text, {SAVE_AS_UTF8}"));
    }
    // Old DOS programs end a file with Ctrl-Z.
    let text = decoded.trim_end_matches('\u{1a}');
    let plain = |c: char| match c {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{205f}' | '\u{3000}' => Some(' '),
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        _ => Some(c),
    };
    Ok(text.replace("\r\n", "\n").chars().filter_map(plain).collect())
}

/// For a name or a value that is used.
pub fn require_utf8(text: &str) -> Result<(), String> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(format!("{} has a byte that is no UTF-8; {SAVE_AS_UTF8}", quoted(text)));
    }
    Ok(())
}
