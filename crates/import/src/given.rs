//! Arrays that a program hands over, in place of files.

use std::rc::Rc;

use crate::cell_list::{CellList, Topology};
use crate::contents::{Array, Contents, shaped};
use crate::guard::Budget;
use crate::options::Options;

/// Appends all the values of an array, with its last axis fastest.
pub type Fill = Box<dyn Fn(&mut Vec<f64>) -> Result<(), String> + Send + Sync>;

/// Its values are asked for once, when its turn comes, so that only one level is ever copied.
pub struct GivenLevel {
    /// Stands for a file's path in messages.
    pub name: String,
    pub values: GivenValues,
    /// Called if it is refused because a value that counts is not finite.
    pub on_not_finite: Box<dyn Fn() + Send + Sync>,
}

pub enum GivenValues {
    Array(GivenArray),
    Cells(Box<GivenCells>),
}

pub struct GivenArray {
    pub name: String,
    pub shape: Vec<usize>,
    /// Whether they were held in single precision.
    pub is_single: bool,
    pub fill: Fill,
}

/// As in VTK.
pub struct GivenCells {
    /// With three coordinates each.
    pub points: GivenArray,
    pub types: GivenArray,
    /// Where each cell's vertices end.
    pub ends: GivenArray,
    pub vertices: GivenArray,
    /// Each has a value, or a row of components, for each cell…
    pub cell_data: Vec<GivenArray>,
    /// …or for each point.
    pub point_data: Vec<GivenArray>,
}

impl GivenLevel {
    pub(crate) fn contents(&self, options: &Options) -> Result<Contents, String> {
        let budget = Budget { file_bytes: u64::MAX, memory: options.memory };
        let (mut contents, has_singles) = match &self.values {
            GivenValues::Array(array) => {
                (Contents::new("array", vec![array.held(budget)?]), array.is_single)
            }
            GivenValues::Cells(cells) => {
                let mut floats =
                    cells.cell_data.iter().chain(&cells.point_data).chain([&cells.points]);
                (cells.contents(budget)?, floats.any(|array| array.is_single))
            }
        };
        contents.precision.has_singles = has_singles;
        Ok(contents)
    }
}

impl GivenArray {
    fn values(&self, budget: Budget) -> Result<Vec<f64>, String> {
        let mut values = budget.room(&self.shape)?;
        (self.fill)(&mut values).map(|()| values)
    }

    fn held(&self, budget: Budget) -> Result<Array, String> {
        Ok(Array::holding(&self.name, shaped(&self.shape, false, self.values(budget)?)?))
    }
}

impl GivenCells {
    fn contents(&self, budget: Budget) -> Result<Contents, String> {
        let topology = Topology {
            points: self.points.values(budget)?,
            types: self.types.values(budget)?,
            ends: self.ends.values(budget)?,
            vertices: self.vertices.values(budget)?,
        };
        let kinds = [
            (&self.cell_data, "cells", topology.types.len()),
            (&self.point_data, "points", topology.points.len() / 3),
        ];
        let mut arrays = Vec::new();
        for (fields, places, count) in kinds {
            for field in fields {
                let array = field.held(budget)?;
                if !matches!(field.shape[..], [rows] | [rows, _] if rows == count) {
                    return Err(format!(
                        "{} has the shape {:?}, and there are {count} {places}",
                        array.label(),
                        field.shape
                    ));
                }
                arrays.push(array.on_list(places == "points"));
            }
        }
        let cells = Some(Rc::new(CellList::new(topology)?));
        Ok(Contents { cells, ..Contents::new("arrays", arrays) })
    }
}
