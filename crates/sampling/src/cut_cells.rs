//! The cells that a jump cuts, and their averages by subdivision.
//!
//! Both rest on the fourth difference of five equally spaced values. It is tiny where the data are
//! smooth, and at least as large as any jump among those values.

use std::ops::Range;

use kconv_core::equations::MAX_VARIABLES;
use kconv_core::mesh::Mesh;
use kconv_formula::{Evaluator, PointEvaluator, Program};

use crate::problem::Problem;

/// Along one line through a cell, in 1, 2 and 3 dimensions. One jump takes up to 14.
pub const MOST_SPLITS: [usize; 3] = [1024, 56, 28];
pub const POINTS: usize = 5;
/// A cell is cut if a fourth difference passes this share of the range of its values.
const ROUGH: f64 = 0.01;
/// The error that a piece may leave in its cell's average, over that range.
const TOLERANCE: f64 = 5e-5;
/// A range below this share of the values themselves counts as that large, since it may be rounding.
const FLAT: f64 = 1e-9;
/// The outer points keep this share of a cell from its edges, where a jump or a singularity may lie.
const MARGIN: f64 = 1e-6;

type Values = [f64; MAX_VARIABLES];

/// What is averaged, from the results of a program.
pub trait Integrand {
    fn program(&self) -> &Program;

    /// Checks one variable at some points, and writes its values. `result` gives each formula's
    /// values there, and `point` their coordinates.
    fn integrand<'a>(
        &self,
        variable: usize,
        result: impl Fn(usize) -> &'a [f64],
        point: impl Fn(usize) -> Vec<f64>,
        time: f64,
        out: &mut [f64],
    ) -> Result<(), Problem>;
}

pub struct CutCell {
    /// Its number in the whole mesh.
    pub row: usize,
    pub x: usize,
    /// Of each variable within the cell.
    ranges: Values,
}

fn fourth_difference([a, b, c, d, e]: [f64; POINTS]) -> f64 {
    (a - 4.0 * b + 6.0 * c - 4.0 * d + e).abs()
}

fn range_of(values: &[f64]) -> f64 {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    (high - low).max(FLAT * high.max(-low)).max(f64::MIN_POSITIVE)
}

/// At this share of a cell's width.
fn position(mesh: &Mesh, axis: usize, cell: usize, share: f64) -> f64 {
    mesh.edges(axis)[cell] + mesh.width(axis, cell) * (MARGIN + (1.0 - 2.0 * MARGIN) * share)
}

fn probes(mesh: &Mesh, axis: usize, cell: usize) -> Vec<f64> {
    if axis >= mesh.dims() {
        return vec![0.0];
    }
    (0..POINTS).map(|point| position(mesh, axis, cell, 0.25 * point as f64)).collect()
}

/// Probes each cell of `rows` at five points along each axis.
pub fn find(
    data: &impl Integrand,
    mesh: &Mesh,
    rows: Range<usize>,
    time: f64,
) -> Result<Vec<CutCell>, Problem> {
    const STRIP: usize = Evaluator::MAX_POINTS / POINTS;
    let variables = data.program().result_count();
    let mut cut = Vec::new();
    let mut of_cell = Vec::new();
    for first in (0..mesh.cells(0)).step_by(STRIP) {
        let cells = first..mesh.cells(0).min(first + STRIP);
        let xs: Vec<f64> = cells.clone().flat_map(|x| probes(mesh, 0, x)).collect();
        let mut evaluator = Evaluator::at_time(data.program(), &xs, time);
        // For each variable, one line of points after another.
        let mut values = vec![vec![0.0; POINTS.pow(mesh.dims() as u32 - 1) * xs.len()]; variables];
        for row in rows.clone() {
            let ys = probes(mesh, 1, row % mesh.cells(1));
            let zs = probes(mesh, 2, row / mesh.cells(1));
            let lines = zs.iter().flat_map(|&z| ys.iter().map(move |&y| (y, z)));
            for (line, (y, z)) in lines.enumerate() {
                evaluator.move_to(y, z);
                let point = |at: usize| [xs[at], y, z][..mesh.dims()].to_vec();
                for (variable, values) in values.iter_mut().enumerate() {
                    let out = &mut values[line * xs.len()..][..xs.len()];
                    data.integrand(variable, |index| evaluator.result(index), point, time, out)?;
                }
            }
            for (place, x) in cells.clone().enumerate() {
                let mut ranges = [0.0; MAX_VARIABLES];
                let mut is_cut = false;
                for (range, values) in ranges.iter_mut().zip(&values) {
                    of_cell.clear();
                    for line in values.chunks_exact(xs.len()) {
                        of_cell.extend_from_slice(&line[place * POINTS..][..POINTS]);
                    }
                    *range = range_of(&of_cell);
                    is_cut |= roughness(&of_cell, mesh.dims()) > ROUGH * *range;
                }
                if is_cut {
                    cut.push(CutCell { row, x, ranges });
                }
            }
        }
    }
    Ok(cut)
}

