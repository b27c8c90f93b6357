//! A stored state as the analysis sees it: with the entropy, formed on the level's own cells.

use kconv_core::mesh::Mesh;
use kconv_store::Result;
use kconv_store::array::StateFile;
use kconv_store::gas::Gas;

pub struct State {
    pub file: StateFile,
    pub stored_variables: usize,
    /// With the level's own pressure law.
    pub gas: Option<Gas>,
}

impl State {
    pub fn mesh(&self) -> &Mesh {
        &self.file.mesh
    }

    /// Fills `out` with one row of a variable.
    pub fn read(&self, variable: usize, row: usize, out: &mut [f64]) -> Result<()> {
        let Some(gas) = self.gas.as_ref().filter(|_| variable == self.stored_variables) else {
            return self.file.read(variable, row, out);
        };
        let cells = out.len();
        let mut stored = vec![0.0; self.stored_variables * cells];
        for (variable, line) in stored.chunks_exact_mut(cells).enumerate() {
            self.file.read(variable, row, line)?;
        }
        for (x, entropy) in out.iter_mut().enumerate() {
            *entropy = gas.entropy(|variable| stored[variable * cells + x]);
        }
        Ok(())
    }
}
