//! The columns of rates in a convergence table. They are no results, and the coarsest row has none.

use super::numbers::{Decimal, Written};

const NAMES: [&str; 9] =
    ["rate", "rates", "order", "orders", "eoc", "ooc", "slope", "ratio", "factor"];

fn words(name: &str) -> impl Iterator<Item = String> {
    name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

pub fn is_named_so(name: &str) -> bool {
    words(name).any(|word| NAMES.contains(&&*word)) || ["p", "r"].contains(&name.trim_matches('$'))
}

/// Whether a cell stands for no value.
pub fn is_gap(cell: &str) -> bool {
    let bare: String = words(cell).collect();
    !cell.contains(|c: char| c.is_ascii_digit())
        && ["", "na", "nan", "none", "text"].contains(&&*bare)
}

/// `before` is the column of numbers before it.
pub fn is_rate(name: &str, cells: &[Written], before: Option<&[f64]>) -> bool {
    let [first, .., last] = cells else { return false };
    // A flow rate or a pressure may lack a value too, so only these names are enough.
    let is_of_errors = |word: String| ["l", "h", "linf", "err", "error", "conv"].contains(&&*word);
    let is_surely_named = words(name).any(|word| NAMES[2..6].contains(&&*word))
        || (is_named_so(name)
            && words(name).all(|word| NAMES.contains(&&*word) || is_of_errors(word)))
        || words(name).any(|word| word == "convergence");
    let is_start = |cell: &Written| is_gap(&cell.0) || cell.value(Decimal::Point) == Some(0.0);
    let rates = match (is_start(first), is_start(last)) {
        (false, false) => return false,
        _ if is_surely_named => return true,
        (true, _) => &cells[1..],
        (_, true) => &cells[..cells.len() - 1],
    };
    // Else each must be what two neighbours in the column before give: their ratio, or its logarithm.
    let Some(errors) = before else { return false };
    let of_step = |(rate, [a, b]): (&Written, &[f64; 2])| {
        let rate = rate.values().into_iter().flatten().next().unwrap_or(f64::NAN);
        let fall = (a / b).abs().max((b / a).abs());
        [fall, fall.log2()].map(|own| (own - rate.abs()).abs() <= 0.06 * own.max(1.0))
    };
    let fits: Vec<[bool; 2]> = rates.iter().zip(errors.array_windows()).map(of_step).collect();
    let has_gap = is_gap(&first.0) || is_gap(&last.0);
    has_gap && (0..2).any(|kind| fits.iter().all(|own| own[kind]))
}
