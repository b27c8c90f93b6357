//! A run's part in its study.

use std::fmt;

use serde::{Deserialize, Serialize};

/// It is written as the run's folder under `runs/` is named. Levels sort before the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum LevelName {
    K(usize),
    Reference,
}

impl LevelName {
    pub fn is_reference(self) -> bool {
        self == Self::Reference
    }
}

impl fmt::Display for LevelName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::K(k) => out.pad(&k.to_string()),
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
        let name = text.parse().map_or(Self::Reference, Self::K);
        if name.to_string() == text { Ok(name) } else { Err("a level is misnamed") }
    }
}
