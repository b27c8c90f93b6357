//! Gravity and sources: what is added to the rates of the conserved variables.

use std::ops::Range;
use std::sync::Arc;

use crate::failure::{Cause, Failure};
use crate::field::Field;
use crate::grid::{Grid, Row};
use crate::mesh::Mesh;
use crate::slab::Slab;

pub trait Source: Send + Sync {
    fn is_steady(&self) -> bool;

    /// Hands `take` the cell averages of one row after another: one variable after another.
    fn sample(&self, mesh: &Mesh, rows: Range<usize>, time: f64, take: &mut dyn FnMut(&[f64]));
}

#[derive(Clone, Default)]
pub struct Forcing {
    pub gravity: [f64; 3],
    pub source: Option<Arc<dyn Source>>,
}

/// A forcing on one grid, at one time.
pub struct Forces {
    pub gravity: [f64; 3],
    source: Option<(Arc<dyn Source>, Field<f64>)>,
    time: Option<f64>,
}

impl Forces {
    pub fn new(Forcing { gravity, source }: Forcing, grid: &Grid, variables: usize) -> Self {
        let source = source.map(|source| (source, Field::scalars(grid, variables)));
        Self { gravity, source, time: None }
    }

    pub fn are_zero(&self) -> bool {
        self.gravity == [0.0; 3] && self.source.is_none()
    }

    /// A component for each variable.
    pub fn source(&self) -> Option<&Field<f64>> {
        self.source.as_ref().map(|(_, field)| field)
    }

    /// All ranks call this together.
    pub fn move_to(&mut self, slab: &Slab, time: f64) -> Result<(), Failure> {
        let Some((source, field)) = &mut self.source else { return Ok(()) };
        if self.time.replace(time).is_some_and(|last| last == time || source.is_steady()) {
            return Ok(());
        }
        let (grid, cells, mut is_finite) = (&slab.grid, slab.grid.mesh.cells(0), true);
        let mut rows = grid.rows();
        source.sample(&grid.mesh, grid.row_numbers(), time, &mut |values| {
            let Some(row) = rows.next() else { return };
            is_finite &= values.iter().all(|value| value.is_finite());
            for (variable, values) in values.chunks_exact(cells).enumerate() {
                field.cells_mut(row, variable, cells).copy_from_slice(values);
            }
        });
        if !slab.ranks.any(!is_finite) {
            return Ok(());
        }
        let field = &*field;
        let size = |row: Row, x: usize| {
            (0..field.shape.components)
                .map(|variable| field.cells(row, variable, cells)[x].abs())
                .sum()
        };
        let place = slab.worst_cell(|row| (0..cells).map(move |x| size(row, x)));
        Err(Failure { time, place, cause: Cause::Source, advice: "Mend its formulas." })
    }
}
