//! Joins pieces whose cells differ in size, as a list of boxes. The finest cell that covers a place counts.
//!
//! Boxes are ranges of ticks, so that they are cut and compared exactly.

use std::collections::HashMap;
use std::ops::Range;

use kconv_unstructured::{Bounds, CellData, CellMesh, Variable};

use super::piece::{Piece, gap, overlap};
use super::ticks::Ticks;
use crate::contents::Arrangement;
use crate::reading::{Fields, Positions, Reading};

/// Cells whose volumes differ by a smaller factor are of one level.
const SAME_LEVEL: f64 = 1.2;

#[derive(Clone)]
struct IndexBox([Range<usize>; 3]);

impl IndexBox {
    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a.start < b.end && b.start < a.end)
    }

    fn size(&self) -> u128 {
        self.0.iter().map(|range| range.len() as u128).product()
    }

    /// Adds the boxes that are left of it.
    fn without(mut self, other: &Self, rest: &mut Vec<Self>) {
        if !self.meets(other) {
            return rest.push(self);
        }
        for (axis, cut) in other.0.iter().enumerate() {
            let own = self.0[axis].clone();
            for outside in [own.start..cut.start, cut.end..own.end] {
                if !outside.is_empty() {
                    self.0[axis] = outside;
                    rest.push(self.clone());
                }
            }
            self.0[axis] = own.start.max(cut.start)..own.end.min(cut.end);
        }
    }
}

fn without(boxes: Vec<IndexBox>, other: &IndexBox) -> Vec<IndexBox> {
    let mut rest = Vec::new();
    for own in boxes {
        own.without(other, &mut rest);
    }
    rest
}

struct Patch<'a> {
    piece: &'a Piece,
    /// The ticks that its edges are, along x, y and z.
    edges: [Vec<usize>; 3],
    whole: IndexBox,
    cell_volume: f64,
}

impl<'a> Patch<'a> {
    fn new(piece: &'a Piece, ticks: &[Ticks; 3]) -> Result<Self, String> {
        let mut edges = [vec![0, 1], vec![0, 1], vec![0, 1]];
        let mut cell_volume = 1.0;
        for (axis, own) in piece.fields.reading.axes.iter().enumerate() {
            match &own.positions {
                Positions::Unknown => {}
                Positions::Edges(own) => {
                    edges[axis] = own.iter().map(|&edge| ticks[axis].index(edge)).collect();
                    cell_volume *= (own[own.len() - 1] - own[0]) / (own.len() - 1) as f64;
                }
                Positions::Points(_) => {
                    return Err(format!(
                        "{} does not fit the other pieces as a part of one tensor mesh. Then it needs values in cells, and the edges of those",
                        piece.name
                    ));
                }
            }
        }
        let whole = IndexBox(edges.each_ref().map(|own| own[0]..own[own.len() - 1]));
        Ok(Self { piece, edges, whole, cell_volume })
    }

    fn cell(&self, place: [usize; 3]) -> IndexBox {
        IndexBox(
            [0, 1, 2].map(|axis| self.edges[axis][place[axis]]..self.edges[axis][place[axis] + 1]),
        )
    }

    fn cells_meeting(&self, other: &IndexBox) -> impl Iterator<Item = [usize; 3]> + use<> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let edges = &self.edges[axis];
            let first = edges[1..].partition_point(|&edge| edge <= other.0[axis].start);
            first..edges[..edges.len() - 1].partition_point(|&edge| edge < other.0[axis].end)
        });
        let rows = zs.flat_map(move |k| ys.clone().map(move |j| (j, k)));
        rows.flat_map(move |(j, k)| xs.clone().map(move |i| [i, j, k]))
    }
}

