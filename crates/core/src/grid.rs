//! The geometry of one process's part of a mesh, laid out for kernels that work on rows along x.
//!
//! A *plane* is one layer of cells across the slowest axis: a sheet of rows in 3D, one row in 2D,
//! and the whole mesh in 1D. Ranks and threads both divide the planes among themselves.

use std::ops::Range;

use crate::boundary::{Boundary, Sides, ghost_source};
use crate::mesh::Mesh;
use crate::simd::*;

/// Ghost cells on each side: the radius of the widest stencil.
pub const GHOST: usize = 3;

/// One row along x.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Counted from this process's first plane.
    pub plane: usize,
    /// Position within the plane; 0 unless the mesh is 3D.
    pub line: usize,
}

/// A ghost cell (or row) and the one that it repeats, both counted from the first ghost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GhostCopy {
    pub to: usize,
    pub from: usize,
    pub reversed: bool,
}

#[derive(Debug)]
pub struct Grid {
    pub mesh: Mesh,
    pub sides: Vec<Sides>,
    pub isa: Isa,
    pub smallest_width: f64,
    /// Along each axis.
    pub smallest_widths: Vec<f64>,
    /// This process's planes among those of the whole mesh.
    pub planes: Range<usize>,
    /// Rows in a plane.
    pub lines: usize,
    /// Cells in a row, rounded up to whole vectors. Cells of the padding are ghost cells too, so
    /// they hold harmless values, but their width and inverse width are zero.
    pub padded: usize,
    pub(crate) x_ghosts: Vec<GhostCopy>,
    pub(crate) line_ghosts: Vec<GhostCopy>,
    /// For each axis, from the first ghost cell on.
    inverse_widths: Vec<Vec<f64>>,
    x_inverse_widths: Vec<f64>,
    x_widths: Vec<f64>,
    x_inside: Vec<f64>,
}

/// Planes in the whole mesh.
pub fn plane_count(mesh: &Mesh) -> usize {
    if mesh.dims() == 1 { 1 } else { mesh.cells(mesh.dims() - 1) }
}

/// Part `index` of `0..total` cut into `parts` nearly equal ranges.
pub fn share(total: usize, parts: usize, index: usize) -> Range<usize> {
    total * index / parts..total * (index + 1) / parts
}

impl Grid {
    pub(crate) fn new(mesh: Mesh, sides: Vec<Sides>, isa: Isa, planes: Range<usize>) -> Self {
        let padded = mesh.cells(0).next_multiple_of(MAX_LANES);
        let with_ghosts = |axis: usize| {
            let cells = mesh.cells(axis);
            let sides = sides[axis];
            let stored = if axis == 0 { padded } else { cells };
            (0..stored + 2 * GHOST).map(move |to| {
                let (from, reversed) = ghost_source(to as isize - GHOST as isize, cells, sides);
                GhostCopy { to, from: from + GHOST, reversed }
            })
        };
        let ghosts = |axis| with_ghosts(axis).filter(|copy| copy.to != copy.from).collect();
        let inverse_widths = |axis| {
            let mut all: Vec<f64> =
                with_ghosts(axis).map(|copy| 1.0 / mesh.width(axis, copy.from - GHOST)).collect();
            // So that a whole vector can be loaded from any cell on.
            all.extend([all[all.len() - 1]; MAX_LANES]);
            all
        };
        let zero_padded = |value: fn(f64) -> f64| {
            let mut row: Vec<f64> = mesh.widths(0).into_iter().map(value).collect();
            row.resize(padded, 0.0);
            row
        };
        Self {
            lines: if mesh.dims() == 3 { mesh.cells(1) } else { 1 },
            smallest_width: mesh.smallest_width(),
            smallest_widths: (0..mesh.dims()).map(|axis| mesh.smallest_width_along(axis)).collect(),
            x_ghosts: ghosts(0),
            line_ghosts: if mesh.dims() == 3 { ghosts(1) } else { Vec::new() },
            inverse_widths: (0..mesh.dims()).map(inverse_widths).collect(),
            x_inverse_widths: zero_padded(f64::recip),
            x_widths: zero_padded(|width| width),
            x_inside: zero_padded(|_| 1.0),
            mesh,
            sides,
            isa,
            planes,
            padded,
        }
    }

    pub fn dims(&self) -> usize {
        self.mesh.dims()
    }

    /// The most by which a cell is wider than a neighbour, across periodic ends too.
    pub fn largest_width_ratio(&self) -> f64 {
        let pairs = self.inverse_widths.iter().flat_map(|axis| axis.array_windows());
        pairs.map(|[low, high]| f64::max(low / high, high / low)).fold(1.0, f64::max)
    }

