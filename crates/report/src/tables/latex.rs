//! Tables for pdflatex. They need the booktabs package and nothing else.

use kconv_text::Label;

use super::table::{Cells, Column, Role, Table};

fn cell(column: &Column, row: usize, text: &str) -> String {
    match &column.cells {
        _ if text.is_empty() => "--".into(),
        Cells::Named(cells) => cells[row].1.latex(),
        Cells::Texts(_) => Label::text(text).latex(),
        Cells::Numbers(..) => format!(
            "${}$",
            text.replace('%', r"\%")
                .replace("e-", "e{-}")
                .replace('e', r"\mathrm{e}")
                .replace('*', r"\rlap{$^*$}")
                .replace('†', r"\rlap{$^\dagger$}")
                .replace('‡', r"\rlap{$^\ddagger$}")
                .replace('§', r"\rlap{$^\S$}")
        ),
    }
}

/// Letters that LaTeX allows in a label. Different texts stay different, but for case and spacing.
fn slug(text: &str) -> String {
    let letter = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || ".=-+".contains(c) => c.to_ascii_lowercase().into(),
        ' ' | '_' | '–' => "-".into(),
        ',' => String::new(),
        _ => format!("u{:x}", u32::from(c)),
    };
    text.replace(" = ", "=").chars().map(letter).collect()
}

/// The name itself, if LaTeX allows that.
pub fn own_label(name: &str) -> String {
    if name.is_ascii() { name.into() } else { slug(name) }
}

/// A case's title ends in its values, so that several studies and cases can share one paper. `study` is the
/// name of its file.
pub fn label(study: &str, title: &str, table: &str) -> String {
    let study = slug(study);
    let title = slug(title);
    let study = if title.starts_with(&study) { String::new() } else { study + ":" };
    format!("tab:{study}{title}:{}", slug(table))
}

fn line(cells: impl IntoIterator<Item = String>) -> String {
    format!("    {} \\\\\n", Vec::from_iter(cells).join(" & "))
}

/// A row of headings, each above so many columns and ruled. Nothing if all are empty.
fn spanning(headings: Vec<(&Label, usize)>) -> String {
    let mut rules = String::new();
    let mut cells = Vec::new();
    let mut end = 0;
    for (heading, width) in headings {
        end += width;
        if heading.is_empty() {
            cells.extend(vec![String::new(); width]);
        } else {
            cells.push(format!(r"\multicolumn{{{width}}}{{c}}{{{}}}", heading.latex()));
            rules += &format!(r"\cmidrule(lr){{{}-{end}}}", end + 1 - width);
        }
    }
    if rules.is_empty() { rules } else { format!("{}    {rules}\n", line(cells)) }
}

fn head(table: &Table) -> String {
    let blocks: Vec<&[Column]> = table.blocks().collect();
    let groups = blocks.chunk_by(|a, b| a[0].group == b[0].group);
    let groups = groups.map(|own| (&own[0][0].group, own.iter().map(|block| block.len()).sum()));
    let word = |block: &[Column]| match block[0].role {
        Role::Measure(word) if block.len() > 1 => Some(word),
        _ => None,
    };
    let none = Label::default();
    let measures =
        blocks.iter().map(|block| (word(block).map_or(&none, |_| &block[0].heading), block.len()));
    let lowest = blocks.iter().flat_map(|block| {
        let first = word(block).map_or(block[0].heading.latex(), String::from);
        [first].into_iter().chain(block[1..].iter().map(|column| column.heading.latex()))
    });
    spanning(groups.collect()) + &spanning(measures.collect()) + &line(lowest)
}

/// A group of rows has its leading cells once, and a rule above it.
fn body(table: &Table) -> String {
    let rows = table.rows();
    let goes_on =
        |row: usize, cells: usize| row > 0 && rows[row][..cells] == rows[row - 1][..cells];
    let has_groups = (0..rows.len()).any(|row| goes_on(row, table.leading));
    let of_row = |row: usize| {
        let of_column = |(place, column): (usize, &Column)| {
            let is_repeated = place < table.leading && goes_on(row, place + 1);
            if is_repeated { String::new() } else { cell(column, row, &rows[row][place]) }
        };
        let rule = if has_groups && row > 0 && !goes_on(row, table.leading) {
            "    \\midrule\n"
        } else {
            ""
        };
        format!("{rule}{}", line(table.columns.iter().enumerate().map(of_column)))
    };
    (0..rows.len()).map(of_row).collect()
}

pub fn booktabs(table: &Table, caption: &Label, label: &str) -> String {
    let mut table = table.clone();
    // On one mesh the parameter tells the rows apart.
    if table.heads() > table.leading + 1
        && table.columns[table.leading].formatted().array_windows().all(|[a, b]| a == b)
    {
        table.columns.remove(table.leading);
    }
    let table = &table;
    let alignment: String =
        table.columns.iter().map(|column| if column.is_text() { 'l' } else { 'r' }).collect();
    let size = if table.columns.len() > 8 {
        r"\footnotesize\setlength{\tabcolsep}{4pt}"
    } else {
        r"\small"
    };
    let legend = |text: &String| {
        format!("  \\par\\smallskip{{\\footnotesize {}\\par}}\n", Label::text(text).latex())
    };
    let legends: String = table.legends().iter().map(legend).collect();
    let (caption, head, body) = (caption.latex(), head(table), body(table));
    format!(
        r"% Needs \usepackage{{booktabs}}. With graphicx too, a wide table shrinks to the line.
\begin{{table}}[htbp]
  \centering
  \caption{{{caption}}}
  \label{{{label}}}
  \smallskip{size}
  \sbox0{{\begin{{tabular}}{{{alignment}}}
    \toprule
{head}    \midrule
{body}    \bottomrule
  \end{{tabular}}}}
  \ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{{\resizebox{{\linewidth}}{{!}}{{\usebox0}}}}\fi\fi
  \makebox[\linewidth]{{\usebox0}}
{legends}\end{{table}}
"
    )
}
