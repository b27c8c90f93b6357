//! All the positions that the pieces of a mesh have along an axis, so that they can be compared by index.

use kconv_core::mesh::AXIS_NAMES;

use super::piece::Piece;
use crate::reading::Positions;

/// Of the smallest cell. Two pieces may give one position with other last digits.
const SLACK: f64 = 0.02;

/// Rising. Empty for an axis that has no positions.
pub struct Ticks(pub Vec<f64>);

impl Ticks {
    /// Positions that differ by `slack` at most are one.
    pub fn new(mut positions: Vec<f64>, slack: f64) -> Self {
        positions.sort_unstable_by(f64::total_cmp);
        positions.dedup_by(|later, kept| *later - *kept <= slack);
        Self(positions)
    }

    /// Of one of the positions that they were made of.
    pub fn index(&self, position: f64) -> usize {
        self.0.partition_point(|&tick| tick <= position).max(1) - 1
    }
}

pub fn of_pieces(pieces: &[Piece]) -> Result<[Ticks; 3], String> {
    let along = |axis: usize| {
        let positions = |piece: &'_ Piece| piece.fields.reading.axes[axis].positions.clone();
        let first = &pieces[0];
        let kind = std::mem::discriminant(&positions(first));
        let mut all = Vec::new();
        let mut smallest = f64::INFINITY;
        for piece in pieces {
            let own = positions(piece);
            let name = AXIS_NAMES[axis];
            if own == Positions::Unknown && piece.fields.reading.axes[axis].count > 1 {
                return Err(format!(
                    "{} and others are pieces of one mesh, but without coordinates along {name} nothing says where they lie",
                    piece.name
                ));
            } else if std::mem::discriminant(&own) != kind {
                return Err(format!(
                    "its pieces {} and {} do not give their positions along {name} in the same way",
                    first.name, piece.name
                ));
            }
            smallest = own.values().array_windows().map(|[a, b]| b - a).fold(smallest, f64::min);
            all.extend(own.values());
        }
        Ok(Ticks::new(all, if smallest.is_finite() { SLACK * smallest } else { 0.0 }))
    };
    Ok([along(0)?, along(1)?, along(2)?])
}
