//! Tells rows from comments, titles and blank lines.

use crate::number::crowded_numbers;

pub const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];
const MISSING_MARKS: [&str; 5] = ["n/a", "na", "null", "none", "missing"];

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start().trim_start_matches('"');
    let is_spreadsheet_error =
        ["#N/A", "#DIV/", "#NUM!", "#VALUE!", "#REF!"].iter().any(|error| line.starts_with(error));
    (line.starts_with(COMMENT_MARKS) || line.starts_with("//")) && !is_spreadsheet_error
}

pub fn without_comment(line: &str) -> &str {
    // The search for one character is several times faster than that for two.
    line.match_indices('#').find_map(|(at, _)| line[..at].strip_suffix(' ')).unwrap_or(line)
}

/// Whether a line is numbers rather than a title, whatever the separator. A row with one bad value
/// counts, so that it is reported and not skipped.
pub fn looks_numeric(line: &str) -> bool {
    let line = line.trim();
    let parts =
        without_comment(line).split([',', ';', ' ', '\t', '"']).filter(|part| !part.is_empty());
    let is_missing = |part: &str| MISSING_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(part));
    let (numbers, words): (Vec<&str>, _) = parts
        .filter(|part| !is_missing(part))
        .take(8)
        .partition(|part| part.parse::<f64>().is_ok() || crowded_numbers(part).is_some());
    let is_size = numbers.len() == 2
        && words.iter().all(|word| ["x", "×", "by"].contains(word))
        && !words.is_empty();
    let starts_with_word = words.first().is_some_and(|word| {
        line.trim_start_matches('"').starts_with(word) && word.starts_with(char::is_alphabetic)
    });
    match words.len() {
        0 => !numbers.is_empty(),
        _ if starts_with_word => words.len() == 1 && numbers.len() >= 3,
        count => numbers.len() >= count && !is_size,
    }
}

pub fn is_blank(line: &str) -> bool {
    line.bytes().all(|byte| b",;\" \t".contains(&byte))
}
