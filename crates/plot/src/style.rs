//! The size of a figure and of its text.

use crate::font::Type;

pub const POINTS_PER_MM: f64 = 72.0 / 25.4;
pub const ONE_COLUMN_MM: f64 = 84.0;
pub const TWO_COLUMNS_MM: f64 = 174.0;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub width_mm: Option<f64>,
    /// Line plots fill it. Maps keep their aspect, and stay within it.
    pub height_mm: Option<f64>,
    pub text: Type,
    /// Finer rasters are thinned to about this.
    pub dpi: f64,
}

impl Style {
    pub const PRINT_DPI: f64 = 300.0;
    pub const SCREEN_DPI: f64 = 130.0;

    /// In points.
    pub(crate) fn width(self, is_wide: bool) -> f64 {
        self.width_mm.unwrap_or(if is_wide { TWO_COLUMNS_MM } else { ONE_COLUMN_MM })
            * POINTS_PER_MM
    }
}
