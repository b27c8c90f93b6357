//! The validated `analysis` and `plots` blocks, which a results folder keeps.

use std::ops::RangeInclusive;

use kconv_core::named_values;
use serde::{Deserialize, Serialize};

use crate::quantity::Quantity;

named_values!(
    /// Whether norms are divided by the size of the domain.
    Norm { Mean = "mean", Integral = "integral" }
);
named_values!(Format { Png = "png", Pdf = "pdf", Svg = "svg" });
named_values!(
    /// What the figures of errors can show.
    ErrorCurve { E1 = "E1", E2 = "E2", E3 = "E3", E4 = "E4", E5 = "E5", E6 = "E6", L1 = "L1", L2 = "L2", Linf = "Linf" }
);
named_values!(
    /// A field that follows from the stored ones.
    Derived { U = "u", V = "v", W = "w", Speed = "speed", Pressure = "p", Vorticity = "vorticity", Schlieren = "schlieren" }
);
named_values!(ColourMap {
    Viridis = "viridis", Cividis = "cividis", Inferno = "inferno", Magma = "magma",
    Plasma = "plasma", Turbo = "turbo", Greys = "greys", Blues = "blues", RedBlue = "red-blue",
    PurpleOrange = "purple-orange"
});

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AnalysisSettings {
    pub norm: Norm,
    /// The times of the stored states before the final one, from 0 on; or none.
    pub snapshots: Vec<f64>,
    /// Further exponents q for the L^q norms.
    pub norms: Vec<f64>,
    /// Further orders s for the Wasserstein distances.
    pub wasserstein: Vec<f64>,
    pub joint: bool,
    pub defects: bool,
    pub histograms: Vec<Probe>,
    pub fields: bool,
    pub vtk: bool,
    /// These two are for ensembles. The powers p.
    pub structure_functions: Vec<f64>,
    pub two_point: bool,
    pub quantities: Vec<Quantity>,
    /// A condition, as it was typed.
    pub region: Option<String>,
    /// Numbers of boxes along each axis, rising.
    pub coarse_grain: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ensemble {
    pub samples: usize,
}

impl Ensemble {
    pub const MOST_SAMPLES: usize = 100_000;
}

impl Derived {
    pub const PRIMITIVE: [Self; 4] = [Self::U, Self::V, Self::W, Self::Pressure];

    /// Whether a flow with this many components of the velocity has it.
    pub fn exists_with(self, components: usize) -> bool {
        self.axis().is_none_or(|axis| axis < components)
            && (self != Self::Vorticity || components > 1)
    }

    /// Of a component of the velocity.
    pub fn axis(self) -> Option<usize> {
        [Self::U, Self::V, Self::W].iter().position(|component| *component == self)
    }
}

impl AnalysisSettings {
    /// For both q and s.
    pub const EXPONENTS: RangeInclusive<f64> = 1.0..=1e6;

    pub const MOST_BOXES: usize = 4096;

    pub const POWERS: RangeInclusive<f64> = 0.1..=12.0;

    /// Every q, with 1 first.
    pub fn exponents(&self) -> Vec<f64> {
        with_one_first(&self.norms)
    }

    /// Every s, with 1 first.
    pub fn orders(&self) -> Vec<f64> {
        with_one_first(&self.wasserstein)
    }

    pub fn has_further_norms(&self) -> bool {
        !(self.norms.is_empty() && self.wasserstein.is_empty())
    }
}

fn with_one_first(more: &[f64]) -> Vec<f64> {
    [1.0].into_iter().chain(more.iter().copied().filter(|&value| value != 1.0)).collect()
}

/// A point, or a window around it, at which the measure is shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Probe {
    pub at: Vec<f64>,
    /// The window's side; zero for a point.
    pub window: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PlotSettings {
    pub formats: Vec<Format>,
    /// The width of every figure. Without it, each takes one or two journal columns.
    pub width_mm: Option<f64>,
    pub font_size: f64,
    pub colour_map: Option<ColourMap>,
    /// The ends of the colour scale, for the variables that are named.
    pub ranges: Vec<(String, [f64; 2])>,
    /// The axis that the line cut runs along; if none, one along which the solution varies.
    pub cut_along: Option<usize>,
    /// The point that the line cut and the slices pass through; if none, one at which they show something.
    pub cut_through: Option<Vec<f64>>,
    /// The fields that get a logarithmic scale.
    pub log_scale: Vec<String>,
    /// Those that are drawn on all levels, as the stored ones are.
    pub derived: Vec<Derived>,
    /// None means E1 to E6.
    pub errors: Vec<ErrorCurve>,
}

impl PlotSettings {
    pub const WIDTHS_MM: RangeInclusive<f64> = 40.0..=500.0;
    pub const FONT_SIZES: RangeInclusive<f64> = 4.0..=24.0;
}

impl Default for PlotSettings {
    fn default() -> Self {
        Self {
            formats: vec![Format::Png, Format::Pdf],
            width_mm: None,
            font_size: 8.0,
            colour_map: None,
            ranges: Vec::new(),
            cut_along: None,
            cut_through: None,
            log_scale: Vec::new(),
            derived: Vec::new(),
            errors: Vec::new(),
        }
    }
}

/// The cases of a sweep that differ in these keys alone are compared as schemes.
pub const SCHEME_KEYS: [&str; 10] = [
    "scheme",
    "scheme.name",
    "scheme.reconstruction",
    "scheme.integrator",
    "scheme.epsilon",
    "scheme.alpha",
    "viscosity.shear",
    "viscosity.bulk",
    "viscosity.conductivity",
    "viscosity.prandtl",
];

/// The name of the field in a file that holds just one.
pub const SCALAR_NAME: &str = "field";

/// Variables name files and VTK arrays, so they are kept simple.
pub fn is_variable_name(name: &str) -> bool {
    name.len() <= 40
        && name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
}
