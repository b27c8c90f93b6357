//! A run's part in its study.

use std::fmt;

use serde::{Deserialize, Serialize};

/// It is written as the run's folder under `runs/` is named.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum LevelName {
    K(usize),
    /// Of a sequence over a parameter: its name, and the value as it is printed.
    Value(String, String),
    Reference,
}

impl LevelName {
    pub fn is_reference(&self) -> bool {
        *self == Self::Reference
    }

    /// Such as `k = 8, 16, reference`.
    pub fn listed<'a>(names: impl IntoIterator<Item = &'a Self>) -> String {
        let word = |(place, name): (usize, &Self)| match name {
            Self::K(k) if place == 0 => format!("k = {k}"),
            Self::Value(parameter, value) if place == 0 => format!("{parameter} = {value}"),
            Self::Value(_, value) => value.clone(),
            _ => name.to_string(),
        };
        names.into_iter().enumerate().map(word).collect::<Vec<_>>().join(", ")
    }

    /// Such as `k = 8`.
    pub fn label(&self) -> String {
        Self::listed([self])
    }

    /// Whether a user means it by this: its own name, or the value alone.
    pub fn answers_to(&self, typed: &str) -> bool {
        let number = |text: &str| text.trim().parse::<f64>().ok();
        match self {
            Self::Value(parameter, value) => {
                let rest = typed.strip_prefix(parameter).and_then(|rest| rest.strip_prefix('='));
                number(rest.unwrap_or(typed)) == number(value)
            }
            _ => typed.eq_ignore_ascii_case(&self.to_string()),
        }
    }
}

impl fmt::Display for LevelName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::K(k) => out.pad(&k.to_string()),
            Self::Value(parameter, value) => out.pad(&format!("{parameter}={value}")),
            Self::Reference => out.pad("reference"),
        }
    }
}

impl From<LevelName> for String {
    fn from(name: LevelName) -> Self {
        name.to_string()
    }
}

impl TryFrom<String> for LevelName {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let name = match text.split_once('=') {
            Some((parameter, value))
                if !parameter.contains(['/', '\\', '\0']) && value.parse::<f64>().is_ok() =>
            {
                Self::Value(parameter.into(), value.into())
            }
            _ => text.parse().map_or(Self::Reference, Self::K),
        };
        if name.to_string() == text { Ok(name) } else { Err("a level is misnamed") }
    }
}
