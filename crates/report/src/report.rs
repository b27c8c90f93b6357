//! `report.html`, and its short form for a notebook. Neither needs another file or the network.

use base64::prelude::{BASE64_STANDARD, Engine};
use kconv_store::{Error, Result};
use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use super::figures::job::Picture;
use super::summary::Summary;
use super::tables::table::{Shown, Table};
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{CaseResults, SweepResults, Verdict};

pub const PAGE: &str = concat!(include_str!("html/macros.html"), include_str!("html/report.html"));
pub const NOTEBOOK_CELL: &str =
    concat!(include_str!("html/macros.html"), include_str!("html/notebook.html"));

pub struct Report<'a> {
    title: &'a str,
    notes: Vec<String>,
    summary: Summary,
    /// Each with what it is about.
    verdicts: Vec<(String, &'a Verdict)>,
    resolved: String,
    /// The versions that computed the levels.
    builds: Vec<String>,
    /// A sweep's cases, and their folders.
    links: Vec<(String, String)>,
}

impl<'a> Report<'a> {
    pub fn of_case(results: &'a CaseResults) -> Self {
        let sequence = &results.sequence;
        let record = &results.sequence.record;
        let mut builds: Vec<_> =
            sequence.members.iter().map(|member| member.run.build.version.clone()).collect();
        builds.dedup();
        Self {
            summary: Summary::of_case(results),
            title: &record.title,
            notes: record.notes.clone(),
            verdicts: sequence
                .variables()
                .iter()
                .map(|name| format!("`{name}`"))
                .zip(&results.verdicts)
                .collect(),
            resolved: record.resolved.clone(),
            builds,
            links: Vec::new(),
        }
    }

    pub fn of_sweep(results: &'a SweepResults) -> Self {
        let verdicts = results.labelled().flat_map(|(label, case)| {
            let name = move |variable| format!("{label}: `{variable}`");
            case.sequence.variables().iter().map(name).zip(&case.verdicts)
        });
        let folders = results.record.cases.iter().map(|case| case.folder.clone());
        let links: Vec<_> = results.labelled().map(|(label, _)| label).zip(folders).collect();
        let first = &results.cases[0].sequence.record;
        Self {
            summary: Summary::of_sweep(results),
            title: &results.record.title,
            notes: results.notes(),
            verdicts: verdicts.collect(),
            resolved: format!("# The first case: {}\n{}", links[0].0, first.resolved),
            builds: Vec::new(),
            links,
        }
    }

    pub fn of_table(results: &'a TableResults) -> Self {
        Self {
            summary: Summary::of_table(results),
            title: &results.title,
            notes: Vec::new(),
            verdicts: Vec::new(),
            resolved: results.account.clone(),
            builds: Vec::new(),
            links: Vec::new(),
        }
    }

    pub fn to_html(
        &self,
        template: &str,
        tables: &[Table],
        pictures: &[Picture],
    ) -> Result<String> {
        let verdict = |(subject, verdict): &(String, &Verdict)| {
            let (kind, finding) = verdict.finding.names();
            context!(subject => subject.as_str(), kind, finding, reason => verdict.explanation())
        };
        let table = |table: &Table| {
            let headings: Vec<_> = table
                .columns
                .iter()
                .map(|column| (column.whole_heading(), column.is_text()))
                .collect();
            context!(
                section => Serde(table.section),
                is_main => table.is_main,
                caption => table.heading(),
                explanation => table.explanation,
                headings => Serde(headings),
                rows => Serde(table.rows()),
                notes => Serde([table.legends(), table.notes.clone()].concat()),
            )
        };
        let picture = |picture: &Picture| {
            // Base64 holds nothing that needs escaping, and escaping its slashes would bloat the page.
            let source = Value::from_safe_string(format!(
                "data:{};base64,{}",
                picture.media_type,
                BASE64_STANDARD.encode(&picture.bytes)
            ));
            context!(source, caption => picture.caption.as_str(), is_wide => picture.is_wide, is_key => picture.is_key)
        };
        let page = context!(
            title => self.title,
            notes => Serde(&self.notes),
            kind => self.summary.finding.map(|finding| finding.names().0),
            headline => self.summary.headline.as_str(),
            explanation => self.summary.explanation.as_str(),
            what_was_run => Serde(&self.summary.what_was_run),
            lines => Serde(&self.summary.lines),
            quantities => Serde(&self.summary.quantities),
            outcomes => self.summary.outcomes.iter().map(|own| context!(line => own.line(), is_met => own.is_met)).collect::<Vec<_>>(),
            warnings => Serde(&self.summary.warnings),
            verdicts => self.verdicts.iter().map(verdict).collect::<Vec<_>>(),
            tables => tables.iter().filter(|table| table.shown != Shown::OnlyInCsv).map(table).collect::<Vec<_>>(),
            pictures => pictures.iter().map(picture).collect::<Vec<_>>(),
            resolved => self.resolved.as_str(),
            builds => Serde(&self.builds),
            links => Serde(&self.links),
            version => env!("CARGO_PKG_VERSION"),
        );
        // The name's ending turns on HTML escaping for every value.
        let html = Environment::new().render_named_str("report.html", template, page);
        html.map_err(|error| Error::Failed(format!("cannot lay out the report: {error}")))
    }
}
