//! Text for people, and from them: numbers, lists and quotations in messages, and the reader of tables.
//!
//! Internal to kconv.
#![doc(hidden)]

mod decode;
mod label;
pub mod lines;
pub mod number;
mod spelling;
pub mod table;

pub use decode::{decode, require_utf8};
pub use label::{Label, Span};
pub use spelling::{nearest, suggestion};

/// At most `digits` significant digits, without trailing zeros, like C's `%g`.
pub fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return value.to_string();
    }
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn short(value: f64) -> String {
    significant(value, 4)
}

/// An order of convergence, with two decimals. One that rounds to zero has no sign.
pub fn order_label(order: f64) -> String {
    let label = format!("{order:.2}");
    if label == "-0.00" { "0.00".into() } else { label }
}

/// Such as `64 × 32`.
pub fn product_label(sizes: impl IntoIterator<Item = usize>) -> String {
    sizes.into_iter().map(|n| n.to_string()).collect::<Vec<_>>().join(" × ")
}

/// Such as `a, b and c`.
pub fn and_list(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.into_iter().collect();
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

/// Names in a sentence. Without their quotes, one such as `my` would be read as a word.
pub fn quoted_list(names: impl IntoIterator<Item: std::fmt::Display>) -> String {
    and_list(names.into_iter().map(|name| format!("`{name}`")))
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The subjects of which the same is said, in the order in which each statement first comes.
pub fn grouped<S: PartialEq, T>(statements: impl IntoIterator<Item = (S, T)>) -> Vec<(S, Vec<T>)> {
    let mut groups: Vec<(S, Vec<T>)> = Vec::new();
    for (statement, subject) in statements {
        match groups.iter_mut().find(|group| group.0 == statement) {
            Some(group) => group.1.push(subject),
            None => groups.push((statement, vec![subject])),
        }
    }
    groups
}

/// Each once, in the order in which it first comes.
pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    grouped(values.into_iter().map(|value| (value, ()))).into_iter().map(|own| own.0).collect()
}

/// Such as `1 step` or `3 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn bytes_label(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (size, unit) = units.into_iter().find(|&(size, _)| bytes >= size).unwrap_or((1e3, "kB"));
    format!("{} {unit}", significant(bytes / size, 3))
}

/// Foreign text made safe for a terminal: no control characters, and at most `limit` others.
pub fn excerpt(text: &str, limit: usize) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut shown: String = text.chars().take(limit).map(printable).collect();
    if text.chars().nth(limit).is_some() {
        shown.push('…');
    }
    shown
}

pub fn duration_label(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// The user's text as a message quotes it.
pub fn quoted(text: &str) -> String {
    format!("`{}`", excerpt(text, 60))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_order_has_a_minus_sign_only_if_it_shows_a_digit() {
        assert_eq!(
            [-0.004, -0.0, -0.006, 1.996].map(order_label),
            ["0.00", "0.00", "-0.01", "2.00"]
        );
    }
}
