//! Tables for pdflatex. They need the booktabs package and nothing else.

use kconv_text::Label;

use super::table::{Column, Section, Table};

fn escaped(text: &str) -> String {
    Label::text(text).latex()
}

/// The program's own captions, with its variables as symbols.
fn caption(table: &Table) -> String {
    let symbol = |word: &str| match word {
        "rho" => r"$\rho$".into(),
        "mx" => "$m_1$".into(),
        "my" => "$m_2$".into(),
        "mz" => "$m_3$".into(),
        _ => escaped(word),
    };
    if table.section == Section::Published {
        escaped(&table.caption)
    } else {
        table.caption.split(' ').map(symbol).collect::<Vec<_>>().join(" ")
    }
}

fn heading(column: &Column) -> String {
    column.math.as_ref().map_or_else(|| escaped(&column.heading), |math| format!("${math}$"))
}

fn cell(column: &Column, text: &str) -> String {
    match text {
        "" => "--".into(),
        _ if column.is_text() => escaped(text),
        _ => format!(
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

/// A case's title ends in its values, so that several studies and cases can share one paper.
fn label(study: &str, title: &str, table: &str) -> String {
    let study = slug(study);
    let title = slug(title);
    let study = if title.starts_with(&study) { String::new() } else { study + ":" };
    format!("{study}{title}:{}", slug(table))
}

/// `name` is that of the study's file.
pub fn booktabs(table: &Table, name: &str, title: &str) -> String {
    let line = |cells: Vec<String>| format!("    {} \\\\\n", cells.join(" & "));
    let mut head = line(table.columns.iter().map(heading).collect());
    if table.columns[1..].chunks(2).all(|pair| pair.get(1).is_some_and(Column::is_order)) {
        let pairs = table.columns[1..].iter().step_by(2);
        head = line(
            [String::new()]
                .into_iter()
                .chain(
                    pairs
                        .clone()
                        .map(|column| format!(r"\multicolumn{{2}}{{c}}{{{}}}", heading(column))),
                )
                .collect(),
        );
        head += &format!(
            "    {}\n",
            (1..=pairs.len())
                .map(|pair| format!(r"\cmidrule(lr){{{}-{}}}", 2 * pair, 2 * pair + 1))
                .collect::<String>()
        );
        head += &line(
            [heading(&table.columns[0])]
                .into_iter()
                .chain(pairs.map(|_| "error & order".into()))
                .collect(),
        );
    }
    let row = |cells: &Vec<String>| {
        line(table.columns.iter().zip(cells).map(|(column, text)| cell(column, text)).collect())
    };
    let body: String = table.rows().iter().map(row).collect();
    let alignment: String =
        table.columns.iter().map(|column| if column.is_text() { 'l' } else { 'r' }).collect();
    let size = if table.columns.len() > 8 {
        r"\footnotesize\setlength{\tabcolsep}{2.5pt}"
    } else {
        r"\small"
    };
    let mut caveats = String::new();
    for caveat in table.caveats.iter().chain(&table.legends()) {
        caveats += &format!(" {}", escaped(caveat));
    }
    let label = label(name, title, &table.name);
    let title = escaped(title);
    let caption = caption(table);
    format!(
        r"% Needs \usepackage{{booktabs}}. With graphicx too, a wide table shrinks to the line.
\begin{{table}}[htbp]
  \centering
  \caption{{{title}: {caption}.{caveats}}}
  \label{{tab:{label}}}
  \smallskip{size}
  \sbox0{{\begin{{tabular}}{{{alignment}}}
    \toprule
{head}    \midrule
{body}    \bottomrule
  \end{{tabular}}}}
  \ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{{\resizebox{{\linewidth}}{{!}}{{\usebox0}}}}\fi\fi
  \makebox[\linewidth]{{\usebox0}}
\end{{table}}
"
    )
}
