//! Cell values with their ghost cells.
//!
//! The components of one row lie one after another, then come the next row's. A plane is thus one
//! slice, which a thread can own and a rank can send.

use std::ops::{Neg, Range};

use bytemuck::Pod;

use crate::buffer::Buffer;
use crate::equations::{Equations, Role};
use crate::grid::{GHOST, Grid, Row};
use crate::simd::*;

pub trait Value: Pod + Neg<Output = Self> + Send + Sync {}
impl Value for f32 {}
impl Value for f64 {}

/// How a field's values are arranged, in numbers of values.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub components: usize,
    /// From one component of a row to the next.
    pub component_len: usize,
    pub row_len: usize,
    pub plane_len: usize,
    pub(crate) ghost_lines: usize,
    pub(crate) ghost_planes: usize,
    /// For each axis, a bit for each component that a wall across it reverses.
    odd: [u64; 3],
}

impl Shape {
    fn new(grid: &Grid, components: usize, odd: [u64; 3]) -> Self {
        let component_len = grid.padded + MAX_LANES;
        let ghost_lines = if grid.dims() == 3 { GHOST } else { 0 };
        Self {
            components,
            component_len,
            row_len: components * component_len,
            plane_len: (grid.lines + 2 * ghost_lines) * components * component_len,
            ghost_lines,
            ghost_planes: if grid.dims() > 1 { GHOST } else { 0 },
            odd,
        }
    }

    #[inline(always)]
    fn is_odd(&self, axis: usize, component: usize) -> bool {
        self.odd[axis].unbounded_shr(component as u32) & 1 == 1
    }

    /// From a cell to its neighbour along `axis`.
    #[inline(always)]
    pub fn stride(&self, axis: usize) -> usize {
        [1, self.row_len, self.plane_len][axis]
    }

    /// Where a row starts within its plane.
    #[inline(always)]
    pub fn line_start(&self, line: usize) -> usize {
        (line + self.ghost_lines) * self.row_len
    }

    /// The cells of one component within a row.
    #[inline(always)]
    pub fn cells<'a, T>(&self, row: &'a [T], component: usize, cells: usize) -> &'a [T] {
        &row[component * self.component_len + GHOST..][..cells]
    }

    /// Hands out the components of a row, in order, for writing.
    #[inline(always)]
    pub fn split<'a, T>(&self, row: &'a mut [T], cells: usize) -> Components<'a, T> {
        Components { rest: row, component_len: self.component_len, cells }
    }

    /// Fills the ghost cells along x of some components of one row.
    #[inline]
    pub fn close_row<T: Value>(&self, grid: &Grid, row: &mut [T], components: Range<usize>) {
        for component in components {
            let values = &mut row[component * self.component_len..][..self.component_len];
            let is_odd = self.is_odd(0, component);
            for copy in &grid.x_ghosts {
                let value = values[copy.from];
                values[copy.to] = if is_odd && copy.reversed { -value } else { value };
            }
        }
    }

    /// Fills the ghost rows of one plane, whose rows are closed.
    #[inline]
    pub fn close_plane<T: Value>(&self, grid: &Grid, plane: &mut [T]) {
        for copy in &grid.line_ghosts {
            self.repeat(plane, self.row_len, copy.from, copy.to, copy.reversed.then_some(1));
        }
    }

    /// Fills the ghost cells and rows of some whole planes.
    pub fn close_planes<T: Value>(&self, grid: &Grid, planes: &mut [T]) {
        for plane in planes.chunks_exact_mut(self.plane_len) {
            for line in 0..grid.lines {
                self.close_row(grid, &mut plane[self.line_start(line)..], 0..self.components);
            }
            self.close_plane(grid, plane);
        }
    }

    /// Copies one block of whole rows onto another, as a wall across an axis reflects them if given.
    pub(crate) fn repeat<T: Value>(
        &self,
        values: &mut [T],
        block: usize,
        from: usize,
        to: usize,
        reversed_axis: Option<usize>,
    ) {
        values.copy_within(from * block..(from + 1) * block, to * block);
        let Some(axis) = reversed_axis else { return };
        for row in values[to * block..][..block].chunks_exact_mut(self.row_len) {
            for (component, values) in row.chunks_exact_mut(self.component_len).enumerate() {
                if self.is_odd(axis, component) {
                    for value in values {
                        *value = -*value;
                    }
                }
            }
        }
    }
}

