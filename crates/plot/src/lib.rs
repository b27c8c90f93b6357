//! Figures for a journal. Each is laid out once, as SVG, and rendered from that to PNG and PDF.
//!
//! Internal to kconv. Lengths are in points.
#![doc(hidden)]

mod canvas;
mod colours;
mod fields;
mod font;
mod legend;
mod lines;
mod quantise;
mod render;
mod scale;
mod style;

pub use colours::Pen;
pub use fields::{ColourScale, FieldPlot, Panel, Raster};
pub use font::Type;
pub use kconv_text::Label;
pub use lines::{Axis, LinePlot, Series};
pub use render::{Animation, Drawing};
pub use scale::extent;
pub use style::{ONE_COLUMN_MM, POINTS_PER_MM, Style, TWO_COLUMNS_MM};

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
