//! Orders that are fitted to whole columns.

use kconv_analysis::measures::{Series, When};
use kconv_analysis::results::CaseResults;
use kconv_stats::{FittedOrder, fit_order};
use kconv_text::order_label;

use super::built_in::E1_TO_E6;
use super::table::{Column, Format, Table};

/// With the name that the fit has in files.
fn fit<'a>(
    results: &'a CaseResults,
    subject: &str,
    name: &str,
) -> Option<(String, &'a Series, Option<FittedOrder>)> {
    let series = results.measures.named(&format!("{subject}.{name}"))?.at(When::Final)?;
    let is_step = name == "level_difference";
    let left_out =
        if name.starts_with('E') && name != "E1" { results.sequence.summation().first } else { 0 };
    let rows = left_out.max(is_step.into())..series.values.len();
    let order = fit_order(&results.sequence.chain_ks()[rows.clone()], &series.values[rows]);
    Some((if is_step { "differences".into() } else { name.replace('_', " ") }, series, order))
}

pub fn note(results: &CaseResults, subject: &str, names: &[&str]) -> Option<String> {
    let describe = |name: &&str| {
        let (name, series, fit) =
            fit(results, subject, name).filter(|own| own.1.noise.is_empty())?;
        // An interval measures scatter and not bias, so a marked order is given without one.
        let remark = match (series.marks.orders.iter().find_map(|mark| *mark), fit?.interval) {
            (Some(mark), _) => mark.sign().into(),
            (None, Some([low, high])) => format!(" [{}, {}]", order_label(low), order_label(high)),
            (None, None) => String::new(),
        };
        // Joined by spaces at which no line breaks.
        Some(format!("{name} {}{remark}", order_label(fit?.order)).replace(' ', "\u{a0}"))
    };
    let parts: Vec<_> = names.iter().filter_map(describe).collect();
    (!parts.is_empty())
        .then(|| format!("Fitted order [95% confidence interval]: {}.", parts.join(", ")))
}

pub fn table(results: &CaseResults, variable: &str) -> Table {
    let names = E1_TO_E6.into_iter().chain(["level_difference"]);
    let fits: Vec<_> = names.filter_map(|name| fit(results, variable, name)).collect();
    let column = |key, value: fn(FittedOrder) -> Option<f64>| {
        Column::numbers(
            key,
            Format::General,
            fits.iter().map(|fit| fit.2.and_then(value).unwrap_or(f64::NAN)),
        )
    };
    let columns = vec![
        Column::texts("error", fits.iter().map(|fit| fit.0.clone())),
        column("order", |fit| Some(fit.order)),
        column("low", |fit| Some(fit.interval?[0])),
        column("high", |fit| Some(fit.interval?[1])),
    ];
    Table::for_programs("tables/fitted_orders.csv", columns).keyed("variable", variable)
}
