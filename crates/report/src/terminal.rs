//! What a run prints: what was run, its main tables or all of them, and then a summary.

use kconv_text::excerpt;

use super::summary::Summary;
use super::tables::table::{Section, Shown, Table};
use super::tables::text::{WIDTH, aligned, width_of, wrapped};
use super::tables::{of_case, of_sweep, quantities};
use super::what_was_run;
use kconv_analysis::outcome::Outcome;
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{CaseResults, SweepResults};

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

    pub fn case_page(self, results: &CaseResults) -> String {
        let record = &results.sequence.record;
        let notes = [what_was_run::of_case(results), record.notes.clone()].concat();
        self.page(&record.title, &notes, &of_case(results))
    }

    pub fn sweep_page(self, results: &SweepResults) -> String {
        let mut pages = String::new();
        if self.is_verbose {
            pages.extend(results.cases.iter().map(|case| self.case_page(case)));
        }
        let title = format!("{}, all cases", results.record.title);
        let notes = [what_was_run::of_sweep(results), results.notes()].concat();
        pages += &self.page(&title, &notes, &of_sweep(results));
        pages
    }

    /// With the line of each quantity.
    pub fn table_page(self, results: &TableResults) -> String {
        let mut page = self.page(&results.title, &[], &quantities::of_table(results));
        page.extend(Summary::of_table(results).quantities.iter().map(|line| wrapped(line) + "\n"));
        page.extend(expectations(&results.outcomes).into_iter().map(|line| line + "\n"));
        page
    }

    fn page(self, title: &str, notes: &[String], tables: &[Table]) -> String {
        let mut page =
            format!("{}\n{}\n", self.bold(&wrapped(title)), "=".repeat(width_of(title).min(WIDTH)));
        page.extend(notes.iter().map(|note| wrapped(note) + "\n"));
        for table in tables {
            if self.is_verbose && table.shown == Shown::Everywhere {
                page += &self.table(table, &aligned(table), &table.footnotes());
            } else if !self.is_verbose && table.is_main {
                page += &self.main_table(table);
            }
        }
        page + "\n"
    }

    /// Without its verdict, which the summary has.
    fn main_table(self, table: &Table) -> String {
        if table.section == Section::Published {
            let is_short = table.rows().len() <= MOST_PUBLISHED_ROWS;
            let body = if is_short { aligned(table) } else { String::new() };
            return self.table(table, &body, &table.notes);
        }
        let notes = [vec![table.explanation.into()], table.legends(), table.notes.clone()].concat();
        self.table(table, &aligned(table), &notes)
    }

    fn table(self, table: &Table, body: &str, notes: &[String]) -> String {
        let mut text = format!("\n{}\n{body}", self.bold(&wrapped(&table.heading())));
        for note in notes {
            text += &wrapped(note).replacen("Verdict:", &self.bold("Verdict:"), 1);
            text.push('\n');
        }
        text
    }

    /// `ending` has the last lines, which say where the warnings and the report are.
    pub fn summary(self, summary: &Summary, ending: &[String]) -> String {
        let Summary { headline, explanation, .. } = summary;
        let verdict = wrapped(&format!("{headline} {explanation}"));
        let mut lines =
            vec![self.bold("Summary"), verdict.replacen(headline, &self.bold(headline), 1)];
        lines.extend(summary.lines.iter().chain(&summary.quantities).map(|line| wrapped(line)));
        lines.extend(expectations(&summary.outcomes));
        lines.extend(ending.iter().map(|line| wrapped(line)));
        lines.join("\n") + "\n"
    }
}

/// Each miss on one line of its own, however long, so that a search finds it whole.
fn expectations(outcomes: &[Outcome]) -> Vec<String> {
    let mut lines: Vec<String> =
        outcomes.iter().filter(|own| !own.is_met).map(|own| excerpt(&own.line(), 1000)).collect();
    if !outcomes.is_empty() {
        lines.insert(
            0,
            format!("Expectations: {} of {} met.", outcomes.len() - lines.len(), outcomes.len()),
        );
    }
    lines
}
