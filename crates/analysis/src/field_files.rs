//! Whole fields on request: .npy under `fields/`, and VTK under `vtk/`. They are written strip by
//! strip while the norms are measured.

use kconv_store::Result;
use kconv_store::array::FieldWriter;

use crate::gas::Defects;
use crate::outputs::Outputs;
use crate::sequence::{Moment, Sequence};

const STATISTICS: [&str; 3] = ["average", "variance", "w1"];

#[derive(Default)]
pub struct FieldFiles {
    /// For each head, the whole sequence included: one file for each of the statistics.
    statistics: Vec<Vec<FieldWriter>>,
    /// For each level: the energy defect and the stress.
    defects: Vec<[FieldWriter; 2]>,
    /// The finest level's statistics, with that level's index.
    vtk: Option<(usize, FieldWriter)>,
}

impl FieldFiles {
    pub fn create(sequence: &Sequence, outputs: &Outputs) -> Result<Self> {
        let (settings, mesh, variables) =
            (&sequence.record.analysis, sequence.mesh(), sequence.variables());
        let npy = |level: &str, name: &str, leading: &[usize]| {
            FieldWriter::npy(&outputs.path(&format!("fields/{level}/{name}.npy")), leading, mesh)
        };
        let mut files = Self::default();
        for member in sequence.members.iter().filter(|_| settings.fields) {
            files.statistics.push(
                STATISTICS
                    .iter()
                    .map(|name| npy(&member.entry.name, name, &[variables.len()]))
                    .collect::<Result<_>>()?,
            );
        }
        if let Some(gas) = sequence.record.gas.as_ref().filter(|_| settings.defects) {
            for name in sequence.levels().iter().map(|level| &level.entry.name) {
                files.defects.push([
                    npy(name, "energy_defect", &[])?,
                    npy(name, "reynolds_stress", &[gas.motion.len(); 2])?,
                ]);
            }
        }
        if settings.vtk {
            let names: Vec<_> = variables
                .iter()
                .flat_map(|variable| STATISTICS.map(|name| format!("{variable}_{name}")))
                .collect();
            files.vtk = Some((
                sequence.levels().len() - 1,
                FieldWriter::vtk(&outputs.path("vtk/statistics.vtk"), &names, mesh)?,
            ));
        }
        Ok(files)
    }

    pub fn is_empty(&self) -> bool {
        self.statistics.is_empty() && self.vtk.is_none()
    }

    pub fn write_statistics(
        &self,
        level: usize,
        variable: usize,
        first_cell: usize,
        values: [&[f64]; 3],
    ) -> Result<()> {
        for (index, values) in values.into_iter().enumerate() {
            if let Some(files) = self.statistics.get(level) {
                files[index].write(variable, first_cell, values)?;
            }
            if let Some((_, file)) = self.vtk.as_ref().filter(|(finest, _)| *finest == level) {
                file.write(STATISTICS.len() * variable + index, first_cell, values)?;
            }
        }
        Ok(())
    }

    pub fn write_defects(
        &self,
        level: usize,
        first_cell: usize,
        dims: usize,
        cells: &[Defects],
    ) -> Result<()> {
        let Some([energy, stress]) = self.defects.get(level) else { return Ok(()) };
        energy.write(0, first_cell, &cells.iter().map(|cell| cell.energy).collect::<Vec<_>>())?;
        (0..dims * dims).try_for_each(|entry| {
            stress.write(
                entry,
                first_cell,
                &cells
                    .iter()
                    .map(|cell| cell.stress[entry / dims][entry % dims])
                    .collect::<Vec<_>>(),
            )
        })
    }

    pub fn finish(self, outputs: &mut Outputs) {
        let all = self.statistics.into_iter().flatten().chain(self.defects.into_iter().flatten());
        all.chain(self.vtk.map(|(_, file)| file))
            .for_each(|file| outputs.add_staged(file.finish()));
    }
}

/// Each member's final state on its own mesh.
pub fn write_levels_as_vtk(sequence: &Sequence, outputs: &mut Outputs) -> Result<()> {
    for (member, state) in sequence.members.iter().zip(sequence.states(Moment::Final)?) {
        let file = FieldWriter::vtk(
            &outputs.path(&format!("vtk/{}.vtk", member.entry.name)),
            sequence.variables(),
            &state.mesh,
        )?;
        let mut values = vec![0.0; state.mesh.cells(0)];
        for variable in 0..sequence.variables().len() {
            for row in 0..state.mesh.row_count() {
                state.read(variable, row, &mut values)?;
                file.write(variable, row * values.len(), &values)?;
            }
        }
        outputs.add_staged(file.finish());
    }
    Ok(())
}
