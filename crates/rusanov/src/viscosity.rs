//! The viscous force at time n, on one thread's planes.
//!
//! It reads the planes on both sides, and the state changes in place. So a plane's force is found just
//! before the plane below it is updated.

use kconv_core::buffer::Buffer;
use kconv_core::field::Shape;
use kconv_core::grid::Grid;
use kconv_core::slab::merged;
use kconv_core::terms::ViscousOperator;
use kconv_core::totals::ViscousBalance;

/// The planes around one that still hold the state at time n.
pub struct Unchanged<'a> {
    /// Only the thread's first plane has one.
    pub below: Option<&'a [f64]>,
    pub own: &'a [f64],
    /// The thread's later planes, and the one after those.
    pub rest: &'a [f64],
    pub above: &'a [f64],
}

/// The force in the plane that is updated, and in the next.
pub struct Forces {
    own: InPlane,
    next: InPlane,
}

pub struct InPlane {
    values: Buffer<f64>,
    /// It has a component for each axis.
    row_len: usize,
    pub balance: ViscousBalance,
}

impl Forces {
    pub fn new(grid: &Grid, shape: &Shape) -> Self {
        Self { own: InPlane::new(grid, shape), next: InPlane::new(grid, shape) }
    }

    /// The force in a plane that is about to be updated. Each of a thread's planes must come in turn.
    pub fn move_to(
        &mut self,
        viscous: &ViscousOperator,
        grid: &Grid,
        shape: &Shape,
        plane: usize,
        Unchanged { below, own, rest, above }: Unchanged,
    ) -> &InPlane {
        let mut later = rest.chunks_exact(shape.plane_len).chain([above]);
        let next = later.next().unwrap_or(above);
        match below {
            Some(below) => self.own.find(viscous, grid, shape, plane, [below, own, next]),
            None => std::mem::swap(&mut self.own, &mut self.next),
        }
        if let Some(beyond) = later.next() {
            self.next.find(viscous, grid, shape, plane + 1, [own, next, beyond]);
        }
        &self.own
    }
}

impl InPlane {
    fn new(grid: &Grid, shape: &Shape) -> Self {
        let row_len = grid.dims() * shape.component_len;
        let values = Buffer::zeroed(grid.lines * row_len);
        Self { values, row_len, balance: ViscousBalance::default() }
    }

    /// `values` are the plane and its two neighbours.
    fn find(
        &mut self,
        viscous: &ViscousOperator,
        grid: &Grid,
        shape: &Shape,
        plane: usize,
        values: [&[f64]; 3],
    ) {
        let rows = grid.rows_of(plane).zip(self.values.chunks_exact_mut(self.row_len));
        self.balance =
            merged(rows.map(|(row, out)| viscous.force_in_row(grid, shape, values, row, out)));
    }

    pub fn row(&self, line: usize) -> &[f64] {
        &self.values[line * self.row_len..][..self.row_len]
    }
}
