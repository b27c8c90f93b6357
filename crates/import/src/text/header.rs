//! What the lines above the values say: the names of the columns, and the time.

use std::collections::BTreeMap;

use kconv_text::number::number;
use kconv_text::table::{COMMENT_MARKS, Separator, is_comment};

use crate::names::{axis_named, folded, is_time, quantity_of};

/// The number after `t =`, `time:` or `time`.
pub fn time_in(line: &str) -> Option<f64> {
    let spaced =
        line.replace(['=', ':'], " = ").replace([';', '#', '"', '(', ')'], " ").replace(", ", " ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    (0..words.len()).find_map(|at| {
        // Such as `cpu time` and `delta t`.
        let is_other = at > 0
            && ["cpu", "wall", "run", "elapsed", "delta", "d", "start", "initial"]
                .contains(&folded(words[at - 1]).as_str());
        match words[at..] {
            [name, "=", value, ..] if is_time(name) && !is_other => {
                number(value.trim_end_matches([',', 's']))
            }
            [name, value, ..] if name.eq_ignore_ascii_case("time") && !is_other && at == 0 => {
                number(value)
            }
            _ => None,
        }
    })
}

pub fn names(line: &str) -> Vec<String> {
    let line =
        line.trim_start_matches(COMMENT_MARKS).trim_start_matches("//").trim_start_matches(' ');
    let separator = Separator::of_names(line);
    let mut fields = separator.split(line);
    if separator == Separator::Blank {
        // Between blanks, a bare unit belongs to the name before it.
        fields.retain(|field| !field.starts_with(['[', '(']));
    }
    fields.into_iter().map(|field| field.trim_matches('\'').trim().to_string()).collect()
}

/// From `1:x 2:rho`, `[1]=x [2]=rho`, or `column 1: x` on a line each.
fn numbered_names(above: &[String], columns: usize) -> Option<Vec<String>> {
    let mut found = BTreeMap::new();
    for line in above {
        let spaced = line
            .replace([':', '='], " : ")
            .replace(['[', '#', ','], " ")
            .replace([']', ')'], " : ");
        let mut words: Vec<&str> = spaced.split_whitespace().collect();
        words.dedup();
        for [label, sign, name] in words.array_windows() {
            let number =
                label.trim_start_matches(|c: char| c.is_alphabetic() || c == '$').parse::<usize>();
            if let (Ok(number), ":", true) = (number, *sign, name.starts_with(char::is_alphabetic))
            {
                found.insert(number, name.to_string());
            }
        }
    }
    let first = *found.keys().next()?;
    let last = *found.keys().next_back()?;
    (found.len() == columns && first <= 1 && last + 1 - first == columns)
        .then(|| found.into_values().collect())
}

/// The ways to read a line as names, from the likeliest on.
pub fn readings(line: &str) -> Vec<Vec<String>> {
    // Such as `# columns: x y rho`.
    let after_label = line.split_once([':', '=']).map(|(_, rest)| names(rest.trim_start()));
    let without_blanks = Some(names(line.trim_start_matches(['#', '\t'])));
    [Some(names(line)), after_label, without_blanks].into_iter().flatten().collect()
}

/// The names of the columns, if the lines above the values have one for each. A comment with as many unknown
/// words may be a title, and counts only if `is_needed` holds for one of them.
pub fn column_names(
    above: &[String],
    columns: usize,
    is_needed: impl Fn(&str) -> bool,
) -> Option<Vec<String>> {
    let is_header = |names: &Vec<String>| {
        names.len() == columns
            && names.iter().all(|name| number(name).is_none() && !name.contains('='))
    };
    let of_line = |line: &String| {
        // R leaves its column of row names unnamed.
        let with_row_names =
            line.starts_with('"').then(|| [vec![String::new()], names(line)].concat());
        readings(line).into_iter().chain(with_row_names).find(is_header)
    };
    let is_meaningful = |names: &Vec<String>| {
        names.iter().any(|name| axis_named(name).is_some() || quantity_of(name).is_some())
    };
    let is_rule = |line: &&String| !line.contains(char::is_alphanumeric);
    numbered_names(above, columns)
        .or_else(|| above.iter().rev().filter_map(of_line).find(is_meaningful))
        .or_else(|| {
            let line = above.iter().rfind(|line| !is_rule(line))?;
            of_line(line)
                .filter(|names| !is_comment(line) || names.iter().any(|name| is_needed(name)))
        })
}

/// Whether a line names the columns of a series in time, or over meshes.
pub fn is_series(line: &str) -> bool {
    let names = names(line);
    names.len() > 1
        && !line.contains(['=', ':'])
        && names.iter().all(|name| number(name).is_none() && axis_named(name).is_none())
        && ["k", "step", "t", "time", "variable"].contains(&folded(&names[0]).as_str())
}

/// The names in the line just above the values, if there is no doubt that it is a header.
pub fn sure_names(above: &[String]) -> Option<Vec<String>> {
    let line = above.last().filter(|line| !line.contains(['=', ':']))?;
    let names = names(line);
    let is_known = |name: &&String| axis_named(name).is_some() || quantity_of(name).is_some();
    let known = names.iter().filter(is_known).count();
    let has_marks = Separator::of_names(line) != Separator::Blank && !is_comment(line);
    (known >= 2 && (has_marks || known == names.len())).then_some(names)
}
