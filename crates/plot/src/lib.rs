//! Figures for a journal. Each is laid out once, as SVG, and rendered from that to PNG and PDF.
//!
//! Internal to kconv. Lengths are in points.
#![doc(hidden)]

mod canvas;
mod colour_scale;
mod colours;
mod contours;
mod fields;
mod font;
mod grid;
mod legend;
mod lines;
mod render;
mod scale;
mod style;

pub use colour_scale::{ColourScale, Contours};
pub use colours::Pen;
pub use fields::{FieldPlot, Panel, Raster};
pub use font::Type;
pub use grid::Grid;
pub use kconv_text::Label;
pub use lines::{Axis, LinePlot, Series};
pub use render::{Animation, Drawing};
pub use scale::extent;
pub use style::{ONE_COLUMN_MM, POINTS_PER_MM, Style, TWO_COLUMNS_MM};

pub enum Figure {
    Lines(Grid<LinePlot>),
    Fields(FieldPlot),
}

impl Figure {
    pub fn draw(&self, style: Style) -> Result<Drawing, String> {
        let (svg, size) = match self {
            Self::Lines(grid) => lines::draw(grid, style),
            Self::Fields(plot) => plot.draw(style)?,
        };
        Ok(Drawing::new(svg, size))
    }
}