/// The row after some cells, to prefetch in step with a pass along them.
#[derive(Clone, Copy)]
pub struct NextRow {
    start: Address,
    component_len: usize,
}

impl NextRow {
    /// `cells` start with the first component.
    #[inline(always)]
    pub fn new(cells: &[f64], shape: &Shape) -> Self {
        Self { start: Address::of(cells, shape.row_len), component_len: shape.component_len }
    }

    #[inline(always)]
    pub fn prefetch(self, x: usize, components: usize) {
        if starts_a_line::<f64>(x) {
            for component in 0..components {
                self.start.prefetch(component * self.component_len + x);
            }
        }
    }
}

pub struct Components<'a, T> {
    rest: &'a mut [T],
    component_len: usize,
    cells: usize,
}

impl<'a, T> Components<'a, T> {
    #[inline(always)]
    pub fn one(&mut self) -> &'a mut [T] {
        let (first, rest) = std::mem::take(&mut self.rest).split_at_mut(self.component_len);
        self.rest = rest;
        &mut first[GHOST..][..self.cells]
    }

    #[inline(always)]
    pub fn several<const N: usize>(&mut self) -> [&'a mut [T]; N] {
        let mut rows: [&mut [T]; N] = std::array::from_fn(|_| Default::default());
        for row in &mut rows {
            *row = self.one();
        }
        rows
    }
}

pub struct Field<T> {
    pub shape: Shape,
    values: Buffer<T>,
}

impl<T: Value> Field<T> {
    pub fn scalars(grid: &Grid, components: usize) -> Self {
        Self::zeroed(grid, Shape::new(grid, components, [0; 3]))
    }

    /// The variables of `equations`, and `extra` further scalars.
    pub fn state(grid: &Grid, equations: Equations, extra: usize) -> Self {
        let is_odd = |axis, component| {
            equations.position(grid.dims(), Role::Momentum { axis }) == Some(component)
        };
        Self::with_odd_components(grid, equations.variables(grid.dims()).len() + extra, is_odd)
    }

    /// `is_odd(axis, component)` says whether a wall across that axis reverses the component.
    pub fn with_odd_components(
        grid: &Grid,
        components: usize,
        is_odd: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let bits = |axis| {
            (0..components).map(|component| u64::from(is_odd(axis, component)) << component).sum()
        };
        Self::zeroed(grid, Shape::new(grid, components, [0, 1, 2].map(bits)))
    }

    fn zeroed(grid: &Grid, shape: Shape) -> Self {
        let len = (grid.planes.len() + 2 * shape.ghost_planes) * shape.plane_len;
        Self { shape, values: Buffer::zeroed(len) }
    }

    /// All planes, ghost planes included.
    #[inline(always)]
    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// One plane; ghost planes have numbers below zero and past the last.
    pub fn plane(&self, plane: isize) -> &[T] {
        let index = (plane + self.shape.ghost_planes as isize) as usize;
        &self.values()[index * self.shape.plane_len..][..self.shape.plane_len]
    }

    /// The planes that this process computes.
    pub fn own_planes_mut(&mut self) -> &mut [T] {
        let ghosts = self.shape.ghost_planes * self.shape.plane_len;
        let end = self.values.len() - ghosts;
        &mut self.values[ghosts..end]
    }

    #[inline(always)]
    fn row_start(&self, row: Row) -> usize {
        (row.plane + self.shape.ghost_planes) * self.shape.plane_len
            + self.shape.line_start(row.line)
    }

