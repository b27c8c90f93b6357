//! The results as a notebook shows them: the summary, the terminal's tables, and light figures.

use kconv_store::Result;

use crate::cases::Cases;
use crate::figures::{self, job};
use crate::report::{NOTEBOOK_CELL, Report};
use crate::tables::{self, table::Shown};
use crate::tier::Tier;

pub fn notebook(cases: Cases) -> Result<String> {
    let sequence = &cases.first().sequence;
    let _locks = matches!(cases, Cases::One(_)).then(|| sequence.hold()).transpose()?;
    let plots = &sequence.record.plots;
    let pictures =
        job::previews(figures::of(cases), plots, Tier::least(plots, cases.paper(), Tier::Main))?;
    let mut tables = tables::of(cases);
    tables.retain(|table| table.shown == Shown::Everywhere);
    Report::of(cases).to_html(NOTEBOOK_CELL, &tables, &pictures)
}
