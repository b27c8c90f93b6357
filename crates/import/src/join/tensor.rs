//! Joins pieces that tile one tensor mesh. The values are copied, so they keep their bits.

use std::ops::Range;

use ndarray::Array3;

use super::piece::{Piece, gap, overlap};
use super::ticks::Ticks;
use crate::contents::Arrangement;
use crate::guard::Budget;
use crate::options::Options;
use crate::reading::{Fields, Positions, Reading};

const NO_PIECE: u32 = u32::MAX;

/// The places that a piece has in the whole, along x, y and z.
type Extent = [Range<usize>; 3];

/// None if the pieces have other cells where they meet, or if zones leave a gap.
pub fn joined(
    pieces: &[Piece],
    ticks: &[Ticks; 3],
    arrangement: Arrangement,
    reading: &Reading,
    options: &Options,
) -> Result<Option<Fields>, String> {
    let extents: Option<Vec<Extent>> = pieces.iter().map(|piece| extent(piece, ticks)).collect();
    let Some(extents) = extents else { return Ok(None) };
    let mut reading = reading.clone();
    for (axis, own) in reading.axes.iter_mut().enumerate() {
        own.count = extents.iter().map(|extent| extent[axis].end).max().unwrap_or(1);
        if let Positions::Points(positions) | Positions::Edges(positions) = &mut own.positions {
            positions.clone_from(&ticks[axis].0);
        }
    }
    let tiling = Tiling { pieces, extents, arrangement, reading: &reading };
    let [nx, ny, nz] = reading.axes.each_ref().map(|axis| axis.count);
    let held: usize = pieces.iter().map(|piece| piece.fields.reading.count()).sum();
    let has_edges = reading.axes.iter().any(|axis| matches!(axis.positions, Positions::Edges(_)));
    if has_edges && (held as f64) < nx as f64 * ny as f64 * nz as f64 {
        return Ok(None);
    }
    Budget { file_bytes: 8 * held as u64, memory: options.memory }.count(&[nx, ny, nz])?;
    let Some(owners) = tiling.owners([nz, ny, nx])? else { return Ok(None) };

    let mut values = Vec::new();
    for variable in 0..reading.sources.len() {
        let mut whole = Array3::zeros([nz, ny, nx]);
        for (number, (piece, [xs, ys, zs])) in pieces.iter().zip(&tiling.extents).enumerate() {
            for ((k, j, i), &value) in piece.fields.values[variable].indexed_iter() {
                let place = [zs.start + k, ys.start + j, xs.start + i];
                if owners[place] == number as u32 {
                    whole[place] = value;
                }
            }
        }
        values.push(whole.into_shared());
    }
    Ok(Some(Fields { reading, values, cells: None }))
}

/// None if another piece has a position between two of its own.
fn extent(piece: &Piece, ticks: &[Ticks; 3]) -> Option<Extent> {
    let along = |axis: usize| {
        let own = &piece.fields.reading.axes[axis];
        let Some([low, high]) = own.positions.span() else { return Some(0..1) };
        let first = ticks[axis].index(low);
        let is_run = ticks[axis].index(high) + 1 - first == own.positions.values().len();
        is_run.then_some(first..first + own.count)
    };
    Some([along(0)?, along(1)?, along(2)?])
}

struct Tiling<'a> {
    pieces: &'a [Piece],
    extents: Vec<Extent>,
    arrangement: Arrangement,
    /// Of the whole.
    reading: &'a Reading,
}

impl Tiling<'_> {
    /// The piece that each value comes from. None if zones leave a gap.
    fn owners(&self, shape: [usize; 3]) -> Result<Option<Array3<u32>>, String> {
        let mut owners = Array3::from_elem(shape, NO_PIECE);
        for (number, [xs, ys, zs]) in self.extents.iter().enumerate() {
            for (k, j) in zs.clone().flat_map(|k| ys.clone().map(move |j| (k, j))) {
                for i in xs.clone() {
                    let owner = &mut owners[[k, j, i]];
                    *owner = match *owner {
                        NO_PIECE => number,
                        earlier => self.rightful([earlier as usize, number], [i, j, k])?,
                    } as u32;
                }
            }
        }
        let Some(((k, j, i), _)) = owners.indexed_iter().find(|(_, owner)| **owner == NO_PIECE)
        else {
            return Ok(Some(owners));
        };
        if self.arrangement == Arrangement::Zones {
            return Ok(None);
        }
        let place = [i, j, k];
        let distance = |extent: &Extent| -> usize {
            let along =
                |(own, at): (&Range<usize>, usize)| at.abs_diff(at.clamp(own.start, own.end - 1));
            extent.iter().zip(place).map(along).sum()
        };
        let nearest = (0..self.pieces.len()).min_by_key(|&piece| distance(&self.extents[piece]));
        Err(gap(&self.pieces[nearest.unwrap_or(0)], &self.point(place)))
    }

    /// Which of two pieces a place belongs to that both have.
    fn rightful(&self, both: [usize; 2], place: [usize; 3]) -> Result<usize, String> {
        let [first, second] = both.map(|piece| self.depth(piece, place));
        let axes = &self.reading.axes;
        let are_nodes = axes.iter().any(|axis| matches!(axis.positions, Positions::Points(_)));
        let is_shared_node = are_nodes && first == 0 && second == 0;
        let has_ghosts = self.arrangement == Arrangement::TilesWithGhosts;
        if is_shared_node || (has_ghosts && self.extents[both[0]] != self.extents[both[1]]) {
            return Ok(both[usize::from(second > first)]);
        }
        let fault = overlap(both.map(|piece| &self.pieces[piece]), &self.point(place));
        Err(match self.arrangement {
            Arrangement::Ranks => format!("{fault}. If each has ghost cells, give --ghost"),
            _ => fault,
        })
    }

    /// How many layers of a piece lie between a place and the nearest side that faces another piece.
    fn depth(&self, piece: usize, place: [usize; 3]) -> usize {
        let mut depth = usize::MAX;
        for (axis, own) in self.extents[piece].iter().enumerate() {
            if own.start > 0 {
                depth = depth.min(place[axis] - own.start);
            }
            if own.end < self.reading.axes[axis].count {
                depth = depth.min(own.end - 1 - place[axis]);
            }
        }
        depth
    }

    fn point(&self, place: [usize; 3]) -> Vec<f64> {
        let along = |(axis, index): (usize, usize)| match &self.reading.axes[axis].positions {
            Positions::Unknown => None,
            Positions::Points(points) => Some(points[index]),
            Positions::Edges(edges) => Some(0.5 * (edges[index] + edges[index + 1])),
        };
        place.into_iter().enumerate().filter_map(along).collect()
    }
}