    #[inline(always)]
    pub fn row(&self, row: Row) -> &[T] {
        &self.values()[self.row_start(row)..][..self.shape.row_len]
    }

    #[inline(always)]
    pub fn cells(&self, row: Row, component: usize, cells: usize) -> &[T] {
        self.shape.cells(self.row(row), component, cells)
    }

    /// One value of the cell that lies `offset` steps along `axis` from the row's cell `x`.
    #[inline]
    pub fn value_near(
        &self,
        row: Row,
        x: usize,
        component: usize,
        axis: usize,
        offset: isize,
    ) -> T {
        self.values()[self.index_near(row, x, component, axis, offset)]
    }

    /// Where that value is among [`Self::values`].
    #[inline]
    pub fn index_near(
        &self,
        row: Row,
        x: usize,
        component: usize,
        axis: usize,
        offset: isize,
    ) -> usize {
        let own = self.row_start(row) + component * self.shape.component_len + GHOST + x;
        own.strict_add_signed(offset * self.shape.stride(axis) as isize)
    }

    pub fn cells_mut(&mut self, row: Row, component: usize, cells: usize) -> &mut [T] {
        let start = self.row_start(row) + component * self.shape.component_len + GHOST;
        &mut self.values_mut()[start..][..cells]
    }

    #[inline(always)]
    pub fn cross<const D: usize>(
        &self,
        row: Row,
        component: usize,
        cells: usize,
    ) -> Cross<'_, T, D> {
        let start = self.row_start(row) + component * self.shape.component_len;
        Cross::new(self.values(), &self.shape, start, cells)
    }

    /// The stencils of the D components from `first` on.
    #[inline(always)]
    pub fn crosses<const D: usize>(
        &self,
        row: Row,
        first: usize,
        cells: usize,
    ) -> [Cross<'_, T, D>; D] {
        let mut crosses = [self.cross(row, first, cells); D];
        crate::each_axis!(axis < D, {
            crosses[axis] = self.cross(row, first + axis, cells);
        });
        crosses
    }
}

/// How far a [`Cross`] reaches. Wider stencils have more ghost cells, and do not slow these down.
pub const CROSS_REACH: usize = 2;
const _: () = assert!(CROSS_REACH <= GHOST);

/// One component of a row, and the same shifted by up to [`CROSS_REACH`] cells along each axis.
#[derive(Clone, Copy)]
pub struct Cross<'a, T, const D: usize> {
    rows: [[&'a [T]; 2 * CROSS_REACH + 1]; D],
}

impl<'a, T, const D: usize> Cross<'a, T, D> {
    /// `start` is where the component begins in `values`, its ghost cells included.
    #[inline(always)]
    pub fn new(values: &'a [T], shape: &Shape, start: usize, cells: usize) -> Self {
        let strides = [1, shape.row_len, shape.plane_len];
        let mut rows = [[&values[..0]; 2 * CROSS_REACH + 1]; D];
        crate::each_axis!(axis < D, {
            let first = start + GHOST - CROSS_REACH * strides[axis];
            for slot in 0..=2 * CROSS_REACH {
                rows[axis][slot] = &values[first + slot * strides[axis]..][..cells];
            }
        });
        Self { rows }
    }

    #[inline(always)]
    pub fn row(&self, axis: usize, offset: isize) -> &'a [T] {
        self.rows[if offset == 0 { 0 } else { axis }][(offset + CROSS_REACH as isize) as usize]
    }
}

impl<const D: usize> Cross<'_, f64, D> {
    #[inline(always)]
    pub fn centre<S: Simd>(&self, simd: S, x: usize) -> S::f64s {
        load(simd, self.row(0, 0), x)
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, x: usize, axis: usize, offset: isize) -> S::f64s {
        load(simd, self.row(axis, offset), x)
    }
}
