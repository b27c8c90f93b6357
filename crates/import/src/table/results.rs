//! The numbers that one run of a program reports: named one by one, or as the last row of a table.

use std::collections::BTreeMap;
use std::path::Path;

use kconv_text::number::number;
use kconv_text::table::{is_comment, without_comment};

use super::layout::Cells;
use super::{Options, columns, text_of};

/// A history of forces has a row for each step.
const MOST_MEGABYTES: u64 = 256;

/// A name that comes again takes its last value. One whose last value is not finite is left out.
pub fn read(path: &Path) -> Result<BTreeMap<String, f64>, String> {
    let text = text_of(path, MOST_MEGABYTES)?;
    let mut all: BTreeMap<String, f64> =
        text.lines().filter(|line| !is_comment(line)).flat_map(named).collect();
    match Cells::of(&text, None).and_then(last_row) {
        Ok(row) => all.extend(row),
        Err(cause) if all.is_empty() => {
            return Err(format!("it has no lines such as `drag = 1.2`, and as a table: {cause}"));
        }
        Err(_) => {}
    }
    all.retain(|_, value| value.is_finite());
    Ok(all)
}

fn last_row(mut cells: Cells) -> Result<Vec<(String, f64)>, String> {
    cells.rows.drain(..cells.rows.len().saturating_sub(1));
    Ok(columns::of(cells, &Options::default())?
        .columns
        .into_iter()
        .filter_map(|column| Some((column.name, *column.values.last()?)))
        .collect())
}

/// Of `L2 = 1e-3, H1 = 2e-2`, of `"drag": 1.2`, or of a name and one number.
fn named(line: &str) -> Vec<(String, f64)> {
    let is_mark = |c: char| c.is_whitespace() || "\"'{},;".contains(c);
    let line = without_comment(line).trim_matches(is_mark);
    let mut parts: Vec<&str> = line.split(['=', ':']).collect();
    if let ([_], Some((name, value))) = (&parts[..], line.split_once(is_mark)) {
        let value = value.trim_matches(is_mark);
        parts = if value.contains(char::is_whitespace) { vec![line] } else { vec![name, value] };
    }
    let mut found = Vec::new();
    let mut name = parts[0].trim_matches(is_mark);
    for part in &parts[1..] {
        let part = part.trim_matches(is_mark);
        // A comma before a digit is a decimal sign.
        let ends = |&(at, c): &(usize, char)| {
            is_mark(c) && !(c == ',' && part[at + 1..].starts_with(|c: char| c.is_ascii_digit()))
        };
        let (word, rest) =
            part.split_at(part.char_indices().find(ends).map_or(part.len(), |(at, _)| at));
        let value = number(word);
        found.extend(
            value
                .filter(|_| name.starts_with(char::is_alphabetic))
                .map(|value| (name.into(), value)),
        );
        name = if value.is_some() { rest.trim_matches(is_mark) } else { part };
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_ways_of_writing_two_numbers_agree() {
        let folder = tempfile::tempdir().unwrap();
        for text in [
            "drag,H1\n1.25,0.002\n",
            "\u{feff}drag;H1\r\n1,25;2,0E-03\r\n",
            "# step drag H1\n1 7 0.5\n2 1.25 2.0D-03\n",
            "drag = 9\nsolved in 12 steps\ndrag = 1.25\nH1: 2e-3 # the error\n",
            "step 3: drag=1.25, H1=2e-3\n",
            "drag = 1,25; H1 = 0,002",
            "name,value\ndrag,1.25\nH1,0.002\n",
            "drag 1.25\nH1\t0.002\n",
            "{\"drag\": 1.25, \"H1\": 0.002, \"lift\": NaN}",
            "{\n  \"drag\": 1.25,\n  \"H1\": 0.002\n}\n",
        ] {
            std::fs::write(folder.path().join("results"), text).unwrap();
            let found = read(&folder.path().join("results")).unwrap();
            assert_eq!(
                ["drag", "H1", "lift"].map(|name| found.get(name)),
                [Some(&1.25), Some(&0.002), None],
                "{text}"
            );
        }
    }
}
