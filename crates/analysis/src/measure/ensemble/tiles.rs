//! The cells that two meshes cut each other into, in tiles whose samples fit in memory.

use std::ops::Range;

use kconv_core::mesh::Mesh;
use kconv_store::Result;

use crate::sequence::{Member, Moment, Sequence};

/// The values of one mesh's samples on a tile take about this much, unless there are very many.
const TILE_BYTES: usize = 64 << 20;
const MOST_CELLS: usize = 2048;

/// Where a cell of one mesh overlaps one of the other: along one axis, or in the whole domain.
#[derive(Clone, Copy)]
pub struct Overlap {
    pub cells: [usize; 2],
    pub size: f64,
}

fn along(meshes: [&Mesh; 2], axis: usize) -> Vec<Overlap> {
    if axis >= meshes[0].dims() {
        return vec![Overlap { cells: [0; 2], size: 1.0 }];
    }
    let mut edges = meshes.map(|mesh| mesh.edges(axis)).concat();
    edges.sort_by(f64::total_cmp);
    // Edges that differ by rounding are one.
    let slack = 1e-9 * meshes[1].smallest_width();
    edges.dedup_by(|next, edge| *next - *edge < slack);
    let overlap = |&[low, high]: &[f64; 2]| Overlap {
        cells: meshes.map(|mesh| mesh.cell_at(axis, 0.5 * (low + high))),
        size: high - low,
    };
    edges.array_windows().map(overlap).collect()
}

pub struct Tiling<'a> {
    meshes: [&'a Mesh; 2],
    axes: [Vec<Overlap>; 3],
    /// A tile's overlaps along x and y. It is part of a row or whole rows of one plane, so that its cells
    /// follow one another in both meshes.
    size: [usize; 2],
}

impl<'a> Tiling<'a> {
    pub fn new(meshes: [&'a Mesh; 2], samples: usize) -> Self {
        let axes = [0, 1, 2].map(|axis| along(meshes, axis));
        let cells = (TILE_BYTES / size_of::<f64>() / samples).clamp(1, MOST_CELLS);
        Self { meshes, size: [cells.min(axes[0].len()), (cells / axes[0].len()).max(1)], axes }
    }

    fn counts(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.axes[axis].len().div_ceil(self.size[axis]))
    }

    pub fn count(&self) -> usize {
        self.counts().iter().product::<usize>() * self.axes[2].len()
    }

    pub fn tile(&self, number: usize) -> Vec<Overlap> {
        let [along_x, along_y] = self.counts();
        let part = |axis: usize, index: usize| {
            self.axes[axis].iter().skip(index * self.size[axis]).take(self.size[axis])
        };
        let z = self.axes[2][number / along_x / along_y];
        let joined = move |y: &Overlap, x: &Overlap| Overlap {
            cells: [0, 1].map(|side| {
                let mesh = self.meshes[side];
                (z.cells[side] * mesh.cells(1) + y.cells[side]) * mesh.cells(0) + x.cells[side]
            }),
            size: x.size * y.size * z.size,
        };
        let rows = part(1, number / along_x % along_y);
        rows.flat_map(|y| part(0, number % along_x).map(move |x| joined(y, x))).collect()
    }
}

/// One variable's samples on the cells of one level that a tile meets.
pub struct TileSamples {
    first_cell: usize,
    samples: usize,
    values: Vec<f64>,
}

impl TileSamples {
    pub fn read(
        sequence: &Sequence,
        (member, moment): (&Member, Moment),
        variable: usize,
        cells: Range<usize>,
    ) -> Result<Self> {
        let samples = sequence.samples();
        let mut values = vec![0.0; cells.len() * samples];
        let mut line = vec![0.0; cells.len()];
        for sample in 0..samples {
            sequence.sample_state(member, sample, moment)?.read(
                variable,
                cells.start,
                &mut line,
            )?;
            for (place, value) in values[sample..].iter_mut().step_by(samples).zip(&line) {
                *place = *value;
            }
        }
        Ok(Self { first_cell: cells.start, samples, values })
    }

    pub fn of(&self, cell: usize) -> &[f64] {
        &self.values[(cell - self.first_cell) * self.samples..][..self.samples]
    }
}

/// The parts of a tile within the finer level's domain, by their coarse cells.
pub fn within(tile: &[Overlap], fine: &Member) -> Vec<Overlap> {
    let part =
        |own: &Overlap| Overlap { size: own.size * fine.domain().share(own.cells[1]), ..*own };
    let mut overlaps: Vec<Overlap> = tile.iter().map(part).filter(|own| own.size > 0.0).collect();
    overlaps.sort_by_key(|overlap| overlap.cells);
    overlaps
}

/// The cells of one of the two meshes that a tile meets.
pub fn span(tile: &[Overlap], side: usize) -> Range<usize> {
    tile[0].cells[side]..tile[tile.len() - 1].cells[side] + 1
}
