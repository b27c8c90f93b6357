//! Tables and figures as they are declared: by a study, and by kconv for its own.

use kconv_core::named_values;
use serde::{Deserialize, Serialize};

use crate::outputs::{ColourMap, Font};

/// What a study declares. Its texts may hold simple TeX.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Paper {
    pub tables: Vec<TableSpec>,
    pub figures: Vec<FigureSpec>,
}

/// What tables and figures share. An empty list stands for the default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Contents {
    /// The stem of its files.
    pub name: String,
    pub caption: Option<String>,
    /// Full names of measures, or names of fields.
    pub subjects: Vec<String>,
    pub levels: Vec<Level>,
    pub times: Vec<Time>,
    /// By their places in the sweep.
    pub cases: Vec<usize>,
    /// What to print for a subject, or for a swept value.
    pub names: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    K(usize),
    /// Of the parameter of a sequence.
    Value(f64),
    Finest,
    Reference,
    /// All but the reference.
    Levels,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Time {
    At(f64),
    Final,
    Mean,
    All,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TableSpec {
    pub contents: Contents,
    pub label: Option<String>,
    pub has_cases_as_columns: bool,
    pub hides_orders: bool,
    pub hides_marks: bool,
    pub digits: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    #[default]
    Map,
    Cut,
    Density,
    Curves,
}

named_values!(
    /// Of a field. In an ensemble `Level` is the mean over the samples, and `Variance` is theirs. `FirstVariance`
    /// is the mean of each sample's, and `AverageVariance` the variance of the samples' Cesàro averages.
    Statistic {
        Level = "level", Average = "average", Variance = "variance", FirstVariance = "first_variance",
        Error = "error", Sample = "sample", AverageVariance = "average_variance"
    }
);
named_values!(Against { K = "k", Time = "time", Seconds = "seconds", Samples = "samples" });

/// What panels or curves run over.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Dimension {
    /// A swept key, by its place.
    Key(usize),
    Variable,
    Measure,
    Statistic,
    Weight,
    Sample,
    Level,
    Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Range {
    /// By all panels that show the same thing.
    Shared,
    Each,
    Fixed([f64; 2]),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Contours {
    Count(usize),
    At(Vec<f64>),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FigureSpec {
    pub contents: Contents,
    pub kind: Kind,
    pub show: Vec<Statistic>,
    pub samples: Vec<usize>,
    /// By their names.
    pub weights: Vec<String>,
    pub rows: Vec<Dimension>,
    pub columns: Vec<Dimension>,
    /// The curves within a panel.
    pub by: Vec<Dimension>,
    pub against: Option<Against>,
    /// The axis of a cut, or the two of a map.
    pub along: Vec<usize>,
    pub at: Option<Vec<f64>>,
    pub window: f64,
    pub bins: Option<usize>,
    /// Whether a bin's height is its probability, and not its density.
    pub has_probabilities: bool,
    pub contours: Option<Contours>,
    pub hides_colours: bool,
    pub colour_map: Option<ColourMap>,
    pub range: Option<Range>,
    pub is_log: Option<bool>,
    pub has_letters: bool,
    pub axis_labels: [Option<String>; 2],
    pub width_mm: Option<f64>,
    pub height_mm: Option<f64>,
    pub font: Option<Font>,
    pub font_size: Option<f64>,
}

/// The fields of a gas's Cesàro average that belong to no one variable.
pub const DEFECT_FIELDS: [&str; 2] = ["energy_defect", "stress_trace"];

impl Contents {
    pub fn of(name: &str, subjects: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            name: name.into(),
            subjects: subjects.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    pub fn name_for(&self, subject: &str) -> Option<&str> {
        self.names.iter().find(|own| own.0 == subject).map(|own| &*own.1)
    }
}

impl Statistic {
    /// Whether its values are of the field's own kind, and so share its range.
    pub fn is_like_its_field(self) -> bool {
        matches!(self, Self::Level | Self::Average | Self::Sample)
    }
}

impl FigureSpec {
    pub fn runs_over(&self, dimension: Dimension) -> bool {
        [&self.rows, &self.columns, &self.by].iter().any(|own| own.contains(&dimension))
    }
}

impl Paper {
    pub fn is_empty(&self) -> bool {
        self.tables.is_empty() && self.figures.is_empty()
    }

    pub fn contents(&self) -> impl Iterator<Item = &Contents> {
        self.tables
            .iter()
            .map(|own| &own.contents)
            .chain(self.figures.iter().map(|own| &own.contents))
    }

    /// The variables whose errors it shows.
    pub fn measured_variables(&self) -> Vec<String> {
        let has_errors =
            |own: &&FigureSpec| own.kind == Kind::Curves || own.show.contains(&Statistic::Error);
        let figures = self.figures.iter().filter(has_errors).map(|own| &own.contents);
        let subjects = self
            .tables
            .iter()
            .map(|own| &own.contents)
            .chain(figures)
            .flat_map(|own| &own.subjects);
        subjects.filter_map(|name| name.split('.').next()).map(String::from).collect()
    }

    /// False only for a damaged record.
    pub fn is_sound(&self) -> bool {
        let is_within =
            |value: Option<f64>, most: f64| value.is_none_or(|own| (1.0..=most).contains(&own));
        let table = |own: &TableSpec| {
            own.label.as_deref().is_none_or(is_latex_label)
                && is_within(own.digits.map(|own| own as f64), 17.0)
        };
        let figure = |own: &FigureSpec| {
            let contours =
                if let Some(Contours::Count(count)) = own.contours { Some(count) } else { None };
            let counts = [own.bins, contours].map(|count| count.map(|count| count as f64));
            let axes = if own.kind == Kind::Map { 2 } else { 1 };
            [own.width_mm, own.height_mm, own.font_size]
                .into_iter()
                .chain(counts)
                .all(|value| is_within(value, 1000.0))
                && [0, axes].contains(&own.along.len())
                && own.along.is_sorted_by(|a, b| a < b)
        };
        self.contents().all(|own| is_file_stem(&own.name))
            && self.tables.iter().all(table)
            && self.figures.iter().all(figure)
    }
}

pub fn is_file_stem(name: &str) -> bool {
    name.chars().count() <= 60
        && name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
}

pub fn is_latex_label(label: &str) -> bool {
    !label.is_empty() && label.chars().all(|c| c.is_ascii_alphanumeric() || ":-_.+=/".contains(c))
}
