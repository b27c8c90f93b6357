//! What one file was understood to hold.

use ndarray::{ArcArray, Ix3};

use crate::note::Note;

/// One variable, along z, y and x.
pub type Field = ArcArray<f64, Ix3>;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Positions {
    #[default]
    Unknown,
    /// One for each value, rising: cell centres or nodes.
    Points(Vec<f64>),
    Edges(Vec<f64>),
}

impl Positions {
    /// The first and the last.
    pub(crate) fn span(&self) -> Option<[f64; 2]> {
        match self {
            Self::Unknown => None,
            Self::Points(values) | Self::Edges(values) => Some([*values.first()?, *values.last()?]),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct AxisReading {
    /// 1 if the file does not have this axis.
    pub count: usize,
    pub is_present: bool,
    pub positions: Positions,
    /// The column or array that the positions came from.
    pub source: Option<String>,
    /// Whether a name, or the user, vouches that this is an axis of space.
    pub is_vouched_for: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub format: String,
    pub axes: [AxisReading; 3],
    pub is_on_nodes: bool,
    pub time: Option<f64>,
    /// The length of the axis that one frame was taken from, if there is one.
    pub frames: Option<usize>,
    /// Where each variable came from.
    pub sources: Vec<String>,
    /// Such as the order of the axes, and what was left unused.
    pub notes: Vec<Note>,
    pub warnings: Vec<String>,
}

impl Reading {
    pub fn sizes(&self) -> Vec<usize> {
        self.axes.iter().filter(|axis| axis.is_present).map(|axis| axis.count).collect()
    }

    pub fn count(&self) -> usize {
        self.sizes().iter().product()
    }

    pub fn size_label(&self) -> String {
        kconv_core::text::product_label(self.sizes())
    }
}

pub struct Fields {
    pub reading: Reading,
    pub values: Vec<Field>,
}
