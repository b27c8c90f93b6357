//! Tables as plain text: for the terminal, and as Markdown.

use kconv_text::excerpt;

use super::table::{Column, Table};

pub const WIDTH: usize = 100;
const WIDEST_CELL: usize = 52;

pub fn width_of(text: &str) -> usize {
    text.chars().count()
}

/// Lines of at most [`WIDTH`] columns, broken at plain spaces where there are any.
pub fn wrapped(text: &str) -> String {
    let options =
        textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&excerpt(text, usize::MAX), options).replace('\u{a0}', " ")
}

/// A table that is too wide is cut into blocks, each led by the columns that name its rows.
pub fn aligned(table: &Table) -> String {
    let padded = |column: &Column| {
        // Digits stay under one another when some cells end in a mark.
        let has_marks = column.has_marks();
        let cell = |(row, text): (usize, String)| {
            let text = if text.is_empty() { "-".into() } else { text };
            if has_marks && column.mark(row).is_none() { text + " " } else { text }
        };
        let cells = column.formatted().into_iter().enumerate().map(cell);
        let cells = [column.whole_heading()].into_iter().chain(cells);
        let limit =
            if column.key == table.columns[0].key { WIDTH - WIDEST_CELL - 8 } else { WIDEST_CELL };
        let cells: Vec<_> = cells.map(|cell| excerpt(&cell, limit)).collect();
        let width = cells.iter().map(|cell| width_of(cell)).max().unwrap_or(0);
        let gap = if column.is_order() { " " } else { "  " };
        let pad = |cell: &String| {
            if column.is_text() {
                format!("{gap}{cell:<width$}")
            } else {
                format!("{gap}{cell:>width$}")
            }
        };
        cells.iter().map(pad).collect::<Vec<_>>()
    };
    let join = |left: &[String], right: &[String]| {
        left.iter().zip(right).map(|(a, b)| format!("{a}{b}")).collect::<Vec<_>>()
    };
    let joined = |columns: &[Column]| {
        columns.iter().map(padded).reduce(|all, next| join(&all, &next)).unwrap_or_default()
    };
    let first = joined(&table.columns[..table.heads()]);
    let mut blocks = vec![first.clone()];
    let mut follows_marks = false;
    for columns in table.blocks().skip(table.heads()) {
        // A mark stands in the gap.
        let group: Vec<String> =
            joined(columns).iter().map(|line| line[usize::from(follows_marks)..].into()).collect();
        follows_marks = columns[columns.len() - 1].has_marks();
        match blocks.last_mut() {
            Some(block) if width_of(&block[0]) + width_of(&group[0]) <= WIDTH => {
                *block = join(block, &group)
            }
            _ => blocks.push(join(&first, &group)),
        }
    }
    let lines = |block: &Vec<String>| {
        block.iter().map(|line| format!("{}\n", line.trim_end())).collect::<String>()
    };
    blocks.iter().map(lines).collect::<Vec<_>>().join("\n")
}

fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '$' | '~' => format!("\\{character}"),
        '\u{a0}' => " ".into(),
        _ => character.to_string(),
    };
    excerpt(text, usize::MAX).chars().map(escape).collect()
}

pub fn markdown(table: &Table, title: &str) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut text = format!("**{}: {}**\n\n", escaped(title), escaped(&table.heading()));
    text += &line(table.columns.iter().map(|column| escaped(&column.whole_heading())).collect());
    text += &line(
        table
            .columns
            .iter()
            .map(|column| if column.is_text() { "---" } else { "---:" }.into())
            .collect(),
    );
    text.extend(
        table.rows().iter().map(|row| line(row.iter().map(|cell| escaped(cell)).collect())),
    );
    let caveats = table.caveats.iter().filter(|caveat| !table.notes.contains(caveat));
    text.extend(
        table.footnotes().iter().chain(caveats).map(|note| format!("\n{}\n", escaped(note))),
    );
    text
}
