//! A state as the analysis sees it: with the entropy, formed on the level's own cells.

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_store::Result;
use kconv_store::array::StateFile;
use kconv_store::gas::Gas;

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
    /// A statistic of an ensemble, which has its own entropy.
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
}

impl State {
    pub fn mesh(&self) -> &Mesh {
        match &self.values {
            Values::Stored(file) => &file.mesh,
            Values::Held(fields) => &fields.mesh,
            Values::Computed(mesh, _) => mesh,
        }
    }

    /// Fills `out` with one variable, from cell number `first` on.
    pub fn read(&self, variable: usize, first: usize, out: &mut [f64]) -> Result<()> {
        let cells = out.len();
        match (&self.values, &self.gas) {
            (Values::Held(fields), _) => {
                out.copy_from_slice(&fields.of(variable)[first..][..cells])
            }
            (Values::Computed(mesh, of_row), _) => out
                .copy_from_slice(&of_row(first / mesh.cells(0))?[first % mesh.cells(0)..][..cells]),
            (Values::Stored(file), Some(gas)) if variable == self.stored_variables => {
                let mut stored = vec![0.0; self.stored_variables * cells];
                for (variable, line) in stored.chunks_exact_mut(cells).enumerate() {
                    file.read(variable, first, line)?;
                }
                for (x, entropy) in out.iter_mut().enumerate() {
                    *entropy = gas.entropy(|variable| stored[variable * cells + x]);
                }
            }
            (Values::Stored(file), _) => file.read(variable, first, out)?,
        }
        Ok(())
    }
}
