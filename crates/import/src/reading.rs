//! What one file was understood to hold.

use kconv_settings::rounding::Rounding;
use kconv_unstructured::{Bounds, CellData, Point};
use ndarray::{ArcArray, Ix3};

use crate::note::Note;
use crate::precision::Precision;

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
        Some([*self.values().first()?, *self.values().last()?])
    }

    pub(crate) fn values(&self) -> &[f64] {
        match self {
            Self::Unknown => &[],
            Self::Points(values) | Self::Edges(values) => values,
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
    /// Whether only habit tells it from another of its length.
    pub may_be_exchanged: bool,
}

/// Of a mesh that is a list of cells.
#[derive(Clone, Debug)]
pub struct CellSummary {
    pub dims: usize,
    pub count: usize,
    pub volume: f64,
    pub bounds: Bounds,
    /// Roughly that of the covered part.
    pub centroid: Point,
    /// The side of a cube with the volume of a typical cell: the mean, or the median if that is less.
    pub width: f64,
    /// The cell counts of the uniform mesh that each cell is a union of cells of, if there is one.
    pub lattice: Option<Vec<usize>>,
}

#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub format: String,
    pub axes: [AxisReading; 3],
    pub is_on_nodes: bool,
    /// Whether its tensor mesh came as a list of cells.
    pub was_listed: bool,
    /// Of the cells that the file lists, before any is seen to be a prism over a flat one.
    pub cell_dims: Option<usize>,
    /// Then the axes say only which are present.
    pub cells: Option<CellSummary>,
    /// As the file states them, along x, y and z.
    pub whole_nodes: Option<[usize; 3]>,
    pub is_adaptive: bool,
    /// Whether its zones leave a part of their box uncovered.
    pub has_gap: bool,
    pub time: Option<f64>,
    /// The length of the axis that one frame was taken from, if there is one.
    pub frames: Option<usize>,
    /// Where each variable came from.
    pub sources: Vec<String>,
    /// For each variable, what a NaN may stand for.
    pub missing: Vec<Option<&'static str>>,
    /// As far as the roundings do not hold it yet.
    pub precision: Precision,
    /// For each variable.
    pub roundings: Vec<Rounding>,
    pub coordinate_rounding: Rounding,
    /// Such as the order of the axes, and what was left unused.
    pub notes: Vec<Note>,
}

impl Reading {
    pub fn sizes(&self) -> Vec<usize> {
        match &self.cells {
            Some(cells) => vec![cells.count],
            None => self.present_axes().iter().map(|&axis| self.axes[axis].count).collect(),
        }
    }

    pub(crate) fn present_axes(&self) -> Vec<usize> {
        (0..3).filter(|&axis| self.axes[axis].is_present).collect()
    }

    /// Without the axes of one cell.
    pub(crate) fn dims(&self) -> usize {
        let long_axes = self.sizes().iter().filter(|&&size| size > 1).count();
        self.cells.as_ref().map_or(long_axes, |cells| cells.dims)
    }

    pub fn count(&self) -> usize {
        self.sizes().iter().product()
    }

    pub fn size_label(&self) -> String {
        kconv_text::product_label(self.sizes())
    }
}

pub struct Fields {
    pub reading: Reading,
    /// Empty for a list of cells…
    pub values: Vec<Field>,
    /// …whose coordinates are those along the present axes.
    pub cells: Option<CellData>,
}
