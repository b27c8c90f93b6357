//! The tables and figures that a study declares.

use kconv_settings::paper::{Contents, FigureSpec, TableSpec};
use kconv_store::{Error, Result};
use kconv_text::Label;

use crate::cases::Cases;
use crate::figures::job::Job;
use crate::outputs::{Outputs, PAPER};
use crate::tables::table::Table;
use crate::tables::{latex, view, write_csv};
use crate::tier::Tier;

pub fn tables(cases: Cases) -> Vec<Table> {
    let table = |spec: &TableSpec| {
        view::table(cases, spec).in_csv(&format!("{PAPER}{}.csv", spec.contents.name))
    };
    cases.paper().tables.iter().map(table).collect()
}

pub fn figures(cases: Cases<'_>) -> Vec<Job<'_>> {
    let job = |spec: &FigureSpec| {
        let Contents { name, caption, .. } = &spec.contents;
        let caption = caption.as_deref().map_or(Label::text(name), Label::tex);
        Job::declared(cases, spec.clone(), caption).at(Tier::Declared)
    };
    cases.paper().figures.iter().map(job).collect()
}

/// Fails if a column or a curve would be missing, which the levels alone can show.
pub fn require_measures(cases: Cases) -> Result<()> {
    let paper = cases.paper();
    let curves = paper.figures.iter().filter(|own| own.kind == kconv_settings::paper::Kind::Curves);
    for contents in
        paper.tables.iter().map(|own| &own.contents).chain(curves.map(|own| &own.contents))
    {
        if let Some(name) = contents.subjects.iter().find(|name| cases.measured(name).is_none()) {
            return Err(Error::Input(format!(
                "`{}` shows `{name}`, which this analysis has not measured",
                contents.name
            )));
        }
    }
    Ok(())
}

pub fn write_tables(cases: Cases, outputs: &mut Outputs) -> Result<()> {
    let tables = tables(cases);
    for (table, spec) in tables.iter().zip(&cases.paper().tables) {
        if table.rows().is_empty() {
            return Err(Error::Input(format!(
                "the table `{}` has no value on these levels",
                table.name
            )));
        }
        let label =
            spec.label.clone().unwrap_or_else(|| format!("tab:{}", latex::own_label(&table.name)));
        outputs.add(
            &format!("{PAPER}{}.tex", table.name),
            latex::booktabs(table, &table.caption, &label),
        )?;
    }
    write_csv(&tables, outputs)
}
