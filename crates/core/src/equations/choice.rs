//! Which system a study solves.

use serde::{Deserialize, Serialize};

use crate::pressure::PressureLaw;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "system", rename_all = "kebab-case")]
pub enum Equations {
    Barotropic(PressureLaw),
    Euler { gamma: f64 },
}
