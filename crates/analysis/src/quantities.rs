//! Single numbers on a sequence of meshes, with their error bars.

use kconv_core::mesh::Mesh;

use crate::outcome::Outcome;

/// Of the levels, from coarse to fine.
#[derive(Clone)]
pub struct Sizes {
    pub ks: Vec<f64>,
    /// The widths, or steps, in which the orders are counted.
    pub hs: Vec<f64>,
    /// The name of those.
    pub symbol: String,
    /// A table's own column of sizes if that is not `k`, or the parameter of a sequence.
    pub given: Option<(String, Vec<f64>)>,
}

impl Sizes {
    /// h is the geometric mean of the mean widths, over the axes along which the meshes are refined.
    /// `cells` has each level's counts in the domain of `mesh`.
    pub fn of_meshes(ks: Vec<f64>, mesh: &Mesh, cells: &[Vec<usize>]) -> Self {
        let is_refined =
            |&axis: &usize| cells.len() == 1 || cells.iter().any(|own| own[axis] != cells[0][axis]);
        let axes: Vec<usize> = (0..mesh.dims()).filter(is_refined).collect();
        let h = |cells: &Vec<usize>| {
            let width = |&axis: &usize| {
                let [low, high] = mesh.extent(axis);
                ((high - low) / cells[axis] as f64).powf(1.0 / axes.len() as f64)
            };
            axes.iter().map(width).product()
        };
        Self { ks, hs: cells.iter().map(h).collect(), symbol: "h".into(), given: None }
    }
}

pub struct Quantities {
    pub sizes: Sizes,
    pub each: Vec<QuantityResults>,
}

/// Of a plain table of numbers.
pub struct TableResults {
    pub title: String,
    /// The numbers as they were read.
    pub account: String,
    /// A file may hold several, each on its own meshes.
    pub series: Vec<Quantities>,
    pub outcomes: Vec<Outcome>,
    pub warnings: Vec<String>,
}

pub struct QuantityResults {
    pub name: String,
    /// Stands for it in the names of files.
    pub stem: String,
    /// Empty for a column of a table.
    pub description: String,
    pub at_end: Convergence,
    /// Whether its `where` holds nowhere on the finest level.
    pub is_empty: bool,
    /// With their times, the final one included; empty without snapshots.
    pub in_time: Vec<(f64, Convergence)>,
    /// For each level, the value in each sample; empty without an ensemble.
    pub samples: Vec<Vec<f64>>,
    /// On a reference that is neither exact nor one more level.
    pub of_reference: Option<f64>,
}

/// Each vector has one entry for each level.
#[derive(Clone)]
pub struct Convergence {
    /// In an ensemble, the means. NaN where there is none.
    pub values: Vec<f64>,
    /// Each from the levels up to its own.
    pub assessments: Vec<Assessment>,
    /// Empty without an ensemble.
    pub standard_errors: Vec<f64>,
    pub exact: Option<ExactValue>,
    /// Whether the user gave that as its limit. The assessments then rest on it.
    pub has_known_limit: bool,
}

#[derive(Clone, Copy)]
pub struct ExactValue {
    pub value: f64,
    /// What the reference's mesh leaves open.
    pub uncertainty: f64,
    /// What rounding errors in a state make of the quantity.
    pub rounding: f64,
}

impl ExactValue {
    /// Whether it is known well enough to give this value's error.
    pub fn resolves(&self, value: f64) -> bool {
        self.uncertainty <= 0.1 * (value - self.value).abs()
    }
}

/// NaN stands for a figure that does not exist.
#[derive(Clone, Copy)]
pub struct Assessment {
    pub order: f64,
    pub extrapolated: f64,
    pub gci: f64,
    pub error_bar: f64,
    /// None with fewer than three values.
    pub behaviour: Option<Behaviour>,
}

impl Assessment {
    pub const NONE: Self = Self {
        order: f64::NAN,
        extrapolated: f64::NAN,
        gci: f64::NAN,
        error_bar: f64::NAN,
        behaviour: None,
    };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Behaviour {
    Monotone,
    Oscillating,
    /// It moves one way, in steps that do not shrink steadily.
    Irregular,
    Diverging,
    AtRounding,
    /// An extremum, whose overshoot the levels share.
    BesideAJump,
}

impl Behaviour {
    pub fn name(self) -> &'static str {
        match self {
            Self::Monotone => "monotone",
            Self::Oscillating => "oscillating",
            Self::Irregular => "irregular",
            Self::Diverging => "diverging",
            Self::AtRounding => "at rounding",
            Self::BesideAJump => "beside a jump",
        }
    }
}

impl Convergence {
    /// Of the finest level.
    pub fn last(&self) -> (f64, Assessment) {
        (self.values[self.values.len() - 1], self.assessments[self.values.len() - 1])
    }
}
