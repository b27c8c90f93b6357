//! What a run prints: its tables, and then a short summary.

use kconv_core::text::excerpt;

use super::summary::Summary;
use super::tables::table::{Shown, Table};
use super::tables::text::{WIDTH, aligned, width_of, wrapped};
use super::tables::{of_case, of_sweep, quantities};
use crate::outcome::Outcome;
use crate::quantities::TableResults;
use crate::results::{CaseResults, SweepResults};

/// With the line that says where the report is, and without those of the quantities and the expectations.
const SUMMARY_LINES: usize = 15;

#[derive(Clone, Copy)]
pub struct Terminal {
    pub has_colour: bool,
}

impl Terminal {
    fn bold(self, text: &str) -> String {
        if self.has_colour { format!("\x1b[1m{text}\x1b[0m") } else { text.into() }
    }

    pub fn case_page(self, results: &CaseResults) -> String {
        let record = &results.sequence.record;
        self.page(&record.title, &record.notes, &of_case(results))
    }

    pub fn sweep_page(self, results: &SweepResults) -> String {
        self.page(&format!("{}, all cases", results.record.title), &[], &of_sweep(results))
    }

    /// With the line of each quantity.
    pub fn table_page(self, results: &TableResults) -> String {
        let mut page = self.page(&results.title, &[], &quantities::tables(&results.quantities));
        page.extend(Summary::of_table(results).quantities.iter().map(|line| wrapped(line) + "\n"));
        page.extend(expectations(&results.outcomes).into_iter().map(|line| line + "\n"));
        page
    }

    fn page(self, title: &str, notes: &[String], tables: &[Table]) -> String {
        let mut page =
            format!("{}\n{}\n", self.bold(&wrapped(title)), "=".repeat(width_of(title).min(WIDTH)));
        page.extend(notes.iter().map(|note| wrapped(note) + "\n"));
        for table in tables.iter().filter(|table| table.shown == Shown::Everywhere) {
            page += &format!("\n{}\n{}", self.bold(&wrapped(&table.heading())), aligned(table));
            for note in &table.footnotes() {
                page +=
                    &format!("{}\n", wrapped(note).replacen("Verdict:", &self.bold("Verdict:"), 1));
            }
        }
        page + "\n"
    }

    /// `ending` says where the report is. Warnings are cut short before anything else is dropped.
    pub fn summary(self, summary: &Summary, ending: &str) -> String {
        let lines_of = |text: &str| wrapped(text).lines().map(String::from).collect::<Vec<_>>();
        let mut verdict = lines_of(&format!("{} {}", summary.headline, summary.explanation));
        verdict[0] = verdict[0].replacen(&summary.headline, &self.bold(&summary.headline), 1);
        let ending = lines_of(ending);
        let room = SUMMARY_LINES.saturating_sub(1 + verdict.len() + ending.len()).max(2);

        let orders: Vec<String> = summary.lines.iter().flat_map(|line| lines_of(line)).collect();
        let orders = at_most(
            orders,
            room.saturating_sub(summary.warnings.len()).max(3).min(room - 1),
            "lines in the tables above",
        );
        let room = room - orders.len();
        let each = (room / summary.warnings.len().max(1)).max(1);
        let warning = |text: &String| {
            let mut lines = lines_of(&format!("warning: {text}"));
            if lines.len() > each {
                lines[each - 1] = excerpt(&lines[each - 1..].join(" "), WIDTH - 1);
                lines.truncate(each);
            }
            lines
        };
        let warnings = at_most(
            summary.warnings.iter().flat_map(warning).collect(),
            room,
            "warnings in the report",
        );
        let quantities = summary.quantities.iter().flat_map(|line| lines_of(line)).collect();
        [
            vec![self.bold("Summary")],
            verdict,
            orders,
            quantities,
            warnings,
            expectations(&summary.outcomes),
            ending,
        ]
        .concat()
        .join("\n")
            + "\n"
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

fn at_most(mut lines: Vec<String>, most: usize, rest: &str) -> Vec<String> {
    if lines.len() > most {
        let dropped = lines.drain(most.saturating_sub(1)..).count();
        lines.push(format!("… and {dropped} more {rest}."));
    }
    lines
}
