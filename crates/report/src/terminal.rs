//! What a run prints: the answer, the table that supports it, and what was run.

use kconv_analysis::outcome::Outcome;
use kconv_analysis::quantities::TableResults;
use kconv_text::excerpt;

use crate::cases::Cases;
use crate::summary::Summary;
use crate::tables::table::{Section, Shown, Table};
use crate::tables::text::{WIDTH, aligned, width_of, wrapped};
use crate::tables::{self, quantities};
use crate::{answer, paper};

/// Of a longer comparison with published figures, only the notes are printed unless all is.
const MOST_PUBLISHED_ROWS: usize = 12;

#[derive(Clone, Copy)]
pub struct Terminal {
    pub has_colour: bool,
    pub is_verbose: bool,
}

impl Terminal {
    fn bold(self, text: &str) -> String {
        if self.has_colour { format!("\x1b[1m{text}\x1b[0m") } else { text.into() }
    }

    fn title(self, title: &str) -> String {
        format!("{}\n{}\n", self.bold(&wrapped(title)), "=".repeat(width_of(title).min(WIDTH)))
    }

    pub fn page(self, cases: Cases) -> String {
        let summary = Summary::of(cases);
        let Summary { headline, explanation, .. } = &summary;
        let (title, notes) = match cases {
            Cases::One(results) => (cases.title().into(), results.sequence.record.notes.clone()),
            Cases::Sweep(results) => (format!("{}, all cases", cases.title()), results.notes()),
        };
        let mut page = self.title(&title);
        page += &paragraphs([&format!("{headline} {explanation}")]).replacen(
            headline,
            &self.bold(headline),
            1,
        );
        page += &paragraphs(summary.lines.iter().chain(&summary.quantities));
        page += &self.tables(cases);
        for part in [summary.theorem, [summary.what_was_run, notes].concat()] {
            page.extend((!part.is_empty()).then(|| format!("\n{}", paragraphs(&part))));
        }
        if let (Cases::Sweep(results), true) = (cases, self.is_verbose) {
            page.extend(
                results.cases.iter().map(|case| format!("\n{}", self.page(Cases::One(case)))),
            );
        }
        page + &expectations(&summary.outcomes)
    }

    /// The declared ones, or else the answer's. A comparison with published figures keeps its notes.
    fn tables(self, cases: Cases) -> String {
        let has_field = cases.first().sequence.has_field();
        let mut first = paper::tables(cases);
        let is_declared = !first.is_empty();
        first.extend((has_field && !is_declared).then(|| answer::table(cases)));
        let explained = |table: &Table| {
            let notes = [vec![table.explanation.into()], table.footnotes()].concat();
            self.table(table, &aligned(table), &notes)
        };
        let mut text: String = first.iter().map(explained).collect();
        for table in tables::of(cases).iter().filter(|table| table.shown == Shown::Everywhere) {
            if self.is_verbose || (!has_field && !is_declared) {
                text += &self.table(table, &aligned(table), &table.footnotes());
            } else if table.section == Section::Published {
                let is_short = !is_declared && table.rows().len() <= MOST_PUBLISHED_ROWS;
                text += &self.table(
                    table,
                    &if is_short { aligned(table) } else { String::new() },
                    &table.notes,
                );
            }
        }
        text
    }

    /// With the line of each quantity.
    pub fn table_page(self, results: &TableResults) -> String {
        let mut page = self.title(&results.title);
        for table in
            quantities::of_table(results).iter().filter(|table| table.shown == Shown::Everywhere)
        {
            page += &self.table(table, &aligned(table), &table.footnotes());
        }
        page + "\n"
            + &paragraphs(&Summary::of_table(results).quantities)
            + &expectations(&results.outcomes)
    }

    fn table(self, table: &Table, body: &str, notes: &[String]) -> String {
        let notes = paragraphs(notes.iter().filter(|note| !note.is_empty()))
            .replace("Verdict:", &self.bold("Verdict:"));
        format!("\n{}\n{body}{notes}", self.bold(&wrapped(&table.heading())))
    }
}

pub fn paragraphs<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    texts.into_iter().map(|text| wrapped(text) + "\n").collect()
}

/// Each miss on one line of its own, however long, so that a search finds it whole.
fn expectations(outcomes: &[Outcome]) -> String {
    let mut lines: Vec<String> =
        outcomes.iter().filter(|own| !own.is_met).map(|own| excerpt(&own.line(), 1000)).collect();
    if !outcomes.is_empty() {
        lines.insert(
            0,
            format!("Expectations: {} of {} met.", outcomes.len() - lines.len(), outcomes.len()),
        );
    }
    lines.into_iter().map(|line| line + "\n").collect()
}
