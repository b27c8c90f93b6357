//! A reason to doubt a result, and one line for all the cases of a sweep that share it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::level_name::LevelName;

const MOST_NAMED_CASES: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Warning {
    /// The same for warnings that differ only in their figures.
    pub kind: String,
    /// The levels or samples concerned, such as `k = 8, 16`. Empty for the whole case.
    pub place: String,
    pub text: String,
}

impl Warning {
    pub fn new(kind: &str, text: String) -> Self {
        Self { kind: kind.into(), place: String::new(), text }
    }

    pub fn of_levels<'a>(
        kind: &str,
        names: impl IntoIterator<Item = &'a LevelName>,
        text: String,
    ) -> Self {
        Self { place: LevelName::listed(names), ..Self::new(kind, text) }
    }

    /// One that is a kind of its own.
    pub fn plain(text: &str) -> Self {
        Self::new(text, text.into())
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.place.as_str() {
            "" => write!(out, "{}", self.text),
            place => write!(out, "{place}: {}", self.text),
        }
    }
}

/// One line for each kind, which names the cases and has the last one's figures. Each warning comes
/// with its case's label, which is empty without a sweep.
pub fn lines(warnings: impl IntoIterator<Item = (String, Warning)>) -> Vec<String> {
    let mut groups: Vec<Vec<(String, Warning)>> = Vec::new();
    for (label, warning) in warnings {
        match groups.iter_mut().find(|group| group[0].1.kind == warning.kind) {
            Some(group) => group.push((label, warning)),
            None => groups.push(vec![(label, warning)]),
        }
    }
    groups.iter().map(|group| line(group)).collect()
}

fn line(group: &[(String, Warning)]) -> String {
    let (label, last) = &group[group.len() - 1];
    if label.is_empty() {
        return last.to_string();
    } else if group.len() == 1 {
        return format!("{label}, {last}");
    }
    let is_one_place = group.iter().all(|(_, own)| own.place == last.place);
    let name = |(label, own): &(String, Warning)| {
        if is_one_place { label.clone() } else { format!("{label}, {}", own.place) }
    };
    let mut cases: Vec<String> = group.iter().take(MOST_NAMED_CASES).map(name).collect();
    if group.len() > MOST_NAMED_CASES {
        cases.push(format!("and {} more cases", group.len() - MOST_NAMED_CASES));
    }
    if is_one_place && !last.place.is_empty() {
        cases.push(format!("each at {}", last.place));
    }
    let is_one_text = group.iter().all(|(_, own)| own.text == last.text);
    let whose = if is_one_text { String::new() } else { format!(" The figures are for {label}.") };
    format!("{}: {}{whose}", cases.join("; "), last.text)
}
