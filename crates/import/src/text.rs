//! Rows of numbers in text, whatever separates them and however they are spelt.

use kconv_core::text::excerpt;

/// Numbers as C, Fortran and spreadsheets print them.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim().trim_matches('"').trim();
    text.parse().ok().or_else(|| {
        let mut plain = text.replace('−', "-").replacen(',', ".", 1).replace(['D', 'd'], "e");
        // Fortran drops the letter before an exponent of three digits.
        if let Some(sign) = plain
            .rfind(['+', '-'])
            .filter(|&sign| sign + 4 == plain.len() && plain[..sign].contains('.'))
        {
            plain.insert_str(sign, if plain[..sign].ends_with(['e', 'E']) { "" } else { "e" });
        }
        plain.parse().ok()
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Semicolon,
    Comma,
    Blank,
}

impl Separator {
    /// Quotes protect a separator. Empty fields at the end are dropped.
    fn split(self, line: &str) -> Vec<&str> {
        let mut is_quoted = false;
        let separates = |character: char| {
            is_quoted ^= character == '"';
            !is_quoted
                && match self {
                    Self::Semicolon => character == ';',
                    Self::Comma => character == ',',
                    Self::Blank => character.is_whitespace(),
                }
        };
        let mut fields: Vec<&str> = line
            .split(separates)
            .map(str::trim)
            .filter(|field| self != Self::Blank || !field.is_empty())
            .collect();
        while fields.last().is_some_and(|field| field.trim_matches('"').is_empty()) {
            fields.pop();
        }
        fields
    }
}

pub struct Rows {
    /// The column names, in lower case and without units, if a line above the data has one for each.
    pub header: Option<Vec<String>>,
    pub columns: usize,
    pub values: Vec<f64>,
    /// The line that each row stands on.
    pub lines: Vec<usize>,
    /// For each column, its first entry that is not a finite number. Unused columns may hold text.
    faults: Vec<Option<String>>,
}

impl Rows {
    pub fn require_numbers(&self, columns: impl IntoIterator<Item = usize>) -> Result<(), String> {
        columns.into_iter().find_map(|column| self.faults[column].clone()).map_or(Ok(()), Err)
    }
}

const COMMENT_MARKS: [char; 3] = ['#', '%', '!'];

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches('"');
    let is_spreadsheet_error =
        ["#N/A", "#DIV/", "#NUM!", "#VALUE!", "#REF!"].iter().any(|error| line.starts_with(error));
    (line.starts_with(COMMENT_MARKS) || line.starts_with("//")) && !is_spreadsheet_error
}

fn without_comment(line: &str) -> &str {
    line.split_once(" #").map_or(line, |(data, _)| data)
}

