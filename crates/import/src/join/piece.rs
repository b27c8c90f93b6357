//! One piece of a mesh, and what to say if it does not fit the others.

use kconv_core::mesh::point_label;

use crate::reading::Fields;

pub struct Piece {
    /// In messages.
    pub name: String,
    pub fields: Fields,
}

pub fn overlap(pieces: [&Piece; 2], place: &[f64]) -> String {
    format!(
        "its pieces {} and {} overlap at {}",
        pieces[0].name,
        pieces[1].name,
        point_label(place)
    )
}

pub fn gap(beside: &Piece, place: &[f64]) -> String {
    format!("a piece is missing beside {}: none covers {}", beside.name, point_label(place))
}
