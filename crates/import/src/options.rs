//! What the user says about the files.

use std::path::PathBuf;
use std::str::FromStr;

use kconv_core::mesh::AXIS_NAMES;

pub use kconv_settings::outputs::SCALAR_NAME;

use crate::numbers::NumberType;
use crate::shape::{AxisOrder, Shape};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Empty for one scalar field.
    pub variables: Vec<Variable>,
    pub coordinates: Option<Coordinates>,
    pub domain: Option<Vec<[f64; 2]>>,
    pub axis_order: Option<AxisOrder>,
    pub layout: Option<Layout>,
    pub shape: Option<Shape>,
    /// At each end: one count for all axes, or one for each.
    pub ghost: Vec<usize>,
    pub centring: Option<Centring>,
    pub binary: Option<NumberType>,
    pub reference: Option<PathBuf>,
    /// With `*` and `?`; matched against a file's name or its path within the folder.
    pub pattern: Option<String>,
    pub frame: Option<u32>,
    pub time: Option<f64>,
    /// Whether each level's last state counts, whatever its time.
    pub is_steady: bool,
    /// Whether files of one size are samples.
    pub is_ensemble: bool,
    /// The cell counts of the mesh that lists of cells are averaged onto: one, or one for each axis.
    pub onto: Vec<usize>,
    /// Of each file: its k, or its cell width.
    pub sizes: Vec<f64>,
    /// Whether those are values of a parameter instead, which falls to 0.
    pub has_parameter: bool,
    /// Whether formulas are the reference, so that the finest file is a level too.
    pub has_formula_reference: bool,
    /// The bytes that reading may take.
    pub memory: Option<f64>,
}

impl Options {
    pub(crate) fn variable_count(&self) -> usize {
        self.variables.len().max(1)
    }

    pub fn has_sample_axis(&self) -> bool {
        self.axis_order.as_ref().is_some_and(|order| order.1)
    }

    /// Along the file's first, second or third axis.
    pub(crate) fn ghost_cells(&self, axis: usize) -> usize {
        match self.ghost[..] {
            [all] => all,
            _ => self.ghost.get(axis).copied().unwrap_or(0),
        }
    }
}

/// `rho`, or `rho=dens`.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    /// A name in the file, or a number from 1.
    pub source: Option<String>,
}

impl From<&str> for Variable {
    fn from(text: &str) -> Self {
        let (name, source) =
            text.split_once('=').map_or((text, None), |(name, source)| (name, Some(source)));
        Self { name: name.trim().into(), source: source.map(|source| source.trim().into()) }
    }
}

/// For each axis that has one, the name or the number of its coordinate.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Coordinates(pub Vec<(usize, String)>);

impl FromStr for Coordinates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut all: Vec<(usize, String)> = Vec::new();
        if text == "none" {
            return Ok(Self(all));
        }
        for (place, part) in text.split(',').enumerate() {
            let (axis, source) = match part.split_once('=') {
                Some((name, source)) => {
                    (AXIS_NAMES.iter().position(|axis| *axis == name.trim()), source)
                }
                None => (Some(place).filter(|place| *place < 3), part),
            };
            match axis.filter(|axis| {
                all.iter().all(|other| other.0 != *axis) && !source.trim().is_empty()
            }) {
                Some(axis) => all.push((axis, source.trim().into())),
                None => {
                    return Err(
                        "give each axis once, as in `r,z`, `2,1` or `y=1,x=2`; or `none`".into()
                    );
                }
            }
        }
        all.sort();
        Ok(Self(all))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Table,
    Matrix,
}

impl FromStr for Layout {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "table" => Ok(Self::Table),
            "matrix" => Ok(Self::Matrix),
            _ => Err("expected table or matrix".into()),
        }
    }
}

/// Where the values lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Centring {
    Cells,
    /// At both ends of the domain, and between.
    Nodes,
    /// Without the high end, as on a Fourier grid…
    PeriodicNodes,
    /// …or without the low end.
    UpperNodes,
}

impl FromStr for Centring {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().replace('_', "-").as_str() {
            "cells" => Ok(Self::Cells),
            "nodes" => Ok(Self::Nodes),
            "periodic-nodes" => Ok(Self::PeriodicNodes),
            "upper-nodes" => Ok(Self::UpperNodes),
            _ => Err("expected cells, nodes, periodic-nodes or upper-nodes".into()),
        }
    }
}
