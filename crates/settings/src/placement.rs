//! What the numbers of another solver's level are, and where they lie.

use kconv_core::named_values;
use serde::{Deserialize, Serialize};

use crate::rounding::Rounding;

named_values!(
    /// `Elements` are the nodal values of a finite element function of first order.
    ValueKind { Averages = "averages", Points = "points", Elements = "elements" }
);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// Unless the user says otherwise. In a list of cells, each variable's own place decides.
    pub values: ValueKind,
    /// For each axis of a tensor mesh. None for the centres of its cells.
    pub points: Vec<Option<Vec<f64>>>,
    /// Whether neither a coordinate nor the user said where they lie.
    pub is_assumed: bool,
    /// Axes of one length, whose order nothing but habit gave.
    pub open_axes: Vec<usize>,
    /// For each variable.
    pub roundings: Vec<Rounding>,
    /// The share of the domain's volume that the rounding of the coordinates leaves open.
    pub volume_rounding: f64,
}