    /// This process's rows, in the order of the mesh.
    pub fn rows(&self) -> impl Iterator<Item = Row> + '_ {
        (0..self.planes.len()).flat_map(|plane| self.rows_of(plane))
    }

    pub fn rows_of(&self, plane: usize) -> impl Iterator<Item = Row> + use<> {
        (0..self.lines).map(move |line| Row { plane, line })
    }

    /// This process's rows, by their numbers in the whole mesh.
    pub fn row_numbers(&self) -> Range<usize> {
        self.planes.start * self.lines..self.planes.end * self.lines
    }

    /// The row that has this number in the whole mesh.
    pub fn row(&self, number: usize) -> Row {
        Row { plane: number / self.lines - self.planes.start, line: number % self.lines }
    }

    /// The mesh indices of the row's cell `x`.
    #[inline(always)]
    pub fn cell(&self, row: Row, x: usize) -> [usize; 3] {
        let plane = self.planes.start + row.plane;
        if self.dims() == 3 { [x, row.line, plane] } else { [x, plane, 0] }
    }

    /// Of the row's cell `x`. It is 0 along the axes that the mesh does not have.
    pub fn centre(&self, row: Row, x: usize) -> [f64; 3] {
        let cell = self.cell(row, x);
        [0, 1, 2]
            .map(|axis| if axis < self.dims() { self.mesh.centre(axis, cell[axis]) } else { 0.0 })
    }

    /// The row's cells that have this index along `axis`.
    pub fn cells_at(&self, row: Row, axis: usize, index: usize) -> Range<usize> {
        match axis {
            0 => index..index + 1,
            _ if self.cell(row, 0)[axis] == index => 0..self.mesh.cells(0),
            _ => 0..0,
        }
    }

    /// The row's cells at the low (0) or the high (1) end of `axis`.
    pub fn cells_at_end(&self, row: Row, axis: usize, side: usize) -> Range<usize> {
        self.cells_at(row, axis, side * (self.mesh.cells(axis) - 1))
    }

    /// h and 1/h of a padded row's cells.
    #[inline]
    pub fn widths_along_x(&self) -> [&[f64]; 2] {
        [&self.x_widths, &self.x_inverse_widths]
    }

    /// 1/h of the cells along `axis` from `first` on, which may be a ghost cell.
    #[inline(always)]
    pub fn inverse_widths_from(&self, axis: usize, first: isize) -> &[f64] {
        &self.inverse_widths[axis][GHOST.strict_add_signed(first)..]
    }

    /// The area of a cell's faces across `axis`.
    pub fn face_area(&self, row: Row, x: usize, axis: usize) -> f64 {
        let width = |other: usize| self.mesh.width(other, self.cell(row, x)[other]);
        width((axis + 1) % 3) * width((axis + 2) % 3)
    }

    /// Calls `visit(x, axis, n|σ|)` for each face of the row on a boundary that is `wanted`; n is
    /// the outward sign.
    pub fn each_boundary_face(
        &self,
        row: Row,
        wanted: impl Fn(Boundary) -> bool,
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        for (axis, sides) in self.sides.iter().enumerate() {
            let ends = [(0, -1.0), (self.mesh.cells(axis) - 1, 1.0)];
            for (_, (end, normal)) in sides.iter().zip(ends).filter(|(side, _)| wanted(**side)) {
                for x in self.cells_at(row, axis, end) {
                    visit(x, axis, normal * self.face_area(row, x, axis));
                }
            }
        }
    }

    /// `cells` is [`Self::padded`]. A kernel passes one such value to everything that it slices,
    /// which lets the compiler merge all the bounds checks of its loop into one.
    #[inline(always)]
    pub fn spacing<const D: usize>(&self, row: Row, cells: usize) -> Spacing<'_, D> {
        let cell = self.cell(row, 0);
        let mut across = [[0.0; 3]; D];
        for axis in 1..D {
            across[axis].copy_from_slice(&self.inverse_widths[axis][cell[axis] + GHOST - 1..][..3]);
        }
        let along = &self.inverse_widths[0];
        Spacing {
            along: [
                &along[GHOST - 1..][..cells],
                &self.x_inverse_widths[..cells],
                &along[GHOST + 1..][..cells],
            ],
            across,
            widths: &self.x_widths[..cells],
            inside: &self.x_inside[..cells],
            area: self.mesh.width(1, cell[1]) * self.mesh.width(2, cell[2]),
        }
    }
}

/// The cell sizes around one row.
pub struct Spacing<'a, const D: usize> {
    along: [&'a [f64]; 3],
    across: [[f64; 3]; D],
    widths: &'a [f64],
    inside: &'a [f64],
    /// The row's cross-section.
    pub area: f64,
}

impl<const D: usize> Spacing<'_, D> {
    /// 1/h along `axis`, of the cell `offset` (−1, 0 or 1) steps along that axis.
    #[inline(always)]
    pub fn inverse<S: Simd>(&self, simd: S, x: usize, axis: usize, offset: isize) -> S::f64s {
        let slot = (offset + 1) as usize;
        if axis == 0 {
            load(simd, self.along[slot], x)
        } else {
            splat(simd, self.across[axis][slot])
        }
    }

    #[inline(always)]
    pub fn width<S: Simd>(&self, simd: S, x: usize) -> S::f64s {
        load(simd, self.widths, x)
    }

    /// 1 for a cell of the mesh, 0 for padding.
    #[inline(always)]
    pub fn inside<S: Simd>(&self, simd: S, x: usize) -> S::f64s {
        load(simd, self.inside, x)
    }
}
