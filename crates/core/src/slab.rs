//! Runs kernels over one process's planes: threads, halo exchange, and reductions whose result
//! does not depend on how many threads or ranks there are.

use std::ops::Range;

use bytemuck::Pod;

use crate::boundary::{Boundary, Sides, ghost_source};
use crate::field::{Field, Value};
use crate::grid::{GHOST, Grid, Row, plane_count, share};
use crate::mesh::Mesh;
use crate::parallel;
use crate::ranks::Ranks;
use crate::simd::Isa;

/// With fewer cells than this, waking another thread costs more than it saves.
const CELLS_PER_THREAD: usize = 24_000;
/// A rank needs [`GHOST`] planes to fill its neighbours' halos; with few more it only communicates.
const PLANES_PER_RANK: usize = 4;
const _: () = assert!(GHOST <= PLANES_PER_RANK);

/// What a kernel finds out about its rows.
pub trait Reduction: Pod + Send {
    /// False when merging is exact in any order, as a maximum is. Sums are merged plane by plane.
    const ORDERED: bool;

    fn merge(self, next: Self) -> Self;
}

impl Reduction for () {
    const ORDERED: bool = false;

    fn merge(self, (): ()) {}
}

/// A maximum that a NaN wins, so that a broken cell cannot hide.
#[derive(Clone, Copy, Debug, Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Largest(pub f64);

impl Reduction for Largest {
    const ORDERED: bool = false;

    fn merge(self, next: Self) -> Self {
        if self.0 >= next.0 || self.0.is_nan() { self } else { next }
    }
}

/// How many of `ranks` ranks a mesh with this many planes can keep busy.
pub fn useful_ranks(planes: usize, ranks: usize) -> usize {
    (planes / PLANES_PER_RANK).clamp(1, ranks)
}

/// How many threads can share a pass that takes as long as the cheapest on `work` cells.
pub fn useful_threads(work: usize) -> usize {
    (work / CELLS_PER_THREAD).max(1)
}

pub struct Slab<'a> {
    pub grid: Grid,
    pub ranks: &'a dyn Ranks,
    /// The planes of each thread.
    pub chunks: Vec<Range<usize>>,
}

impl<'a> Slab<'a> {
    /// `ranks` must be no more than [`useful_ranks`] allows.
    pub fn new(mesh: Mesh, sides: Vec<Sides>, isa: Isa, ranks: &'a dyn Ranks) -> Self {
        let planes = share(plane_count(&mesh), ranks.size(), ranks.rank());
        Self::holding(planes, mesh, sides, isa, ranks)
    }

    /// The ranks' `planes` must follow one another, and among several each needs [`GHOST`].
    pub fn holding(
        planes: Range<usize>,
        mesh: Mesh,
        sides: Vec<Sides>,
        isa: Isa,
        ranks: &'a dyn Ranks,
    ) -> Self {
        let grid = Grid::new(mesh, sides, isa, planes);
        Self { grid, ranks, chunks: Vec::new() }.for_work(1)
    }

    /// Chooses the threads for passes that take `cost` times as long as the cheapest.
    pub fn for_work(self, cost: usize) -> Self {
        let work = cost * self.grid.planes.len() * self.grid.lines * self.grid.padded;
        self.in_chunks(rayon::current_num_threads().min(useful_threads(work)))
    }

    /// Divides the planes among this many threads, however few cells each gets.
    pub fn in_chunks(mut self, count: usize) -> Self {
        let planes = self.grid.planes.len();
        let count = count.clamp(1, planes);
        self.chunks = (0..count).map(|index| share(planes, count, index)).collect();
        self
    }

