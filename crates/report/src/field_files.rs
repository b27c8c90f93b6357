//! Whole fields on request: .npy under `fields/`, and VTK under `vtk/`. They are computed and
//! written strip by strip.

use kconv_core::level_name::LevelName;
use kconv_settings::outputs::AnalysisSettings;
use kconv_stats::internal::Heads;
use kconv_store::Result;
use kconv_store::array::FieldWriter;

use super::outputs::Outputs;
use kconv_analysis::domain::Domain;
use kconv_analysis::gas::Defects;
use kconv_analysis::projection::{Strip, walk};
use kconv_analysis::sequence::{Moment, Sequence};

const STATISTICS: [&str; 3] = ["average", "variance", "w1"];

pub fn write(sequence: &Sequence, outputs: &mut Outputs) -> Result<()> {
    write_chosen(sequence, &sequence.record.analysis, outputs)
}

pub fn write_vtk(sequence: &Sequence, outputs: &mut Outputs) -> Result<()> {
    let vtk = sequence.record.analysis.vtk;
    write_chosen(sequence, &AnalysisSettings { vtk, ..AnalysisSettings::default() }, outputs)
}

fn write_chosen(
    sequence: &Sequence,
    settings: &AnalysisSettings,
    outputs: &mut Outputs,
) -> Result<()> {
    let files = FieldFiles::create(sequence, settings, outputs)?;
    if files.has_statistics() || !files.defects.is_empty() {
        let states = sequence.states(Moment::Final)?;
        let variables = sequence.variables().len();
        walk(
            &states,
            variables,
            Domain::whole(sequence.mesh()),
            Heads::default,
            |heads, strip| files.write_strip(sequence, heads, strip),
        )?;
    }
    files.finish(outputs)?;
    if settings.vtk {
        write_levels_as_vtk(sequence, outputs)?;
    }
    Ok(())
}

#[derive(Default)]
struct FieldFiles {
    /// For each head that has a level, the whole sequence included: one file for each of the statistics.
    statistics: Vec<Vec<FieldWriter>>,
    /// For each member of the chain: the energy defect and the stress.
    defects: Vec<[FieldWriter; 2]>,
    /// The finest level's statistics, with that level's index.
    vtk: Option<(usize, FieldWriter)>,
}

impl FieldFiles {
    fn create(sequence: &Sequence, settings: &AnalysisSettings, outputs: &Outputs) -> Result<Self> {
        let mesh = sequence.mesh();
        let variables = sequence.variables();
        let npy = |level: &LevelName, name: &str, leading: &[usize]| {
            FieldWriter::npy(&outputs.place(&format!("fields/{level}/{name}.npy")), leading, mesh)
        };
        let first = sequence.summation().first;
        let mut files = Self::default();
        if settings.fields {
            for member in &sequence.members[first..] {
                let open = |name: &&str| npy(&member.entry.name, name, &[variables.len()]);
                files.statistics.push(STATISTICS.iter().map(open).collect::<Result<_>>()?);
            }
        }
        if settings.defects
            && let Some(gas) = &sequence.record.gas
        {
            for name in sequence.chain()[first..].iter().map(|level| &level.entry.name) {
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
                sequence.finest() - first,
                FieldWriter::vtk(&outputs.place("vtk/statistics.vtk"), &names, mesh)?,
            ));
        }
        Ok(files)
    }

    fn has_statistics(&self) -> bool {
        !self.statistics.is_empty() || self.vtk.is_some()
    }

    fn write_strip(&self, sequence: &Sequence, heads: &mut Heads, strip: &Strip) -> Result<()> {
        let mut distance = vec![0.0; strip.widths.len()];
        let mut written = Vec::new();
        let summation = sequence.summation();
        if self.has_statistics() {
            for (variable, members) in strip.values.iter().enumerate() {
                heads.each(members, summation, |count, head, full| {
                    let Some(level) = (count - 1).checked_sub(summation.first) else { return };
                    head.measures.distance(&full.measures, 1.0, &mut distance);
                    let values = [&head.average[..], &head.variance, &distance];
                    written.push(self.write_statistics(level, variable, strip.first_cell, values));
                });
            }
        }
        for (level, gas) in
            sequence.gases().iter().skip(summation.first).enumerate().take(self.defects.len())
        {
            let cells = (0..strip.widths.len()).map(|x| {
                Defects::of(gas, &strip.values, summation.head(summation.first + level + 1), x)
            });
            let cells: Vec<_> = cells.collect();
            written.push(self.write_defects(level, strip.first_cell, gas.motion.len(), &cells));
        }
        written.into_iter().collect()
    }

    fn write_statistics(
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

    fn write_defects(
        &self,
        level: usize,
        first_cell: usize,
        dims: usize,
        cells: &[Defects],
    ) -> Result<()> {
        let [energy, stress] = &self.defects[level];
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

    fn finish(self, outputs: &mut Outputs) -> Result<()> {
        let all = self.statistics.into_iter().flatten().chain(self.defects.into_iter().flatten());
        all.chain(self.vtk.map(|(_, file)| file))
            .try_for_each(|file| file.finish().map(|file| outputs.add_staged(file)))
    }
}

/// Each member's final state on its own mesh.
fn write_levels_as_vtk(sequence: &Sequence, outputs: &mut Outputs) -> Result<()> {
    for (member, state) in sequence.members.iter().zip(sequence.states(Moment::Final)?) {
        let file = FieldWriter::vtk(
            &outputs.place(&format!("vtk/{}.vtk", member.entry.name)),
            sequence.variables(),
            state.mesh(),
        )?;
        let mut values = vec![0.0; state.mesh().cells(0)];
        for variable in 0..sequence.variables().len() {
            for row in 0..state.mesh().row_count() {
                let first_cell = row * values.len();
                state.read(variable, first_cell, &mut values)?;
                file.write(variable, first_cell, &values)?;
            }
        }
        outputs.add_staged(file.finish()?);
    }
    Ok(())
}
