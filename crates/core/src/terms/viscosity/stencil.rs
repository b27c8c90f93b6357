//! The cells around some cells of a row, and the distances between them.

use crate::each_axis;
use crate::field::{Field, NextRow, Shape};
use crate::grid::{GHOST, Grid, Row};
use crate::simd::*;

/// The inverses of the distances along one axis, from the first cell on.
pub struct Distances {
    /// Between a cell's faces.
    width: Vec<f64>,
    /// From the centre of the cell before to its own.
    to_centre: Vec<f64>,
    /// From the centre of the cell before to that of the cell after.
    across: Vec<f64>,
}

impl Distances {
    /// For each axis.
    pub fn of(grid: &Grid) -> Vec<Self> {
        (0..grid.dims()).map(|axis| Self::along(grid, axis)).collect()
    }

    fn along(grid: &Grid, axis: usize) -> Self {
        let widths: Vec<f64> =
            grid.inverse_widths_from(axis, -1).iter().map(|inverse| inverse.recip()).collect();
        Self {
            width: grid.inverse_widths_from(axis, 0).to_vec(),
            to_centre: widths.array_windows().map(|[before, own]| 2.0 / (before + own)).collect(),
            across: widths
                .array_windows()
                .map(|[before, own, after]| 2.0 / (before + 2.0 * own + after))
                .collect(),
        }
    }

    #[inline(always)]
    fn from(&self, cell: usize) -> [&[f64]; 4] {
        [
            &self.width[cell..],
            &self.across[cell..],
            &self.to_centre[cell..],
            &self.to_centre[cell + 1..],
        ]
    }
}

/// A plane between its two neighbours, with their ghost cells. In 1D the neighbours are not read.
#[derive(Clone, Copy)]
pub struct Planes<'a> {
    pub values: [&'a [f64]; 3],
    pub shape: &'a Shape,
    /// The velocity starts at this component. For the full system, T follows it.
    pub first_component: usize,
}

impl<'a> Planes<'a> {
    /// Of a field that starts with the velocity.
    pub fn of(w: &'a Field<f64>, grid: &Grid, plane: usize) -> Self {
        let reach = isize::from(grid.dims() > 1);
        let values = [-reach, 0, reach].map(|offset| w.plane(plane as isize + offset));
        Self { values, shape: &w.shape, first_component: 0 }
    }
}

/// Some cells of a row.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub grid: &'a Grid,
    pub distances: &'a [Distances],
    pub planes: Planes<'a>,
    pub row: Row,
    pub first: usize,
    /// A multiple of [`MAX_LANES`].
    pub count: usize,
}

impl<'a> Cells<'a> {
    /// Zero for the padding of a row.
    #[inline(always)]
    pub fn widths(self) -> &'a [f64] {
        &self.grid.widths_along_x()[0][self.first..][..self.count]
    }
}

/// Their lines of values. All are sliced before the loop, so that it has few bounds to check.
pub struct Stencil<'a, const D: usize> {
    /// For each component, and each offset along z and along y: from the cell before the first on.
    w: [[[&'a [f64]; 3]; 3]; 4],
    /// The inverse distances of [`Distances`], and then those to the centres of the cells after.
    along_x: [&'a [f64]; 4],
    /// The same for y and z.
    across: [[f64; 4]; D],
    /// For each offset along z.
    next_w: [NextRow; 3],
    components: usize,
}

pub const WIDTH: usize = 0;
pub const ACROSS: usize = 1;
/// To the cell before. The next slot has that to the cell after.
pub const TO_CENTRE: usize = 2;

pub const OWN: [isize; 3] = [0; 3];

impl<'a, const D: usize> Stencil<'a, D> {
    #[inline(always)]
    pub fn new<const HAS_ENERGY: bool>(cells: Cells<'a>) -> Self {
        let Cells { grid, distances, planes, row, first, count } = cells;
        let Planes { values, shape, first_component } = planes;
        let components = D + usize::from(HAS_ENERGY);
        let before_first = shape.line_start(row.line) + GHOST + first - 1;
        let mut lines = [[[&values[1][..0]; 3]; 3]; 4];
        for component in 0..components {
            let own = before_first + (first_component + component) * shape.component_len;
            each_axis!(z < [1, 1, 3][D - 1], {
                each_axis!(y < [1, 3, 3][D - 1], {
                    let plane = values[[1, y, z][D - 1]];
                    let start = if D == 3 { own + y * shape.row_len - shape.row_len } else { own };
                    lines[component][z][y] = &plane[start..][..count + 2];
                });
            });
        }
        let cell = grid.cell(row, first);
        let along = distances[0].from(first);
        let mut across = [[0.0; 4]; D];
        for axis in 1..D {
            across[axis] = distances[axis].from(cell[axis]).map(|line| line[0]);
        }
        Self {
            w: lines,
            along_x: [
                &along[0][..count],
                &along[1][..count],
                &along[2][..count],
                &along[3][..count],
            ],
            across,
            next_w: lines[0].map(|plane| NextRow::new(plane[[0, 2, 2][D - 1]], shape)),
            components,
        }
    }

    /// A component of the cells that lie `offset` from the cells x.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, x: usize, component: usize, offset: [isize; 3]) -> S::f64s {
        let y = if D > 1 { (offset[1] + 1) as usize } else { 0 };
        let z = if D > 2 { (offset[2] + 1) as usize } else { 0 };
        let line = self.w[component][z][y];
        load(simd, &line[(offset[0] + 1) as usize..][..line.len() - 2], x)
    }

    /// A component of the cells after those at `offset` along `axis`, less that of the cells before them.
    #[inline(always)]
    pub fn central_difference<S: Simd>(
        &self,
        simd: S,
        x: usize,
        component: usize,
        offset: [isize; 3],
        axis: usize,
    ) -> S::f64s {
        self.at(simd, x, component, moved(offset, axis, 1))
            - self.at(simd, x, component, moved(offset, axis, -1))
    }

    #[inline(always)]
    pub fn inverse<S: Simd>(&self, simd: S, x: usize, axis: usize, distance: usize) -> S::f64s {
        if axis == 0 {
            load(simd, self.along_x[distance], x)
        } else {
            splat(simd, self.across[axis][distance])
        }
    }

    /// Asks for what the next row adds to the stencil.
    #[inline(always)]
    pub fn prefetch(&self, x: usize) {
        each_axis!(z < [1, 1, 3][D - 1], {
            self.next_w[z].prefetch(x, self.components);
        });
    }
}

#[inline(always)]
pub fn moved(mut offset: [isize; 3], axis: usize, steps: isize) -> [isize; 3] {
    offset[axis] += steps;
    offset
}
