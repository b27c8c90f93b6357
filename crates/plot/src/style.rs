//! The size of a figure and of its text.

use crate::font::Type;

pub const POINTS_PER_MM: f64 = 72.0 / 25.4;
pub const ONE_COLUMN_MM: f64 = 84.0;
pub const TWO_COLUMNS_MM: f64 = 174.0;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub width_mm: Option<f64>,
    pub text: Type,
}
