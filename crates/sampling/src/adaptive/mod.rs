//! Cell averages that miss no jump and no narrow peak.
//!
//! Interval arithmetic finds the *rough* cells, in which a formula may jump, have a kink or bend sharply. The
//! others take Gauss's rule, in `smooth.rs`. `plan.rs` divides a rough cell into parts in which each jump is
//! nearly a plane, and `nested.rs` integrates over those. No step prefers an axis, so data that are symmetric
//! between x and y have averages that are too, bit for bit.

mod in_time;
mod nested;
mod orders;
mod plan;
mod smooth;

use std::ops::Range;

use kconv_core::mesh::Mesh;
use kconv_core::pool::Pool;
use kconv_formula::Program;
use kconv_formula::bounds::{Bounds, Extents, Interval, Switch, margin};
use rayon::prelude::*;

use crate::integrand::Integrand;
use crate::problem::Problem;
pub use in_time::rule_in_time;
use plan::{Plan, Planner};

/// Raise it whenever the averages change, so that stored levels that start from them are solved again.
pub const REVISIONS: u32 = 2;

/// For each dimension: the roughness up to which a cell counts as smooth. In 1D that leaves only rounding.
const SMOOTH: [f64; 3] = [0.125, 1.0, 1.0];
/// The work is counted in values of the formulas. The rough cells share this much…
const SHARED_WORK: [f64; 3] = [1e6, 1e6, 4e6];
/// …or this much of a source that is averaged in every step. Each has this much more while they are few.
const SHARED_WORK_OF_A_STEP: f64 = 1e5;
const WORK_OF_A_CELL: [f64; 3] = [500.0, 2e3, 3e4];
const SAMPLED_CELLS: usize = 1 << 14;

/// A box in space, at one time.
#[derive(Clone, Copy)]
struct Space<'a> {
    mesh: &'a Mesh,
    time: f64,
}

/// The low and the high end along each axis.
type Ends = [[f64; 2]; 3];

impl Space<'_> {
    fn margin(self, axis: usize) -> f64 {
        margin(self.mesh.extent(axis))
    }

    fn extents(self, ends: &Ends) -> Extents {
        let mut extents =
            [Interval::ZERO, Interval::ZERO, Interval::ZERO, Interval::point(self.time)];
        for axis in 0..self.mesh.dims() {
            let [low, high] = ends[axis];
            extents[axis] = Interval::between(low + self.margin(axis), high - self.margin(axis));
        }
        extents
    }

    fn ends(self, cells: &[Range<usize>; 3]) -> Ends {
        let of_axis = |axis: usize| match cells[axis] {
            Range { start, end } if axis < self.mesh.dims() => {
                [start, end].map(|edge| self.mesh.edges(axis)[edge])
            }
            _ => [0.0, 1.0],
        };
        [0, 1, 2].map(of_axis)
    }

    fn all_cells(self) -> [Range<usize>; 3] {
        [0, 1, 2].map(|axis| 0..self.mesh.cells(axis))
    }

    /// By its number in the mesh.
    fn cell(self, number: usize) -> Ends {
        let [along, across] = [0, 1].map(|axis| self.mesh.cells(axis));
        let indices = [number % along, number / along % across, number / along / across];
        self.ends(&indices.map(|index| index..index + 1))
    }

    /// Adds the numbers of a block's rough cells. A smooth block is passed over whole.
    fn find_rough(self, bounds: &mut Bounds, block: [Range<usize>; 3], rough: &mut Vec<usize>) {
        let ends = self.ends(&block);
        let found = bounds.within(&self.extents(&ends));
        let counts = block.each_ref().map(Range::len);
        let is_smooth_along = |axis: usize| {
            // Cells of a graded mesh may be far wider than the mean.
            let widest =
                block[axis].clone().map(|cell| self.mesh.width(axis, cell)).fold(0.0, f64::max);
            let share = widest / (ends[axis][1] - ends[axis][0]);
            found.roughness(axis, share) <= SMOOTH[self.mesh.dims() - 1]
        };
        if found.switches.is_empty() && (0..self.mesh.dims()).all(is_smooth_along) {
            return;
        }
        let longest = counts.into_iter().fold(1, usize::max) as f64;
        let flips_in_most_cells = |switch: &Switch| switch.flips > (0.5 * longest).max(2.0);
        if counts == [1; 3] || found.switches.iter().any(flips_in_most_cells) {
            let [xs, ys, zs] = block;
            let rows = zs.flat_map(|z| ys.clone().map(move |y| z * self.mesh.cells(1) + y));
            return rough.extend(
                rows.flat_map(|row| xs.clone().map(move |x| row * self.mesh.cells(0) + x)),
            );
        }
        let halves = block
            .map(|Range { start, end }| [start..start.midpoint(end), start.midpoint(end)..end]);
        for corner in 0..8 {
            let half = [0, 1, 2].map(|axis| halves[axis][corner >> axis & 1].clone());
            if !half.iter().any(Range::is_empty) {
                self.find_rough(bounds, half, rough);
            }
        }
    }
}

