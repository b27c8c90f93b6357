//! Figures for a journal. Each is laid out once, as SVG, and rendered from that to PNG and PDF.
//!
//! Internal to kconv. Lengths are in points.
#![doc(hidden)]

mod canvas;
mod colours;
mod fields;
mod label;
mod legend;
mod lines;
mod render;
mod scale;

pub use colours::Pen;
pub use fields::{ColourScale, FieldPlot, Panel, Raster};
pub use label::Label;
pub use lines::{Axis, LinePlot, Series};
pub use render::{Animation, DPI, Drawing};

pub const POINTS_PER_MM: f64 = 72.0 / 25.4;
pub const ONE_COLUMN_MM: f64 = 84.0;
pub const TWO_COLUMNS_MM: f64 = 174.0;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub width_mm: Option<f64>,
    pub font_size: f64,
}

pub enum Figure {
    Lines(LinePlot),
    Fields(FieldPlot),
}

impl Figure {
    pub fn draw(&self, style: Style) -> Result<Drawing, String> {
        Drawing::new(match self {
            Self::Lines(plot) => plot.draw(style),
            Self::Fields(plot) => plot.draw(style)?,
        })
    }
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let [low, high] = finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    });
    (low <= high).then_some([low, high])
}
