//! Which system a study solves.

use serde::{Deserialize, Serialize};

use crate::pressure::PressureLaw;

/// It is stored as the study's `pressure` block, which has an `a` only if it is barotropic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Equations {
    Barotropic(PressureLaw),
    Euler { gamma: f64 },
}
