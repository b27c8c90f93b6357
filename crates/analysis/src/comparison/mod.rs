//! A level's distance from another level or from an exact solution, which is taken in the level's own terms.

mod elements;
mod lattice;
mod listed;
mod tally;
mod tensor;

use kconv_settings::placement::ValueKind;
use kconv_store::Result;
use kconv_unstructured::Point;

use crate::numbers::Numbers;
use crate::sequence::{Member, Moment, Sequence};
use crate::solution::Solution;
use crate::state::{Fields, State};

/// In 1, 2 and 3 dimensions: the most cells along an axis of a picture.
const PIXELS: [usize; 3] = [1 << 16, 512, 64];

/// Of one variable.
#[derive(Clone, Copy, Default)]
pub struct Distance {
    /// In L¹, L² and L∞.
    pub norms: [f64; 3],
    /// How much of each may come from interpolation.
    pub doubts: [f64; 3],
    pub largest_at: Point,
}

pub(crate) struct Comparison {
    pub distances: Vec<Distance>,
    /// The level less the other, on few enough cells to keep. Only if it was asked for.
    pub picture: Option<Fields>,
}

#[derive(Clone, Copy)]
pub(crate) struct Level<'a> {
    pub member: &'a Member,
    /// At the final time.
    pub state: &'a State,
    pub numbers: &'a Numbers,
}

#[derive(Clone, Copy)]
pub(crate) enum Other<'a> {
    Level(Level<'a>),
    Solution(&'a Solution),
}

impl Level<'_> {
    fn is_listed(self, sequence: &Sequence) -> bool {
        !sequence.is_on_common_mesh
            && (self.member.run.own_cells.is_some() || self.numbers.kind == ValueKind::Elements)
    }

    fn cells(self) -> Result<kconv_unstructured::CellData> {
        self.member.own_cells(Moment::Final, 0)?.map_or_else(|| self.numbers.listed(self.state), Ok)
    }

    pub fn compare(
        self,
        sequence: &Sequence,
        other: Other,
        with_picture: bool,
    ) -> Result<Comparison> {
        let is_other_listed = matches!(other, Other::Level(other) if other.is_listed(sequence));
        let compare = if self.is_listed(sequence) || is_other_listed {
            listed::compare
        } else {
            tensor::compare
        };
        compare(sequence, self, other, with_picture)
    }
}
