//! What a sequence refines, if that is not the mesh.

use kconv_core::level_name::LevelName;
use kconv_text::significant;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// A defined name, or a dotted key.
    pub name: String,
    /// Without bound, as a Reynolds number does. Else it falls to 0.
    pub grows: bool,
}

impl Parameter {
    /// The values, as they were typed, tell which way it goes.
    pub fn of(name: &str, values: &[f64]) -> Result<Self, String> {
        let is_plain = |c: char| c.is_alphanumeric() || "_.".contains(c);
        if !(1..=60).contains(&name.chars().count()) || !name.chars().all(is_plain) {
            return Err("a parameter's name has up to 60 letters, digits, `_` and `.`".into());
        } else if !values.iter().all(|&value| value == 0.0 || (1e-100..=1e100).contains(&value)) {
            return Err("the values must be positive, or the limit 0".into());
        }
        let labels: Vec<String> = values.iter().map(|&value| Self::label(value)).collect();
        if let Some(place) = (1..labels.len()).find(|&own| labels[..own].contains(&labels[own])) {
            return Err(format!("the value {} is repeated", labels[place]));
        }
        let falls = values.is_sorted_by(|a, b| a > b) || values.iter().all(|&value| value <= 1.0);
        if !(falls || values.is_sorted() && values[0] >= 1.0) {
            return Err(
                "list the values from coarse to fine: falling toward 0, or rising from 1 or more"
                    .into(),
            );
        }
        Ok(Self { name: name.into(), grows: !falls })
    }

    /// What k is to a mesh: it rises along the sequence, and orders are counted in it.
    pub fn fineness(&self, value: f64) -> f64 {
        if self.grows { value } else { value.recip() }
    }

    pub fn value(&self, fineness: f64) -> f64 {
        self.fineness(fineness)
    }

    pub fn label(value: f64) -> String {
        significant(value, 6)
    }

    pub fn level(&self, value: f64) -> LevelName {
        LevelName::Value(self.name.clone(), Self::label(value))
    }
}
