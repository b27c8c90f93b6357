//! How the kernel reads its rows, keeps a flux for the face's second cell, and prefetches.

use kconv_core::field::Shape;
use kconv_core::simd::*;

use crate::flux::{Cell, Conserved};

/// The components of one row of the state: `&[f64]` to read, or `&mut [f64]` to write too.
#[derive(Clone, Copy)]
pub struct Cells<T, const D: usize> {
    pub rho: T,
    pub u: [T; D],
    pub c: T,
}

impl<'a, const D: usize> Cells<&'a [f64], D> {
    #[inline(always)]
    pub fn new(shape: &Shape, row: &'a [f64], cells: usize) -> Self {
        let rho = shape.cells(row, 0, cells);
        let mut u = [rho; D];
        for axis in 0..D {
            u[axis] = shape.cells(row, 1 + axis, cells);
        }
        Self { rho, u, c: shape.cells(row, 1 + D, cells) }
    }
}

impl<'a, const D: usize> Cells<&'a mut [f64], D> {
    #[inline(always)]
    pub fn writable(shape: &Shape, row: &'a mut [f64], cells: usize) -> Self {
        let mut components = shape.split(row, cells);
        Self { rho: components.one(), u: components.several(), c: components.one() }
    }

    /// Leaves the sound speed stale.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, x: usize, new: &Conserved<S, D>) {
        store(self.rho, x, new.mass);
        let volume = new.mass.recip();
        for i in 0..D {
            store(self.u[i], x, new.momentum[i] * volume);
        }
    }
}

impl<T: AsRef<[f64]>, const D: usize> Cells<T, D> {
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, x: usize) -> Cell<S, D> {
        let rho = load(simd, self.rho.as_ref(), x);
        let mut cell = Cell { rho, u: [rho; D], c: load(simd, self.c.as_ref(), x) };
        for axis in 0..D {
            cell.u[axis] = load(simd, self.u[axis].as_ref(), x);
        }
        cell
    }
}

/// One cell of a row in every lane, counted from the first ghost cell.
#[inline(always)]
pub fn repeated<S: Simd, const D: usize>(
    simd: S,
    shape: &Shape,
    row: &[f64],
    index: usize,
) -> Cell<S, D> {
    let stride = shape.component_len;
    let rho = splat(simd, row[index]);
    let mut cell = Cell { rho, u: [rho; D], c: splat(simd, row[(1 + D) * stride + index]) };
    for axis in 0..D {
        cell.u[axis] = splat(simd, row[(1 + axis) * stride + index]);
    }
    cell
}

/// The fluxes through the faces between two rows.
pub struct Fluxes<'a, const D: usize> {
    mass: &'a mut [f64],
    momentum: [&'a mut [f64]; D],
}

impl<'a, const D: usize> Fluxes<'a, D> {
    #[inline(always)]
    pub fn new(shape: &Shape, buffer: &'a mut [f64], cells: usize) -> Self {
        let mut components = shape.split(buffer, cells);
        Self { mass: components.one(), momentum: components.several() }
    }

    /// Stores `flux`, and returns what was there.
    #[inline(always)]
    pub fn exchange<S: Simd>(
        &mut self,
        simd: S,
        x: usize,
        flux: &Conserved<S, D>,
    ) -> Conserved<S, D> {
        let mut old = Conserved { mass: load(simd, self.mass, x), ..*flux };
        store(self.mass, x, flux.mass);
        for i in 0..D {
            old.momentum[i] = load(simd, self.momentum[i], x);
            store(self.momentum[i], x, flux.momentum[i]);
        }
        old
    }

    /// Asks for the next row's, in a plane of them.
    #[inline(always)]
    pub fn prefetch(&self, shape: &Shape, x: usize) {
        for line in 0..2 + D {
            prefetch(self.mass, shape.row_len + x * (2 + D) + 8 * line);
        }
    }
}

/// Along x, a vector's low fluxes are its high ones shifted by a cell, after the last of `previous`.
#[inline(always)]
pub fn shifted<S: Simd, const D: usize>(
    previous: &Conserved<S, D>,
    high: &Conserved<S, D>,
) -> Conserved<S, D> {
    let mut low = Conserved { mass: one_cell_back::<S>(previous.mass, high.mass), ..*high };
    for i in 0..D {
        low.momentum[i] = one_cell_back::<S>(previous.momentum[i], high.momentum[i]);
    }
    low
}

/// Asks for a part of the next row's upper neighbour, and in 3D of the row after the next. Calls
/// for each eighth `x` of the row that starts at `rho` cover the first half of each.
#[inline(always)]
pub fn prefetch_first_halves<const D: usize>(shape: &Shape, rho: &[f64], x: usize) {
    let Shape { plane_len, row_len, .. } = *shape;
    let lines = (2 + D).div_ceil(2);
    for line in 0..lines {
        let part = x * lines + 8 * line;
        prefetch(rho, plane_len + row_len + part);
        if D == 3 {
            prefetch(rho, 2 * row_len + part);
        }
    }
}

/// The rest of those rows.
#[inline(always)]
pub fn second_halves<const D: usize>(shape: &Shape, rho: &[f64]) -> [Stream; 2] {
    let Shape { plane_len, row_len, .. } = *shape;
    let lines = (2 + D).div_ceil(2);
    [
        Stream::of(rho, plane_len + row_len + row_len / 2, lines),
        Stream::of(rho, 2 * row_len + row_len / 2, if D == 3 { lines } else { 0 }),
    ]
}
