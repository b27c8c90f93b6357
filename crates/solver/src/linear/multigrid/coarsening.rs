//! Which cells of one axis merge.
//!
//! The links join even cells to even ones, and odd to odd. So a block of four cells becomes two:
//! its first and third, and its second and fourth. The coarse cells are then linked as the fine
//! ones are, at the ends too. Narrow cells merge first, and wide ones wait for them, so that the
//! smoother meets no stretched cell that a coarser level cannot resolve.

use std::ops::Range;

use kconv_core::boundary::{Boundary, Sides, ghost_source};
use kconv_core::mesh::Mesh;

/// From a cell to the two that it is linked with.
pub const LINKS: [isize; 2] = [-2, 2];
const BLOCK: usize = 4;

/// The widest cells that merge on the finest level. The limit doubles with each level.
pub fn first_limit(mesh: &Mesh) -> f64 {
    1.5 * mesh.smallest_width()
}

pub struct Coarsening {
    /// The fine cells in each coarse cell.
    pub members: Vec<Vec<usize>>,
    pub coarse_of: Vec<usize>,
    /// Of the coarse cells.
    pub widths: Vec<f64>,
    /// What each fine cell's low and high link adds to its coarse cell's: the ratio of the two
    /// links' lengths, or zero if it ends in the same coarse cell.
    pub link_shares: [Vec<f32>; 2],
    /// The fine cells of each row of blocks without a gap, and those outside any block.
    runs: Vec<Range<usize>>,
    others: Vec<usize>,
}

impl Coarsening {
    /// Merges the blocks whose cells are on average no wider than `widest`.
    pub fn new(fine: &[f64], sides: Sides, widest: f64) -> Self {
        let cells = fine.len();
        let starts = blocks(fine, widest);
        let mut members = Vec::new();
        let mut runs = Vec::<Range<usize>>::new();
        let mut others = Vec::new();
        let mut cell = 0;
        while cell < cells {
            if starts[cell] {
                members.extend([vec![cell, cell + 2], vec![cell + 1, cell + 3]]);
                match runs.last_mut().filter(|run| run.end == cell) {
                    Some(run) => run.end += BLOCK,
                    None => runs.push(cell..cell + BLOCK),
                }
                cell += BLOCK;
            } else {
                members.push(vec![cell]);
                others.push(cell);
                cell += 1;
            }
        }
        // Too few for a block, they become one, unless no link joins them.
        let are_apart = cells == 2 && sides[0] == Boundary::Periodic;
        if cells < BLOCK && !are_apart && fine.iter().all(|&width| width <= widest) {
            members = vec![others.clone()];
        }

        let mut coarse_of = vec![0; cells];
        for (coarse, members) in members.iter().enumerate() {
            for &cell in members.iter() {
                coarse_of[cell] = coarse;
            }
        }
        let widths: Vec<f64> =
            members.iter().map(|members| members.iter().map(|&cell| fine[cell]).sum()).collect();
        let share = |cell: usize, link: isize| {
            let other = ghost_source(cell as isize + link, cells, sides).0;
            let from = coarse_of[cell];
            let to = coarse_of[other];
            if from == to { 0.0 } else { (fine[cell] + fine[other]) / (widths[from] + widths[to]) }
        };
        let link_shares =
            LINKS.map(|link| (0..cells).map(|cell| share(cell, link) as f32).collect());
        Self { members, coarse_of, widths, link_shares, runs, others }
    }

    /// Adds `factor` times each fine value to its coarse cell.
    #[inline(always)]
    pub fn add_up(&self, factor: f32, fine: &[f32], coarse: &mut [f32]) {
        for run in &self.runs {
            let pairs = coarse[self.coarse_of[run.start]..].as_chunks_mut::<2>().0;
            for (block, pair) in fine[run.clone()].as_chunks::<BLOCK>().0.iter().zip(pairs) {
                pair[0] += factor * (block[0] + block[2]);
                pair[1] += factor * (block[1] + block[3]);
            }
        }
        for &cell in self.others.iter() {
            coarse[self.coarse_of[cell]] += factor * fine[cell];
        }
    }

    /// Adds each coarse value to its fine cells.
    #[inline(always)]
    pub fn spread(&self, coarse: &[f32], fine: &mut [f32]) {
        for run in &self.runs {
            let pairs = coarse[self.coarse_of[run.start]..].as_chunks::<2>().0;
            for (block, pair) in fine[run.clone()].as_chunks_mut::<BLOCK>().0.iter_mut().zip(pairs)
            {
                for cell in 0..BLOCK {
                    block[cell] += pair[cell % 2];
                }
            }
        }
        for &cell in self.others.iter() {
            fine[cell] += coarse[self.coarse_of[cell]];
        }
    }
}

/// Whether a block starts at each cell. Cells that an earlier level left over are the narrowest, and
/// get their block first.
fn blocks(widths: &[f64], widest: f64) -> Vec<bool> {
    let mut starts = vec![false; widths.len()];
    let mut is_taken = vec![false; widths.len()];
    for limit in [0.6 * widest, widest] {
        for (start, block) in widths.windows(BLOCK).enumerate() {
            let taken = &mut is_taken[start..start + BLOCK];
            if block.iter().sum::<f64>() <= BLOCK as f64 * limit && !taken.contains(&true) {
                taken.fill(true);
                starts[start] = true;
            }
        }
    }
    starts
}
