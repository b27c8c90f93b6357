//! What only all the pieces together show about where their values lie.

use std::collections::HashSet;

use super::piece::Piece;
use super::ticks::Ticks;
use crate::interpret::spacing::{is_even, mean_gap};
use crate::options::{Centring, Options};
use crate::reading::{AxisReading, Positions};

fn along(pieces: &[Piece], axis: usize) -> impl Iterator<Item = &AxisReading> {
    pieces.iter().map(move |piece| &piece.fields.reading.axes[axis])
}

/// The blocks that one plane cuts are each as thick as their own cells, which says nothing about the slice.
pub fn flatten_slice(pieces: &mut [Piece]) {
    for axis in 0..3 {
        let span = |own: &AxisReading| own.positions.span().filter(|_| own.count == 1);
        let Some(spans) = along(pieces, axis).map(span).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let [low, high] =
            spans.iter().fold(spans[0], |[low, high], own| [low.max(own[0]), high.min(own[1])]);
        if low < high && spans.iter().any(|own| *own != spans[0]) {
            for piece in pieces.iter_mut() {
                piece.fields.reading.axes[axis].positions = Positions::Unknown;
            }
        }
    }
}

/// Whether their values lie at nodes, which two pieces then share.
pub fn are_nodes(pieces: &[Piece], ticks: &[Ticks; 3], options: &Options) -> bool {
    let is_shared = |axis: usize| {
        let points = along(pieces, axis)
            .filter(|own| own.count > 1 && matches!(own.positions, Positions::Points(_)));
        let ends = points
            .filter_map(|own| own.positions.span())
            .map(|ends| ends.map(|end| ticks[axis].index(end)));
        let (lows, highs): (HashSet<usize>, HashSet<usize>) = ends.map(Into::into).unzip();
        !lows.is_disjoint(&highs)
    };
    let is_stated = pieces[0].fields.reading.is_on_nodes;
    options
        .centring
        .map_or_else(|| is_stated || (0..3).any(is_shared), |own| own == Centring::Nodes)
}

/// Of evenly spaced points.
fn spacing(own: &AxisReading) -> Option<f64> {
    let Positions::Points(points) = &own.positions else { return None };
    (points.len() > 1 && is_even(points, 0.02 * mean_gap(points))).then(|| mean_gap(points))
}

/// Whether the points of some pieces lie a whole number of times closer than those of others.
pub fn are_refined(pieces: &[Piece]) -> bool {
    (0..3).any(|axis| {
        let Some(all) = along(pieces, axis).map(spacing).collect::<Option<Vec<f64>>>() else {
            return false;
        };
        let finest = all.iter().copied().fold(f64::INFINITY, f64::min);
        let ratios = || all.iter().map(|own| own / finest);
        ratios().all(|own| (own / own.round() - 1.0).abs() < 0.01) && ratios().any(|own| own > 1.5)
    })
}

/// Evenly spaced centres give the edges of their cells.
pub fn centres_to_edges(pieces: &mut [Piece]) {
    for axis in 0..3 {
        let Some(all) = along(pieces, axis).map(spacing).collect::<Option<Vec<f64>>>() else {
            continue;
        };
        for (piece, width) in pieces.iter_mut().zip(all) {
            let own = &mut piece.fields.reading.axes[axis];
            let low = own.positions.values()[0] - 0.5 * width;
            own.positions =
                Positions::Edges((0..=own.count).map(|edge| low + edge as f64 * width).collect());
        }
    }
}

/// Whether pieces with values at their nodes leave a part of their box uncovered.
pub fn leave_a_gap(pieces: &[Piece], ticks: &[Ticks; 3]) -> bool {
    let length = |positions: &[f64]| match *positions {
        [first, .., last] => last - first,
        _ => 1.0,
    };
    let volume = |piece: &Piece| {
        piece.fields.reading.axes.iter().map(|own| length(own.positions.values())).product::<f64>()
    };
    let whole: f64 = ticks.iter().map(|own| length(&own.0)).product();
    pieces.iter().map(volume).sum::<f64>() < (1.0 - 1e-4) * whole
}
