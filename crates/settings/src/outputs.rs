//! The options of `analysis` and `plots`.

use kconv_core::mesh::AXIS_NAMES;
use kconv_core::named_values;
use serde::{Deserialize, Serialize};

use crate::averages::Averages;
use crate::options::{Kind, names, options};
use crate::quantity::Quantity;

named_values!(
    /// Whether norms are divided by the size of the domain.
    Norm { Mean = "mean", Integral = "integral" }
);
named_values!(Font { Sans = "sans", Serif = "serif" });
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

options!(AnalysisSettings {
    /// `mean` divides norms by the size of the domain, `integral` does not. Default `mean`.
    norm: Norm, Kind::Choice(names::<Norm>), flag "norm";
    /// Named numbers, each with an error bar: `integral`, `mean`, `max`, `min` or `total_variation` of a formula, with an
    /// optional `where` or `side`; `value` with `at`; or a `formula` in other quantities.
    quantities: Vec<Quantity>, Kind::Quantities, flag "quantity";
    /// A condition in x, y and z. The norms, the orders and the verdicts are then those of that part alone.
    region: Option<String>, Kind::Condition, flag "region";
    /// For weak convergence: the levels are also compared after averaging over so many boxes along each axis.
    coarse_grain: Vec<usize>, Kind::Counts(4096), flag "coarse-grain";
    /// A list of times, or a number of equally spaced ones, at which the levels are compared too.
    snapshots: Vec<f64>, Kind::Times;
    /// How the levels count in the Cesàro averages, the variances, the measures and the defects. Default: all, and equally.
    averages: Option<Averages>, Kind::Averages, flag "averages";
    /// Adds the mean over time of each level and of their average, by the trapezoidal rule through the snapshots.
    time_average: bool, Kind::Switch, flag "time-average";
    /// Exponents q ≥ 1: every error is also given in these L^q norms.
    norms: Vec<f64>, Kind::Numbers(1.0..=1e6), flag "norms";
    /// Orders s ≥ 1 of further Wasserstein distances W_s.
    wasserstein: Vec<f64>, Kind::Numbers(1.0..=1e6), flag "wasserstein";
    /// Adds the distance between the measures on (ρ, m) or (ρ, m, S), by exact optimal transport. In an
    /// ensemble of up to 1024 samples, also that between the levels' samples.
    joint: bool, Kind::Switch, flag "joint";
    /// Makes the reference a run of `scheme` on the finest mesh: on `reference.cells` if that is
    /// given, and else on the last of `meshes`.
    self_referenced: bool, Kind::Switch;
    /// Adds the Reynolds stress and the energy defect of the Cesàro averages. Default: only in a
    /// sweep over schemes for `euler`.
    defects: bool, Kind::Switch, flag "defects", needs Gas;
    /// Adds the residual of the weak form, and says which hypotheses of the convergence theorem hold.
    /// A `solver` needs `snapshots` for it.
    consistency: bool, Kind::Switch, flag "consistency", needs Gas;
    /// The axes along which a program's fields repeat, for derivatives and structure functions. Default: from `boundary`.
    periodic: Vec<String>, Kind::Choices(|| AXIS_NAMES.into()), flag "periodic";
    /// The powers p of the structure functions.
    structure_functions: Vec<f64>, Kind::Numbers(0.1..=12.0), flag "structure-functions";
    /// For an ensemble: adds W₁ between the levels' two-point marginals.
    two_point: bool, Kind::Switch, flag "two-point", needs Ensemble;
    /// Places at which to draw histograms of the measure.
    histograms: Vec<Probe>, Kind::Probes, flag "histogram";
    /// Writes the Cesàro average, the first variance and W₁ of every level as .npy.
    fields: bool, Kind::Switch, flag "fields";
    /// Writes the levels and their statistics as VTK files, for ParaView.
    vtk: bool, Kind::Switch, flag "vtk";
});

options!(PlotSettings {
    /// Writes every table and figure that kconv has, for every variable, and not only the main ones.
    all: bool, Kind::Switch, flag "all";
    /// One format or several. Default `[png, pdf]`.
    format: Vec<Format> = vec![Format::Png, Format::Pdf], Kind::Choices(names::<Format>), flag "format";
    /// The width of every figure, from 40 to 500 mm. Default: 84 mm, or 174 mm for many panels.
    width_mm: Option<f64>, Kind::Number(40.0..=500.0), flag "width";
    /// `serif` is Computer Modern, as on a LaTeX page. Default `sans`.
    font: Font = Font::Sans, Kind::Choice(names::<Font>), flag "font";
    /// In points, from 4 to 24. Default 8.
    font_size: f64 = 8.0, Kind::Number(4.0..=24.0), flag "font-size";
    /// For all fields. Default: `viridis`, and `red-blue` for signed fields.
    colour_map: Option<ColourMap>, Kind::Choice(names::<ColourMap>), flag "colour-map";
    /// The ends of the density's colour scale, or of each named variable's.
    range: Vec<(String, [f64; 2])>, Kind::Ranges, flag "range";
    /// The axis that the line cut follows. Default x, unless a field varies much more along another.
    cut_along: Option<usize>, Kind::Axis, flag "cut-along";
    /// A point on the line cut and on the slices of a 3D field. Default: the centre, unless a field
    /// vanishes there by symmetry.
    cut_through: Option<Vec<f64>>, Kind::Point, flag "cut-through";
    /// Fields to draw on every level, beside the conserved ones.
    derived: Vec<Derived>, Kind::DerivedFields, flag "derived";
    /// Fields, such as `rho` or `p`, that get a logarithmic scale wherever they are not negative.
    log_scale: Vec<String>, Kind::Fields, flag "log-scale";
    /// The curves in the figures of errors. Default: E1 to E6.
    errors: Vec<ErrorCurve>, Kind::Choices(names::<ErrorCurve>), flag "errors";
});

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ensemble {
    pub samples: usize,
}

impl Ensemble {
    pub const MOST_SAMPLES: usize = 100_000;

    /// Exact transport between N samples takes more than N² steps in each cell.
    pub fn allows_joint(self) -> Result<(), String> {
        const MOST: usize = 1024;
        if self.samples <= MOST {
            Ok(())
        } else {
            Err(format!("`joint` takes an ensemble of up to {MOST} samples"))
        }
    }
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
    /// Every q, with 1 first.
    pub fn exponents(&self) -> Vec<f64> {
        with_one_first(&self.norms)
    }

    /// Every s, with 1 first.
    pub fn orders(&self) -> Vec<f64> {
        with_one_first(&self.wasserstein)
    }

    /// Those of the weights that are set side by side.
    pub fn weight_names(&self) -> Vec<&str> {
        self.averages.as_ref().map(Averages::names).unwrap_or_default()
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

pub const NO_SNAPSHOTS: &str = "the mean over time needs `analysis.snapshots`, such as 32";

/// The name of the field in a file that holds just one.
pub const SCALAR_NAME: &str = "field";

/// Variables name files and VTK arrays, so they are kept simple.
pub fn is_variable_name(name: &str) -> bool {
    name.len() <= 40
        && name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
}