    /// A field's own planes, cut into one piece for each chunk.
    pub fn pieces<'f, T: Value>(&self, field: &'f mut Field<T>) -> Vec<&'f mut [T]> {
        let plane_len = field.shape.plane_len;
        let mut rest = field.own_planes_mut();
        let piece = |planes: &Range<usize>| rest.split_off_mut(..planes.len() * plane_len);
        self.chunks.iter().filter_map(piece).collect()
    }

    /// Runs `work` on each chunk's planes and its item, in parallel.
    pub fn each_chunk<I: Send, R: Send>(
        &self,
        items: Vec<I>,
        work: impl Fn(Range<usize>, I) -> R + Sync,
    ) -> Vec<R> {
        parallel::map(self.chunks.iter().cloned().zip(items), |(planes, item)| work(planes, item))
    }

    /// Lets `kernel` write each row of `out`, and leaves the ghost cells stale.
    pub fn compute<T: Value, R: Reduction>(
        &self,
        out: &mut Field<T>,
        kernel: impl Fn(Row, &mut [T]) -> R + Sync,
    ) -> R {
        self.each_row(out, false, &kernel)
    }

    /// Lets `kernel` write each row of `out`, and brings the ghost cells up to date.
    pub fn update<T: Value, R: Reduction>(
        &self,
        out: &mut Field<T>,
        kernel: impl Fn(Row, &mut [T]) -> R + Sync,
    ) -> R {
        let result = self.each_row(out, true, &kernel);
        self.exchange(out);
        result
    }

    /// Behind `dyn`, so that it is compiled once for many kernels. That costs one call a row.
    fn each_row<T: Value, R: Reduction>(
        &self,
        out: &mut Field<T>,
        close: bool,
        kernel: &(dyn Fn(Row, &mut [T]) -> R + Sync),
    ) -> R {
        let grid = &self.grid;
        let shape = out.shape;
        let by_plane = self.each_chunk(self.pieces(out), |planes, piece| {
            let one_plane = |(plane, values): (usize, &mut [T])| {
                let result = merged(grid.rows_of(plane).map(|row| {
                    let values = &mut values[shape.line_start(row.line)..][..shape.row_len];
                    let result = kernel(row, values);
                    if close {
                        shape.close_row(grid, values, 0..shape.components);
                    }
                    result
                }));
                if close {
                    shape.close_plane(grid, values);
                }
                result
            };
            planes.zip(piece.chunks_exact_mut(shape.plane_len)).map(one_plane).collect()
        });
        self.reduce(by_plane)
    }

    /// Runs a kernel that only reads.
    pub fn scan<R: Reduction>(&self, kernel: impl Fn(Row) -> R + Sync) -> R {
        let grid = &self.grid;
        self.reduce(self.each_chunk(vec![(); self.chunks.len()], |planes, ()| {
            planes.map(|plane| merged(grid.rows_of(plane).map(&kernel))).collect()
        }))
    }

    /// Merges each chunk's results for its planes, over all ranks.
    pub fn reduce<R: Reduction>(&self, by_plane: Vec<Vec<R>>) -> R {
        let own = by_plane.into_iter().flatten();
        if self.ranks.size() == 1 || size_of::<R>() == 0 {
            return merged(own);
        }
        let own: Vec<R> = if R::ORDERED { own.collect() } else { vec![merged(own)] };
        merged(self.ranks.gather(&own).into_iter())
    }

    /// Fills the ghost cells along y or z.
    pub fn close_axis<T: Value>(&self, axis: usize, field: &mut Field<T>) {
        if axis + 1 == self.grid.dims() {
            return self.exchange(field);
        }
        let shape = field.shape;
        for plane in field.own_planes_mut().chunks_exact_mut(shape.plane_len) {
            shape.close_plane(&self.grid, plane);
        }
    }

    /// Fills the ghost planes, from the neighbouring ranks or by the boundary rule.
    pub fn exchange<T: Value>(&self, field: &mut Field<T>) {
        let grid = &self.grid;
        let shape = field.shape;
        if grid.dims() == 1 {
            return;
        }
        let axis = grid.dims() - 1;
        let own = grid.planes.len();
        let neighbours = self.neighbours();
        let values = field.values_mut();
        if self.ranks.size() > 1 {
            let [below, above] = neighbours;
            let halo = GHOST * shape.plane_len * size_of::<T>();
            let (low_ghosts, rest) = bytemuck::cast_slice_mut::<T, u8>(values).split_at_mut(halo);
            let (inner, high_ghosts) = rest.split_at_mut(rest.len() - halo);
            self.ranks.shift(&inner[inner.len() - halo..], above, low_ghosts, below);
            self.ranks.shift(&inner[..halo], below, high_ghosts, above);
        }
        let ends = [0..GHOST, own + GHOST..own + 2 * GHOST];
        for (ghosts, neighbour) in ends.into_iter().zip(neighbours) {
            if neighbour.is_some() {
                continue;
            }
            for to in ghosts {
                let plane = (grid.planes.start + to) as isize - GHOST as isize;
                let (from, reversed) = ghost_source(plane, grid.mesh.cells(axis), grid.sides[axis]);
                let from = from - grid.planes.start + GHOST;
                shape.repeat(values, shape.plane_len, from, to, reversed.then_some(axis));
            }
        }
    }

    /// The other ranks that hold the planes below and above this one's.
    fn neighbours(&self) -> [Option<usize>; 2] {
        let rank = self.ranks.rank();
        let size = self.ranks.size();
        let wraps = size > 1 && self.grid.sides[self.grid.dims() - 1][0] == Boundary::Periodic;
        [
            (rank > 0 || wraps).then_some((rank + size - 1) % size),
            (rank + 1 < size || wraps).then_some((rank + 1) % size),
        ]
    }

    /// The centre of the first cell with the highest score, over all ranks. A NaN scores highest.
    pub fn worst_cell<I: Iterator<Item = f64>>(&self, scores: impl Fn(Row) -> I) -> Vec<f64> {
        let grid = &self.grid;
        let higher = |best: [f64; 4], next: [f64; 4]| if next[3] > best[3] { next } else { best };
        let cells =
            grid.rows().flat_map(|row| scores(row).enumerate().map(move |cell| (row, cell)));
        let scored = cells.map(|(row, (x, score))| {
            let [i, j, k] = grid.cell(row, x);
            [i as f64, j as f64, k as f64, if score.is_nan() { f64::INFINITY } else { score }]
        });
        let none = [0.0, 0.0, 0.0, f64::NEG_INFINITY];
        let worst = self.ranks.gather(&[scored.fold(none, higher)]).into_iter().fold(none, higher);
        (0..grid.dims()).map(|axis| grid.mesh.centre(axis, worst[axis] as usize)).collect()
    }
}

/// Merges the results of some rows or planes, in order.
pub fn merged<R: Reduction>(results: impl Iterator<Item = R>) -> R {
    results.reduce(R::merge).expect("every mesh has a row")
}
