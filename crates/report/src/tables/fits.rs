//! Orders that are fitted to whole columns.

use kconv_stats::{FittedOrder, fit_order};
use kconv_text::order_label;

use super::table::{Column, Format, Shown, Table};
use kconv_analysis::results::Mark;

pub struct Fit {
    name: String,
    order: Option<FittedOrder>,
    /// That of any order in the column.
    mark: Option<Mark>,
}

impl Fit {
    pub fn new(name: &str, ks: &[f64], values: &[f64], marks: &[Option<Mark>]) -> Self {
        Self {
            name: name.into(),
            order: fit_order(ks, values),
            mark: marks.iter().find_map(|mark| *mark),
        }
    }

    /// An interval measures scatter and not bias, so a marked order is given without one.
    fn describe(&self) -> Option<String> {
        let fit = self.order?;
        let remark = match (self.mark, fit.interval) {
            (Some(mark), _) => mark.sign().into(),
            (None, Some([low, high])) => format!(" [{}, {}]", order_label(low), order_label(high)),
            (None, None) => String::new(),
        };
        // Joined by spaces at which no line breaks.
        Some(format!("{} {}{remark}", self.name, order_label(fit.order)).replace(' ', "\u{a0}"))
    }
}

pub fn fit_note(fits: &[Fit]) -> Option<String> {
    let parts: Vec<_> = fits.iter().filter_map(Fit::describe).collect();
    (!parts.is_empty())
        .then(|| format!("Fitted order [95% confidence interval]: {}.", parts.join(", ")))
}

pub fn fit_table(variable: &str, fits: &[Fit]) -> Table {
    let column = |key, value: fn(FittedOrder) -> Option<f64>| {
        let values = fits.iter().map(|fit| fit.order.and_then(value).unwrap_or(f64::NAN));
        Column::numbers(key, Format::General, values)
    };
    let columns = vec![
        Column::texts("error", fits.iter().map(|fit| fit.name.clone())),
        column("order", |fit| Some(fit.order)),
        column("low", |fit| Some(fit.interval?[0])),
        column("high", |fit| Some(fit.interval?[1])),
    ];
    Table::new("fitted_orders", String::new(), columns)
        .keyed("variable", variable)
        .shown(Shown::OnlyInCsv)
}
