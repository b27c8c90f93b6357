//! The faces at one end of an axis, and the places of the ghost cells beyond them.

use std::ops::Range;

use crate::boundary::Boundary;
use crate::grid::{Grid, Row};

/// This rank's faces at one end, numbered in the order of their cells. There may be none.
pub struct End {
    pub axis: usize,
    /// 0 for the low end, and 1 for the high one.
    pub side: usize,
    pub boundary: Boundary,
    /// The edge cell of each face: its row, and its x.
    pub cells: Vec<(Row, usize)>,
    /// For each row, the number of faces before it.
    firsts: Vec<usize>,
}

impl End {
    pub fn all(grid: &Grid, wanted: impl Fn(Boundary) -> bool) -> Vec<Self> {
        let ends = (0..grid.dims()).flat_map(|axis| [(axis, 0), (axis, 1)]);
        ends.filter(|&(axis, side)| wanted(grid.sides[axis][side]))
            .map(|(axis, side)| Self::new(grid, axis, side))
            .collect()
    }

    fn new(grid: &Grid, axis: usize, side: usize) -> Self {
        let mut cells = Vec::new();
        let mut firsts = Vec::new();
        for row in grid.rows() {
            firsts.push(cells.len());
            cells.extend(grid.cells_at_end(row, axis, side).map(|x| (row, x)));
        }
        Self { axis, side, boundary: grid.sides[axis][side], cells, firsts }
    }

    /// The sign of the normal.
    pub fn outward(&self) -> isize {
        [-1, 1][self.side]
    }

    /// The numbers of the faces of a row's cells.
    pub fn faces_of(&self, grid: &Grid, row: Row) -> Range<usize> {
        let first = self.firsts[row.plane * grid.lines + row.line];
        first..first + grid.cells_at_end(row, self.axis, self.side).len()
    }

    /// Of the ghost cells in a layer, which mirror the cells inside. The first layer is 0.
    pub fn width(&self, grid: &Grid, layer: usize) -> f64 {
        let last = grid.mesh.cells(self.axis) - 1;
        let inwards = layer.min(last);
        grid.mesh.width(self.axis, [inwards, last - inwards][self.side])
    }

    pub fn face_centres(&self, grid: &Grid) -> [Vec<f64>; 3] {
        let mut shares = [0.5; 3];
        shares[self.axis] = 0.0;
        self.points(grid, 0, shares)
    }

    /// x, y and z of a point in each ghost cell of a layer. `shares` place it within the cell, and count
    /// outwards along the normal.
    pub fn points(&self, grid: &Grid, layer: usize, shares: [f64; 3]) -> [Vec<f64>; 3] {
        let mesh = &grid.mesh;
        let along = |axis: usize| {
            if axis >= mesh.dims() {
                return vec![0.0; self.cells.len()];
            } else if axis == self.axis {
                let before: f64 = (0..layer).map(|inner| self.width(grid, inner)).sum();
                let distance = before + shares[axis] * self.width(grid, layer);
                return vec![
                    mesh.extent(axis)[self.side] + self.outward() as f64 * distance;
                    self.cells.len()
                ];
            }
            let edges = mesh.edges(axis);
            let indices = self.cells.iter().map(|&(row, x)| grid.cell(row, x)[axis]);
            indices.map(|i| edges[i] + shares[axis] * (edges[i + 1] - edges[i])).collect()
        };
        [0, 1, 2].map(along)
    }
}
