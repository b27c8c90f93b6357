//! A scheme's state. The scheme chooses the layout; everything else goes through these methods.

use crate::equations::{Equations, Form, MAX_VARIABLES, Motion};
use crate::exterior::Exterior;
use crate::field::Field;
use crate::grid::{Grid, Row};

#[derive(Clone, Copy)]
pub struct Layout {
    pub form: Form,
    /// Further components that later steps depend on. They start at zero.
    pub remembered: usize,
    /// Components after those, which follow from the others.
    pub derived: usize,
}

pub struct State {
    /// For the scheme's own use.
    pub field: Field<f64>,
    pub equations: Equations,
    pub exterior: Exterior,
    pub(crate) layout: Layout,
    dims: usize,
    variables: usize,
    cells: usize,
}

impl State {
    pub fn new(grid: &Grid, equations: Equations, layout: Layout) -> Self {
        Self {
            field: Field::state(grid, equations, layout.remembered + layout.derived),
            equations,
            exterior: Exterior::none(equations, layout.form),
            layout,
            dims: grid.dims(),
            variables: equations.variables(grid.dims()).len(),
            cells: grid.mesh.cells(0),
        }
    }

    /// Of the same kind, with nothing set.
    pub fn blank(&self, grid: &Grid) -> Self {
        Self::new(grid, self.equations, self.layout)
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    /// `values` holds the row's cells for one primitive variable after another.
    pub fn set_row(&mut self, row: Row, values: &[f64]) {
        let cells = self.cells;
        let primitive = |variable: usize| &values[variable * cells..][..cells];
        for variable in 0..self.variables {
            let out = self.field.cells_mut(row, variable, cells);
            match self.layout.form {
                Form::Primitive => out.copy_from_slice(primitive(variable)),
                Form::Conserved => self.equations.conserved(self.dims, variable, primitive, out),
            }
        }
    }

    pub fn conserved_row(&self, row: Row, variable: usize, out: &mut [f64]) {
        let stored = |variable| self.field.cells(row, variable, self.cells);
        match self.layout.form {
            Form::Primitive => self.equations.conserved(self.dims, variable, stored, out),
            Form::Conserved => out.copy_from_slice(stored(variable)),
        }
    }

    /// Of the cell `offset` cells along `axis` from a row's cell `x`, which may be a ghost cell.
    pub fn motion_near(&self, row: Row, x: usize, axis: usize, offset: isize) -> Motion {
        let mut stored = [0.0; MAX_VARIABLES];
        for variable in 0..self.variables {
            stored[variable] = self.field.value_near(row, x, variable, axis, offset);
        }
        let mut conserved = stored;
        if let Form::Primitive = self.layout.form {
            for (variable, out) in conserved.chunks_mut(1).enumerate().take(self.variables) {
                self.equations.conserved(self.dims, variable, |index| &stored[index..=index], out);
            }
        }
        self.equations.motion(&conserved[..self.variables])
    }

    /// How many components determine all later steps. A checkpoint holds them, whatever they mean.
    pub fn persistent_components(&self) -> usize {
        self.variables + self.layout.remembered
    }

    pub fn persistent_row(&self, row: Row, component: usize) -> &[f64] {
        self.field.cells(row, component, self.cells)
    }

    pub fn persistent_row_mut(&mut self, row: Row, component: usize) -> &mut [f64] {
        self.field.cells_mut(row, component, self.cells)
    }
}
