//! The coarsest level, by Gaussian elimination in double precision. Only the small m fixes the mean
//! of w, and single precision would lose it beside the links.

use kconv_core::boundary::ghost_source;

use super::coarsening::LINKS;
use super::level::{Level, MASS, link};

pub const MOST_CELLS: usize = 64;

/// The factors L and U in one matrix. The diagonal dominates, so no pivoting is needed.
#[derive(Default)]
pub struct Direct(Vec<Vec<f64>>);

impl Direct {
    pub fn factorise<const D: usize>(level: &Level<D>) -> Self {
        let grid = &level.slab.grid;
        let mut matrix = Vec::new();
        let mesh = &grid.mesh;
        let count = grid.mesh.cell_count();
        for (row, x) in grid.rows().flat_map(|row| (0..mesh.cells(0)).map(move |x| (row, x))) {
            let value = |component| f64::from(level.operator.cells(row, component, x + 1)[x]);
            let own = matrix.len();
            let mut entries = vec![0.0; count];
            entries[own] = value(MASS);
            for (axis, side) in (0..D).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                let mut other = grid.cell(row, x);
                let end = other[axis] as isize + LINKS[side];
                other[axis] = ghost_source(end, mesh.cells(axis), grid.sides[axis]).0;
                entries[own] += value(link(axis, side));
                entries[other[0] + mesh.cells(0) * (other[1] + mesh.cells(1) * other[2])] -=
                    value(link(axis, side));
            }
            matrix.push(entries);
        }
        for pivot in 0..count {
            let (upper, lower) = matrix.split_at_mut(pivot + 1);
            for entries in lower.iter_mut().filter(|entries| entries[pivot] != 0.0) {
                let factor = entries[pivot] / upper[pivot][pivot];
                entries[pivot] = factor;
                for (entry, above) in entries.iter_mut().zip(&upper[pivot]).skip(pivot + 1) {
                    *entry -= factor * above;
                }
            }
        }
        Self(matrix)
    }

    pub fn solve<const D: usize>(&self, level: &mut Level<D>) {
        let grid = &level.slab.grid;
        let cells = level.slab.grid.mesh.cells(0);
        let right_side = grid.rows().flat_map(|row| level.right_side.cells(row, 0, cells));
        let mut w: Vec<f64> = right_side.map(|&f| f.into()).collect();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for (i, entries) in self.0.iter().enumerate() {
            w[i] -= dot(&entries[..i], &w);
        }
        for (i, entries) in self.0.iter().enumerate().rev() {
            w[i] = (w[i] - dot(&entries[i + 1..], &w[i + 1..])) / entries[i];
        }
        let shape = level.w.shape;
        level.slab.update(&mut level.w, |row, out| {
            let values = &w[(row.plane * grid.lines + row.line) * cells..];
            for (out, &w) in shape.split(out, cells).one().iter_mut().zip(values) {
                *out = w as f32;
            }
        });
    }
}
