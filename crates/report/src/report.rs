//! `report.html`, and its short form for a notebook. Neither needs another file or the network.

use base64::prelude::{BASE64_STANDARD, Engine};
use kconv_store::{Error, Result};
use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use super::cases::Cases;
use super::figures::job::Picture;
use super::summary::Summary;
use super::tables::table::{Section, Shown, Table};
use super::tier::Tier;
use super::{answer, paper};
use kconv_analysis::quantities::TableResults;
use kconv_analysis::results::{CaseResults, SweepResults, Verdict};
use kconv_text::{grouped, quoted_list};

pub const PAGE: &str = concat!(include_str!("html/macros.html"), include_str!("html/report.html"));
pub const NOTEBOOK_CELL: &str =
    concat!(include_str!("html/macros.html"), include_str!("html/notebook.html"));

pub struct Report<'a> {
    title: &'a str,
    notes: Vec<String>,
    summary: Summary,
    /// The declared tables, or else that of the answer.
    opening: Vec<Table>,
    /// Each with its case's label, if there is one, and its variable.
    verdicts: Vec<((String, &'a String), &'a Verdict)>,
    resolved: String,
    /// The versions that computed the levels.
    builds: Vec<String>,
    /// A sweep's cases, and their folders.
    links: Vec<(String, String)>,
}

impl<'a> Report<'a> {
    pub fn of(cases: Cases<'a>) -> Self {
        let mut opening = paper::tables(cases);
        if opening.is_empty() && cases.first().sequence.has_field() {
            opening.push(answer::table(cases));
        }
        let own = match cases {
            Cases::One(results) => Self::of_case(results),
            Cases::Sweep(results) => Self::of_sweep(results),
        };
        Self { opening, ..own }
    }

    fn of_case(results: &'a CaseResults) -> Self {
        let sequence = &results.sequence;
        let record = &results.sequence.record;
        let mut builds: Vec<_> =
            sequence.members.iter().map(|member| member.run.build.version.clone()).collect();
        builds.dedup();
        Self {
            summary: Summary::of(Cases::One(results)),
            opening: Vec::new(),
            title: &record.title,
            notes: record.notes.clone(),
            verdicts: sequence
                .variables()
                .iter()
                .map(|name| (String::new(), name))
                .zip(&results.verdicts)
                .collect(),
            resolved: record.resolved.clone(),
            builds,
            links: Vec::new(),
        }
    }

    fn of_sweep(results: &'a SweepResults) -> Self {
        let verdicts = results.labelled().flat_map(|(label, case)| {
            let name = move |variable| (format!("{label}: "), variable);
            case.sequence.variables().iter().map(name).zip(&case.verdicts)
        });
        let folders = results.record.cases.iter().map(|case| case.folder.clone());
        let links: Vec<_> = results.labelled().map(|(label, _)| label).zip(folders).collect();
        let first = &results.cases[0].sequence.record;
        Self {
            summary: Summary::of(Cases::Sweep(results)),
            opening: Vec::new(),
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
            opening: Vec::new(),
            title: &results.title,
            notes: Vec::new(),
            verdicts: Vec::new(),
            resolved: results.account.clone(),
            builds: Vec::new(),
            links: Vec::new(),
        }
    }

    /// The variables of a case that fare alike share a paragraph, which has the evidence of the first.
    fn verdicts(&self) -> Vec<Value> {
        let alike = self
            .verdicts
            .iter()
            .map(|((case, name), own)| ((case, own.finding, &own.cause), (*name, *own)));
        let paragraph = |((case, ..), all): ((&String, _, _), Vec<(&String, &Verdict)>)| {
            let (name, first) = all[0];
            let (kind, finding) = first.finding.names();
            let whose = if all.len() > 1 { format!("Take `{name}`. ") } else { String::new() };
            let subject = format!("{case}{}", quoted_list(all.iter().map(|own| own.0)));
            context!(subject, kind, finding, reason => whose + &first.explanation())
        };
        grouped(alike).into_iter().map(paragraph).collect()
    }

    pub fn to_html(
        &self,
        template: &str,
        tables: &[Table],
        pictures: &[Picture],
    ) -> Result<String> {
        let shown = tables.iter().filter(|table| table.shown != Shown::OnlyInCsv);
        let kinds = grouped(shown.map(|table| ((table.section, table.explanation), table)));
        let opening = self.opening.iter().map(|table| group(None, &[table]));
        let groups =
            opening.chain(kinds.iter().map(|((section, _), tables)| group(Some(*section), tables)));
        let has_declared = pictures.iter().any(|picture| picture.tier == Tier::Declared);
        let first = if has_declared { Tier::Declared } else { Tier::Key };
        let picture = |picture: &Picture| {
            // Base64 holds nothing that needs escaping, and escaping its slashes would bloat the page.
            let source = Value::from_safe_string(format!(
                "data:{};base64,{}",
                picture.media_type,
                BASE64_STANDARD.encode(&picture.bytes)
            ));
            context!(source, caption => picture.caption.as_str(), is_wide => picture.is_wide, is_key => picture.tier == first)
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
                    theorem => Serde(&self.summary.theorem),
        verdicts => self.verdicts(),
                    groups => groups.collect::<Vec<_>>(),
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

/// Tables of one kind, with their explanation and each shared note once. Without a section they open the report.
fn group(section: Option<Section>, tables: &[&Table]) -> Value {
    let notes = |table: &Table| [table.legends(), table.notes.clone()].concat();
    let counted = grouped(tables.iter().flat_map(|table| notes(table)).map(|note| (note, ())));
    let shared: Vec<String> =
        counted.into_iter().filter(|own| own.1.len() == tables.len()).map(|own| own.0).collect();
    let mut given = shared.clone();
    let table = |table: &&Table| {
        let headings: Vec<_> =
            table.columns.iter().map(|column| (column.whole_heading(), column.is_text())).collect();
        let mut own = notes(table);
        own.retain(|note| !given.contains(note));
        given.extend(table.legends());
        context!(caption => table.heading(), headings => Serde(headings), rows => Serde(table.rows()), notes => Serde(own))
    };
    context!(
        section => Serde(section.filter(|own| *own != Section::Published)),
        explanation => tables[0].explanation,
        tables => tables.iter().map(table).collect::<Vec<_>>(),
        notes => Serde(shared),
    )
}
