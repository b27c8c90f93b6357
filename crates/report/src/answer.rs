//! The one table that supports a verdict.

use kconv_analysis::results::{CaseResults, Finding, STATISTICS};
use kconv_settings::paper::{Contents, Level, TableSpec};
use kconv_text::Label;

use crate::cases::Cases;
use crate::tables::built_in::{
    FALL_BY_CONSTRUCTION, STEPS_HIDE_THE_ORDER, errors_without_orders, steps_hide_the_order,
};
use crate::tables::table::Table;
use crate::tables::{explanations, view};

/// More variables than this are left to the other tables.
pub const MOST_VARIABLES: usize = 6;
/// More cases than this get a row each.
const MOST_COLUMNS: usize = 6;

/// The errors that say most about a case.
#[derive(Clone, Copy, PartialEq)]
pub enum Errors {
    /// In the levels' own terms, against the reference.
    Measured,
    /// The same, from the levels alone.
    Estimated,
    E1ToE6,
    /// Of an ensemble.
    Statistics,
}

impl Errors {
    pub fn of(results: &CaseResults) -> Self {
        let variable = results.leading_variable();
        let is_exact = results.sequence.has_exact_reference();
        let verdict = &results.verdicts[variable];
        let has_order = results.averaged[variable].orders.last().is_some_and(|own| own.is_finite());
        match verdict.finding {
            _ if results.ensemble.is_some() && results.sequence.chain().len() > 1 => {
                Self::Statistics
            }
            _ if verdict.cause.is_none() && has_order && !is_exact => Self::Estimated,
            _ if verdict.cause.is_none() => Self::Measured,
            Finding::TooFewLevels if is_exact || steps_hide_the_order(results, variable) => {
                Self::Measured
            }
            _ => Self::E1ToE6,
        }
    }
}

pub fn table(cases: Cases) -> Table {
    let all: Vec<Errors> = cases.results().iter().map(Errors::of).collect();
    let variable = cases.leading_variable();
    let is_sweep = matches!(cases, Cases::Sweep(_));
    let (finest, place) =
        if is_sweep { (vec![Level::Finest], " on the finest level") } else { (Vec::new(), "") };
    if all.iter().all(|own| *own == Errors::Statistics) {
        let contents = Contents {
            levels: finest,
            ..Contents::of("", STATISTICS.map(|own| format!("{variable}.{}", own.0)))
        };
        let table = view::table(cases, &TableSpec { contents, ..TableSpec::default() });
        let caption = Label::about(
            "$L^1$ differences of the statistics of @ from the level before",
            variable,
        );
        Table { caption, ..table.explained(explanations::STATISTICS) }
    } else if all.iter().all(|own| matches!(own, Errors::Measured | Errors::Estimated)) {
        in_own_terms(cases, all.contains(&Errors::Estimated))
    } else {
        let mut table = errors_without_orders(cases, variable, finest)
            .explained(explanations::ERRORS)
            .noted(FALL_BY_CONSTRUCTION);
        table.caption = Label::about("Errors of @", variable).and(place);
        let hides_order = |own: &CaseResults| steps_hide_the_order(own, own.leading_variable());
        table
            .notes
            .extend(cases.results().iter().any(hides_order).then(|| STEPS_HIDE_THE_ORDER.into()));
        table
    }
}

/// With a column for each variable, or for each case.
fn in_own_terms(cases: Cases, are_estimated: bool) -> Table {
    let sequence = &cases.first().sequence;
    let count = cases.results().len();
    let has_cases_as_columns = (2..=MOST_COLUMNS).contains(&count);
    let leading = [cases.leading_variable().to_string()];
    let variables = if has_cases_as_columns { &leading[..] } else { sequence.variables() };
    let measure = if are_estimated { "estimated_error" } else { "L1" };
    let names = variables
        .iter()
        .take(MOST_VARIABLES)
        .map(|name| (format!("{name}.{measure}"), name.clone()));
    let contents = Contents {
        levels: if count > MOST_COLUMNS { vec![Level::Finest] } else { Vec::new() },
        names: names.clone().collect(),
        ..Contents::of("", names.map(|own| own.0))
    };
    let table =
        view::table(cases, &TableSpec { contents, has_cases_as_columns, ..TableSpec::default() });
    let whose = if has_cases_as_columns { " of @" } else { "" };
    let (how, explanation) = match (are_estimated, sequence.has_exact_reference()) {
        (true, _) => ("as the levels alone suggest them".into(), explanations::ESTIMATED),
        (false, true) => (
            format!("against the exact solution {}", explanations::own_terms(sequence)),
            explanations::OWN_TERMS,
        ),
        (false, false) => (
            format!("against the reference {}", explanations::own_terms(sequence)),
            explanations::OWN_TERMS,
        ),
    };
    Table {
        caption: Label::about(&format!("$L^1$ errors{whose}, {how}"), &leading[0]),
        ..table.explained(explanation)
    }
}
