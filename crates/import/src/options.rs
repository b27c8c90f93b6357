//! What the user says about the files.

use std::path::PathBuf;
use std::str::FromStr;

/// The name of the field in a file that holds just one.
pub const SCALAR_NAME: &str = "field";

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

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Empty for one scalar field.
    pub variables: Vec<String>,
    pub domain: Option<Vec<[f64; 2]>>,
    pub axis_order: Option<AxisOrder>,
    /// For text files, in place of a guess from their shape.
    pub layout: Option<Layout>,
    pub reference: Option<PathBuf>,
    /// With `*` and `?`; matched against a file's name or its path within the folder.
    pub pattern: Option<String>,
    /// For PyClaw; the last one by default.
    pub frame: Option<u32>,
}

impl Options {
    pub(crate) fn variable_count(&self) -> usize {
        self.variables.len().max(1)
    }
}

/// What each axis of an array means, from the first to the last: 0 to 2 are x to z.
#[derive(Clone, Debug, PartialEq)]
pub struct AxisOrder {
    pub(crate) axes: Vec<usize>,
    /// The place of the variables' axis among all axes.
    pub(crate) variables_at: usize,
}

impl FromStr for AxisOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let letters = text.to_lowercase().replace([',', ' '], "");
        let axes: Vec<usize> = letters.chars().filter_map(|letter| "xyz".find(letter)).collect();
        let variables_at = letters.find('v');
        let is_complete = !axes.is_empty() && (0..axes.len()).all(|axis| axes.contains(&axis));
        if !is_complete || letters.len() != axes.len() + usize::from(variables_at.is_some()) {
            return Err("give each axis once, such as `yx`, `xy` or `xyz`, with `v` for the variables if they are not first".into());
        }
        Ok(Self { axes, variables_at: variables_at.unwrap_or(0) })
    }
}
