//! The order in which sweeps visit the planes, so that several pass while these are in cache.
//!
//! Each thread first sweeps the inside of its chunk as a wavefront, [`RADIUS`] planes narrower with
//! every sweep. The wedges left at the chunks' ends follow one sweep at a time, with halo exchange.
//! The order changes no bit of the result.

use std::ops::Range;

use kconv_core::field::{Field, Shape};
use kconv_core::grid::GHOST;
use kconv_core::simd::{prefetch, starts_a_line};
use kconv_core::slab::{Largest, Reduction, Slab};

use super::system::RADIUS;

/// The planes under a wavefront should fit in a core's share of the last cache.
const WAVEFRONT_BYTES: usize = 12_000_000;

/// One sweep on one plane, which overwrites the iterate before the latest.
pub struct Visit<'a> {
    pub sweep: usize,
    /// The sweep's place in its wavefront.
    pub depth: usize,
    pub plane: usize,
    /// The latest iterate. This plane begins at `start`.
    pub latest: &'a [f32],
    pub start: usize,
    pub older: &'a mut [f32],
}

/// The planes of a chunk that a wavefront covers at this depth.
fn inside(planes: &Range<usize>, depth: usize) -> Range<usize> {
    let margin = RADIUS * (depth + 1);
    planes.start + margin..planes.end.saturating_sub(margin)
}

/// Takes `count` sweeps, and leaves the last iterate in `solution`. Returns the most that `sweep`
/// returned in the last wavefront.
pub fn run(
    slab: &Slab,
    system: &Shape,
    count: usize,
    [solution, spare]: [&mut Field<f32>; 2],
    sweep: impl Fn(Visit) -> Largest + Sync,
) -> Largest {
    let grid = &slab.grid;
    let shape = solution.shape;
    let plane_len = shape.plane_len;
    let visit = |visit: Visit| {
        let older = visit.older;
        let result = sweep(Visit { older: &mut *older, ..visit });
        for row in grid.rows_of(visit.plane) {
            shape.close_row(grid, &mut older[shape.line_start(row.line)..], 0..1);
        }
        shape.close_plane(grid, older);
        result
    };
    let wavefront = |sweeps: Range<usize>, planes: Range<usize>, [even, odd]: [&mut [f32]; 2]| {
        let mut largest = Largest(0.0);
        for front in planes.clone() {
            for (depth, sweep) in sweeps.clone().enumerate() {
                let plane = front.wrapping_sub(RADIUS * depth);
                if inside(&planes, depth).contains(&plane) {
                    let (latest, older) =
                        if depth % 2 == 0 { (&*even, &mut *odd) } else { (&*odd, &mut *even) };
                    let start = (plane - planes.start) * plane_len;
                    let older = &mut older[start..][..plane_len];
                    largest =
                        largest.merge(visit(Visit { sweep, depth, plane, latest, start, older }));
                }
            }
        }
        largest
    };
    let wedges = |(depth, sweep), planes: Range<usize>, latest: &[f32], older: &mut [f32]| {
        let done = inside(&planes, depth);
        let left_out = planes
            .zip(older.chunks_exact_mut(plane_len))
            .filter(|(plane, _)| !done.contains(plane));
        let each = left_out.map(|(plane, older)| {
            visit(Visit { sweep, depth, plane, latest, start: (plane + GHOST) * plane_len, older })
        });
        each.fold(Largest(0.0), Largest::merge)
    };

    let plane_bytes = (system.plane_len + 2 * plane_len) * size_of::<f32>();
    let deepest = (WAVEFRONT_BYTES / (RADIUS * plane_bytes)).clamp(2, 10);
    let depth = count.div_ceil(count.div_ceil(deepest));
    let mut results = Vec::new();
    for sweeps in (0..count).step_by(depth).map(|first| first..count.min(first + depth)) {
        let pieces = slab.pieces(solution).into_iter().zip(slab.pieces(spare)).collect();
        results =
            slab.each_chunk(pieces, |planes, pair| wavefront(sweeps.clone(), planes, pair.into()));
        for pass in sweeps.enumerate() {
            slab.exchange(solution);
            let latest = solution.values();
            results.extend(slab.each_chunk(slab.pieces(spare), |planes, older| {
                wedges(pass, planes, latest, older)
            }));
            std::mem::swap(solution, spare);
        }
    }
    slab.reduce(vec![results])
}

/// The part of the system that a sweep fetches ahead. In 2D the sweeps share the fetching of the
/// front's next row; in 3D each fetches its own.
pub struct Lookahead<const D: usize> {
    ahead: usize,
}

impl<const D: usize> Lookahead<D> {
    const LINES: usize = if D == 2 { 2 } else { 2 + 4 * D };

    #[inline(always)]
    pub fn new(system: &Shape, depth: usize) -> Self {
        let to_front =
            (RADIUS * depth + 1) * system.row_len + 2 * (depth % 5) * system.component_len;
        Self { ahead: if D == 2 { to_front } else { system.row_len } }
    }

    /// `right_side` is that of the row being swept.
    #[inline(always)]
    pub fn prefetch(&self, right_side: &[f32], x: usize) {
        if starts_a_line::<f32>(x) {
            for line in 0..Self::LINES {
                prefetch(right_side, self.ahead + x * Self::LINES + 16 * line);
            }
        }
    }
}