/// The rough cells of a whole mesh. All ranks find all, so that they agree on the work for each.
pub struct RoughCells<'a> {
    space: Space<'a>,
    program: &'a Program,
    /// Their numbers, rising.
    numbers: Vec<usize>,
    work: f64,
    /// They are kept from row to row, with the bounds that they know.
    planners: Pool<Planner<'a>>,
}

impl<'a> RoughCells<'a> {
    pub fn of(program: &'a Program, mesh: &'a Mesh, time: f64, is_of_each_step: bool) -> Self {
        let space = Space { mesh, time };
        let mut numbers = Vec::new();
        let mut planner = Planner::new(program, space);
        space.find_rough(&mut planner.bounds, space.all_cells(), &mut numbers);
        numbers.sort_unstable();
        let count = numbers.len() as f64;
        let smooth_share = 1.0 - count / mesh.cell_count() as f64;
        let shared =
            if is_of_each_step { SHARED_WORK_OF_A_STEP } else { SHARED_WORK[mesh.dims() - 1] };
        let of_gauss = 4_f64.powi(mesh.dims() as i32);
        let work = shared / count
            + WORK_OF_A_CELL[mesh.dims() - 1] * smooth_share.powi(4)
            + 3.0 * of_gauss;
        Self { space, program, numbers, work, planners: Pool::new(vec![planner]) }
    }

    fn plan(&self, number: usize) -> Plan {
        let make = || Planner::new(self.program, self.space);
        self.planners.lend(make, |planner| planner.plan(self.space.cell(number), self.work))
    }

    /// For each row, one variable after another.
    pub(crate) fn averages(
        &self,
        data: &impl Integrand,
        samples: usize,
        rows: Range<usize>,
    ) -> Result<Vec<f64>, Problem> {
        let Space { mesh, time } = self.space;
        let mut averages = smooth::averages(data, samples, mesh, rows.clone(), time)?;
        let cells = mesh.cells(0);
        let variables = self.program.result_count();
        let [first, last] = [rows.start, rows.end]
            .map(|row| self.numbers.partition_point(|&own| own < row * cells));
        if first == last {
            return Ok(averages);
        }
        let mut integral = nested::Integral::new(data, self.space);
        for &number in &self.numbers[first..last] {
            let cell = self.space.cell(number);
            let parts = self.plan(number).parts;
            if parts.is_empty() {
                continue;
            }
            let row = number / cells - rows.start;
            for (variable, mean) in integral.means(&cell, &parts)?.into_iter().enumerate() {
                averages[(row * variables + variable) * cells + number % cells] = mean;
            }
        }
        Ok(averages)
    }

    /// Whether the cap on the work leaves the average of any cell in doubt.
    pub fn leave_a_doubt(&self) -> bool {
        // Data that are rough nearly everywhere show that in a sample of their cells.
        let is_mostly_rough = 2 * self.numbers.len() > self.space.mesh.cell_count();
        let stride = if is_mostly_rough { (self.numbers.len() / SAMPLED_CELLS) | 1 } else { 1 };
        self.numbers.par_chunks(256 * stride).any(|numbers| {
            numbers.iter().step_by(stride).any(|&number| self.plan(number).is_in_doubt)
        })
    }
}