pub fn joined(
    pieces: &[Piece],
    ticks: &[Ticks; 3],
    arrangement: Arrangement,
    mut reading: Reading,
) -> Result<Fields, String> {
    let patches = pieces.iter().map(|piece| Patch::new(piece, ticks));
    let patches: Vec<Patch> = patches.collect::<Result<_, _>>()?;
    let axes: Vec<usize> = (0..3).filter(|&axis| ticks[axis].0.len() > 2).collect();
    let bounds = |own: &IndexBox| {
        let corner = |index: fn(&Range<usize>) -> usize| {
            let along = |&axis: &usize| ticks[axis].0[index(&own.0[axis])];
            [0, 1, 2].map(|place| axes.get(place).map_or(0.0, along))
        };
        Bounds { low: corner(|range| range.start), high: corner(|range| range.end) }
    };
    let centre = |own: &IndexBox| bounds(own).centre()[..axes.len()].to_vec();

    let covers = covers(&patches, arrangement).map_err(|[a, b]| {
        let common = [0, 1, 2].map(|axis| {
            let [a, b] = [&a.whole.0[axis], &b.whole.0[axis]];
            a.start.max(b.start)..a.end.min(b.end)
        });
        overlap([a.piece, b.piece], &centre(&IndexBox(common)))
    })?;
    if axes.is_empty() {
        return Err("its pieces have no coordinates".into());
    }
    let mut mesh = CellMesh::new(axes.len(), Vec::new());
    let mut variables =
        vec![Variable { is_on_points: false, values: Vec::new() }; reading.sources.len()];
    let mut covered = 0;
    for (patch, covers) in patches.iter().zip(covers) {
        let mut cut: HashMap<[usize; 3], Vec<IndexBox>> = HashMap::new();
        for cover in covers {
            for place in patch.cells_meeting(cover) {
                let rest = cut.entry(place).or_insert_with(|| vec![patch.cell(place)]);
                *rest = without(std::mem::take(rest), cover);
            }
        }
        for place @ [i, j, k] in patch.cells_meeting(&patch.whole) {
            let whole = [patch.cell(place)];
            for part in cut.get(&place).map_or(&whole[..], Vec::as_slice) {
                covered += part.size();
                mesh.push_box(bounds(part));
                for (variable, field) in variables.iter_mut().zip(&patch.piece.fields.values) {
                    variable.values.push(field[[k, j, i]]);
                }
            }
        }
    }
    let domain = IndexBox(ticks.each_ref().map(|own| 0..own.0.len().max(2) - 1));
    reading.has_gap = covered < domain.size();
    if reading.has_gap && arrangement != Arrangement::Zones {
        let hole = &patches.iter().fold(vec![domain], |rest, own| without(rest, &own.whole))[0];
        let around = IndexBox(hole.0.clone().map(|own| own.start.saturating_sub(1)..own.end + 1));
        let beside = patches.iter().find(|patch| patch.whole.meets(&around)).unwrap_or(&patches[0]);
        return Err(gap(beside.piece, &centre(hole)));
    }
    for (axis, own) in reading.axes.iter_mut().enumerate() {
        *own = Default::default();
        own.is_present = axes.contains(&axis);
    }
    reading.is_adaptive = arrangement >= Arrangement::Leaves;
    Ok(Fields { reading, values: Vec::new(), cells: Some(CellData { mesh, variables }) })
}

/// For each patch, the boxes of those that count in its place. The error is two that must not overlap.
fn covers<'a>(
    patches: &'a [Patch<'a>],
    arrangement: Arrangement,
) -> Result<Vec<Vec<&'a IndexBox>>, [&'a Patch<'a>; 2]> {
    let coarsest = patches.iter().map(|patch| patch.cell_volume).fold(0.0, f64::max);
    let mut order: Vec<usize> = (0..patches.len()).collect();
    order.sort_by_key(|&patch| patches[patch].whole.0[0].start);
    let mut covers = vec![Vec::new(); patches.len()];
    for (place, &first) in order.iter().enumerate() {
        let a = &patches[first];
        let starts_within = |later: &&usize| patches[**later].whole.0[0].start < a.whole.0[0].end;
        for &second in order[place + 1..].iter().take_while(starts_within) {
            let b = &patches[second];
            if !a.whole.meets(&b.whole) {
                continue;
            }
            // Clawpack's refined patches may overlap, and then agree.
            let is_refined = SAME_LEVEL * a.cell_volume.min(b.cell_volume) < coarsest;
            if arrangement != Arrangement::Nested || !is_refined {
                return Err([a, b]);
            } else if a.cell_volume < b.cell_volume {
                covers[second].push(&a.whole);
            } else {
                covers[first].push(&b.whole);
            }
        }
    }
    Ok(covers)
}