/// The largest fourth difference along any line through a cell's probes, of which x is the fastest.
fn roughness(values: &[f64], dims: usize) -> f64 {
    let mut largest: f64 = 0.0;
    for axis in 0..dims {
        let stride = POINTS.pow(axis as u32);
        for block in values.chunks_exact(POINTS * stride) {
            for start in 0..stride {
                let line = std::array::from_fn(|point| block[start + point * stride]);
                largest = largest.max(fourth_difference(line));
            }
        }
    }
    largest
}

impl CutCell {
    pub fn averages(
        &self,
        data: &impl Integrand,
        mesh: &Mesh,
        time: f64,
        most_splits: usize,
    ) -> Result<Values, Problem> {
        let mut integral = Integral {
            data,
            mesh,
            time,
            most_splits,
            cell: [self.x, self.row % mesh.cells(1), self.row / mesh.cells(1)],
            ranges: self.ranges,
            evaluator: PointEvaluator::new(data.program(), time),
            point: [0.0; 3],
        };
        integral.mean_along(0)
    }
}

/// One integral within another, an axis each. The innermost finds a jump by bisection, and the
/// outer ones then meet only kinks. Subdividing all axes at once would take a thousand times as long.
struct Integral<'a, I> {
    data: &'a I,
    mesh: &'a Mesh,
    time: f64,
    most_splits: usize,
    cell: [usize; 3],
    ranges: Values,
    evaluator: PointEvaluator<'a>,
    point: [f64; 3],
}

/// A part of a line through the cell, with its place as shares of the cell's width.
struct Piece {
    start: f64,
    width: f64,
    values: [Values; POINTS],
    /// A bound on what it adds to the error of the average, over the range.
    error: f64,
}

impl<I: Integrand> Integral<'_, I> {
    /// The mean over the axes from `axis` on, with the earlier ones where they are.
    fn mean_along(&mut self, axis: usize) -> Result<Values, Problem> {
        let mut values = [[0.0; MAX_VARIABLES]; POINTS];
        for (point, values) in values.iter_mut().enumerate() {
            *values = self.value_at(axis, 0.25 * point as f64)?;
        }
        let mut pieces = vec![self.piece(0.0, 1.0, values)];
        for _ in 0..self.most_splits {
            let by_error = |a: &usize, b: &usize| pieces[*a].error.total_cmp(&pieces[*b].error);
            let worst = (0..pieces.len()).max_by(by_error).unwrap_or_default();
            if pieces[worst].error <= TOLERANCE {
                break;
            }
            let Piece { start, width, values: [a, b, c, d, e], .. } = pieces.swap_remove(worst);
            for (start, [low, middle, high]) in
                [(start, [a, b, c]), (start + 0.5 * width, [c, d, e])]
            {
                let first = self.value_at(axis, start + 0.125 * width)?;
                let second = self.value_at(axis, start + 0.375 * width)?;
                pieces.push(self.piece(start, 0.5 * width, [low, first, middle, second, high]));
            }
        }
        Ok(std::array::from_fn(|variable| {
            pieces.iter().map(|piece| piece.integral(variable)).sum()
        }))
    }

    fn value_at(&mut self, axis: usize, share: f64) -> Result<Values, Problem> {
        self.point[axis] = position(self.mesh, axis, self.cell[axis], share);
        self.evaluator.set(axis, self.point[axis]);
        if axis + 1 < self.mesh.dims() {
            return self.mean_along(axis + 1);
        }
        let mut values = [0.0; MAX_VARIABLES];
        let point = |_| self.point[..self.mesh.dims()].to_vec();
        for variable in 0..self.data.program().result_count() {
            let result = |index| self.evaluator.result(index);
            self.data.integrand(
                variable,
                result,
                point,
                self.time,
                &mut values[variable..=variable],
            )?;
        }
        Ok(values)
    }

    fn piece(&self, start: f64, width: f64, values: [Values; POINTS]) -> Piece {
        let of_variable = |variable: usize| {
            let own = values.map(|values| values[variable]);
            let difference = fourth_difference(own);
            // A jump that the cell's probes missed is its own range.
            difference / self.ranges[variable].max(difference / 16.0)
        };
        let roughness =
            (0..self.data.program().result_count()).map(of_variable).fold(0.0, f64::max);
        // Boole's rule misplaces a jump by at most a fifth of the piece.
        Piece { start, width, values, error: 0.2 * width * roughness }
    }
}

impl Piece {
    /// By Boole's rule, whose weights are positive.
    fn integral(&self, variable: usize) -> f64 {
        let [a, b, c, d, e] = self.values.map(|values| values[variable]);
        self.width * (7.0 * (a + e) + 32.0 * (b + d) + 12.0 * c) / 90.0
    }
}