/// Whether a line is numbers rather than a title, whatever the separator. A row with one bad value
/// counts, so that it is reported and not skipped.
fn looks_numeric(line: &str) -> bool {
    let parts =
        without_comment(line).split([',', ';', ' ', '\t', '"']).filter(|part| !part.is_empty());
    let (numbers, words): (Vec<&str>, _) = parts.take(8).partition(|part| number(part).is_some());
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

fn names(line: &str, separator: Separator) -> Vec<String> {
    let line = line.trim_start_matches(COMMENT_MARKS).trim_start_matches("//").trim();
    let separator = if line.contains(';') {
        Separator::Semicolon
    } else if line.contains(',') {
        Separator::Comma
    } else {
        separator
    };
    let mut fields = separator.split(line);
    if fields.len() == 1 {
        fields = if line.contains('\t') {
            line.split('\t').collect()
        } else {
            Separator::Blank.split(line)
        };
    }
    let bare = |field: &str| {
        field.trim_matches('"').split(['[', '(']).next().unwrap_or_default().trim().to_lowercase()
    };
    // Between blanks, a bare unit belongs to the name before it. Elsewhere a column may be unnamed.
    fields
        .into_iter()
        .map(bare)
        .filter(|name| !name.is_empty() || line.contains([',', ';', '\t']))
        .collect()
}

fn separator_of(data: &[(usize, &str)], above: Option<&str>) -> Result<Separator, String> {
    let lines = || data.iter().map(|(_, line)| without_comment(line));
    let has_blank_inside = |line: &str| {
        Separator::Comma.split(line).iter().any(|field| field.contains(char::is_whitespace))
    };
    if lines().any(|line| line.contains(';')) {
        return Ok(Separator::Semicolon);
    } else if !lines().any(|line| line.contains(',')) || lines().take(1000).any(has_blank_inside) {
        return Ok(Separator::Blank);
    } else if lines().any(|line| line.contains(['.', ' ', '"']) || line.matches(',').count() > 1) {
        return Ok(Separator::Comma);
    }
    // Lines such as `1,5`: one number, or two?
    let is_fraction = |line: &str| {
        line.split_once(',')
            .is_none_or(|(_, rest)| rest.len() > 1 && (rest.starts_with('0') || rest.len() > 5))
    };
    match above.map(|line| names(line, Separator::Comma).len()) {
        Some(2) if above.is_some_and(|line| line.contains(',')) => Ok(Separator::Comma),
        _ if lines().any(is_fraction) => Ok(Separator::Blank),
        Some(1) => Ok(Separator::Blank),
        _ => Err(format!(
            "line {}: `{}` may be one number with a decimal comma, or two; add a header line",
            data[0].0,
            excerpt(data[0].1, 30)
        )),
    }
}

/// None if the text is mostly not numbers, as a README is, or is a series in time or over meshes.
pub fn rows(text: &str) -> Result<Option<Rows>, String> {
    let has_content = |(_, line): &(usize, &str)| line.contains(|c: char| !",;\" \t".contains(c));
    let lines: Vec<(usize, &str)> =
        (1..).zip(text.lines().map(str::trim)).filter(has_content).collect();
    let start = lines
        .iter()
        .position(|(_, line)| !is_comment(line) && looks_numeric(line))
        .unwrap_or(lines.len());
    let data: Vec<_> =
        lines[start..].iter().copied().filter(|(_, line)| !is_comment(line)).collect();
    let above = || lines[..start].iter().rev().map(|(_, line)| *line);
    if data.is_empty()
        && above().take(1).any(|line| {
            line.len() < 60 && names(line, Separator::Blank).first().is_some_and(|name| name == "x")
        })
    {
        return Err("the file is truncated: it has a header, and no rows".into());
    }
    let prose = above().filter(|line| !is_comment(line)).count().saturating_sub(10);
    if 2 * data.iter().filter(|(_, line)| looks_numeric(line)).count() <= data.len() + prose {
        return Ok(None);
    }

    let is_series = |names: Vec<String>| {
        let has_coordinate =
            names.iter().any(|name| crate::coordinates::axis_named(name).is_some());
        names.len() > 1
            && names.iter().all(|name| number(name).is_none())
            && ["k", "step", "t", "time", "variable"].contains(&names[0].as_str())
            && !has_coordinate
    };
    if above()
        .next()
        .is_some_and(|line| !line.contains(['=', ':']) && is_series(names(line, Separator::Blank)))
    {
        return Ok(None);
    }

    let separator = separator_of(&data, above().next())?;
    let columns = separator.split(without_comment(data[0].1)).len();
    let (mut values, mut faults) = (Vec::new(), vec![None; columns]);
    for &(line, text) in &data {
        let fields = separator.split(without_comment(text));
        for (column, (field, fault)) in (1..).zip(fields.iter().zip(&mut faults)) {
            let value = number(field);
            if fault.is_none() && !value.is_some_and(f64::is_finite) {
                *fault = Some(match value {
                    Some(value) => format!(
                        "line {line}, column {column}: the value is {value}, not a finite number"
                    ),
                    None if field.is_empty() => {
                        format!("line {line}, column {column}: the value is missing")
                    }
                    None => format!(
                        "line {line}, column {column}: `{}` is not a number",
                        excerpt(field, 30)
                    ),
                });
            }
            values.push(value.unwrap_or(f64::NAN));
        }
        if fields.len() != columns {
            let (found, first) = (fields.len(), data[0].0);
            return Err(format!(
                "line {line} has {found} values and line {first} has {columns}: a value is missing, or the file is truncated"
            ));
        }
    }
    // Such as `# columns: x y rho`, or a header above a line of units.
    let as_header = |line| Some(names(line, separator)).filter(|names| names.len() == columns);
    let candidates = || {
        above().take(3).filter_map(|line| {
            as_header(line).or_else(|| as_header(line.split_once([':', '='])?.1))
        })
    };
    let has_coordinate = |names: &Vec<String>| {
        names.iter().any(|name| crate::coordinates::axis_named(name).is_some())
    };
    let header = candidates().find(has_coordinate).or_else(|| as_header(above().next()?));
    Ok(Some(Rows {
        header,
        columns,
        values,
        faults,
        lines: data.iter().map(|(line, _)| *line).collect(),
    }))
}
