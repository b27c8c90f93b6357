//! A state as the analysis sees it: with the variables that follow from the stored ones.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_store::Result;
use kconv_store::array::StateFile;
use kconv_store::gas::Gas;

use crate::follower::Follower;
use crate::gradients::{Lattice, vorticity};

/// Every variable on a mesh, one after another.
pub struct Fields {
    pub mesh: Mesh,
    pub values: Vec<f64>,
}

impl Fields {
    pub fn of(&self, variable: usize) -> &[f64] {
        &self.values[variable * self.mesh.cell_count()..][..self.mesh.cell_count()]
    }
}

#[derive(Clone)]
pub enum Values {
    Stored(Arc<StateFile>),
    /// A statistic of an ensemble, which has its own followers.
    Held(Arc<Fields>),
    /// One variable, which a function gives for a row's number. It is read one row at a time.
    Computed(Mesh, Arc<dyn Fn(usize) -> Result<Vec<f64>> + Send + Sync>),
}

#[derive(Clone)]
pub struct State {
    pub values: Values,
    pub stored_variables: usize,
    /// With the level's own pressure law.
    pub gas: Option<Gas>,
    /// The variables after the stored ones.
    pub followers: Vec<Follower>,
    /// Along each axis.
    pub periodic: [bool; 3],
}

impl State {
    /// Of no gas.
    pub fn plain(values: Values) -> Self {
        Self { values, stored_variables: 1, gas: None, followers: Vec::new(), periodic: [false; 3] }
    }

    pub fn follower(&self, variable: usize) -> Option<(Follower, &Gas)> {
        Some((
            *self.followers.get(variable.checked_sub(self.stored_variables)?)?,
            self.gas.as_ref()?,
        ))
    }

    /// Appends the followers to lines of the stored variables.
    pub fn complete(&self, lines: &mut Vec<Vec<f64>>) {
        while let Some((follower, gas)) = self.follower(lines.len()) {
            lines.push(follower.line(gas, lines));
        }
    }

    /// Each stored variable, on so many cells from `first` on.
    fn stored_lines(&self, first: usize, cells: usize) -> Result<Vec<Vec<f64>>> {
        let line = |variable: usize| {
            let mut line = vec![0.0; cells];
            self.read(variable, first, &mut line).map(|()| line)
        };
        (0..self.stored_variables).map(line).collect()
    }

    pub fn mesh(&self) -> &Mesh {
        match &self.values {
            Values::Stored(file) => &file.mesh,
            Values::Held(fields) => &fields.mesh,
            Values::Computed(mesh, _) => mesh,
        }
    }

    pub(crate) fn lattice(&self) -> Lattice<'_> {
        Lattice { mesh: self.mesh(), places: None, periodic: self.periodic }
    }

    /// Fills `out` with one variable, from cell number `first` on.
    pub fn read(&self, variable: usize, first: usize, out: &mut [f64]) -> Result<()> {
        let cells = out.len();
        match (&self.values, self.follower(variable)) {
            (Values::Held(fields), _) => {
                out.copy_from_slice(&fields.of(variable)[first..][..cells])
            }
            (Values::Computed(mesh, of_row), _) => out
                .copy_from_slice(&of_row(first / mesh.cells(0))?[first % mesh.cells(0)..][..cells]),
            (Values::Stored(file), Some((Follower::Vorticity, gas))) => {
                let width = file.mesh.cells(0);
                let rows = (first / width..(first + cells).div_ceil(width)).map(|row| {
                    vorticity(self.lattice(), gas, row, |row| self.stored_lines(row * width, width))
                });
                out.copy_from_slice(
                    &rows.collect::<Result<Vec<_>>>()?.concat()[first % width..][..cells],
                );
            }
            (Values::Stored(_), Some((follower, gas))) => {
                out.copy_from_slice(&follower.line(gas, &self.stored_lines(first, cells)?))
            }
            (Values::Stored(file), None) => file.read(variable, first, out)?,
        }
        Ok(())
    }
}
