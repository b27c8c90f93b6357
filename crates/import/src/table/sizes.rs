//! The names of a column of sizes.

const SIZE_NAMES: [&str; 4] = ["k", "h", "dt", "cells"];

/// Which of [`SIZE_NAMES`] a heading is, whatever its case and unit.
pub fn size_name(heading: &str) -> Option<&'static str> {
    let bare = heading.split(['(', '[']).next().unwrap_or_default();
    let bare = bare.replace(['$', '*', ' '], "").replace(['Δ', 'δ'], "d");
    SIZE_NAMES.into_iter().find(|name| name.eq_ignore_ascii_case(&bare))
}
