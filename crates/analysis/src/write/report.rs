//! `report.html`: one page that needs no other file and no network.

use base64::prelude::{BASE64_STANDARD, Engine};
use kconv_store::{Error, Result};
use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use super::figures::job::Picture;
use super::summary::Summary;
use super::tables::table::{Shown, Table};
use crate::results::Verdict;

pub struct Report<'a> {
    pub title: &'a str,
    pub notes: &'a [String],
    pub summary: Summary,
    /// Each with what it is about.
    pub verdicts: Vec<(String, &'a Verdict)>,
    pub tables: &'a [Table],
    pub pictures: Vec<Picture>,
    pub resolved: &'a str,
    /// The versions that computed the levels.
    pub builds: Vec<String>,
    /// A sweep's cases, and their folders.
    pub links: Vec<(String, String)>,
}

impl Report<'_> {
    pub fn to_html(&self) -> Result<String> {
        let verdict = |(subject, verdict): &(String, &Verdict)| {
            let (kind, finding) = verdict.finding.names();
            context!(subject => subject.as_str(), kind, finding, reason => verdict.explanation())
        };
        let table = |table: &Table| {
            let headings: Vec<_> =
                table.columns.iter().map(|column| (&column.heading, column.is_text())).collect();
            context!(
                section => Serde(table.section),
                caption => table.caption.as_str(),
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
            notes => Serde(self.notes),
            kind => self.summary.finding.map(|finding| finding.names().0),
            headline => self.summary.headline.as_str(),
            explanation => self.summary.explanation.as_str(),
            orders => Serde(&self.summary.lines),
            warnings => Serde(&self.summary.warnings),
            verdicts => self.verdicts.iter().map(verdict).collect::<Vec<_>>(),
            tables => self.tables.iter().filter(|table| table.shown != Shown::OnlyInCsv).map(table).collect::<Vec<_>>(),
            pictures => self.pictures.iter().map(picture).collect::<Vec<_>>(),
            resolved => self.resolved,
            builds => Serde(&self.builds),
            links => Serde(&self.links),
            version => env!("CARGO_PKG_VERSION"),
        );
        // The name's ending turns on HTML escaping for every value.
        let html =
            Environment::new().render_named_str("report.html", include_str!("report.html"), page);
        html.map_err(|error| Error::Failed(format!("cannot lay out the report: {error}")))
    }
}
