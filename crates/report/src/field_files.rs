//! Whole fields on request: .npy under `fields/`, and VTK under `vtk/`. They are computed and
//! written strip by strip. In an ensemble each is the mean of the samples' own.

use kconv_settings::outputs::AnalysisSettings;
use kconv_stats::internal::Heads;
use kconv_store::Result;
use kconv_store::array::FieldWriter;
use kconv_store::gas::Gas;

use super::outputs::Outputs;
use kconv_analysis::domain::Domain;
use kconv_analysis::gas::Defects;
use kconv_analysis::over_samples::{StripMoments, walk_samples};
use kconv_analysis::projection::Strip;
use kconv_analysis::sequence::{Member, Moment, Sequence};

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
    if !files.files.is_empty() {
        walk_samples(
            sequence,
            (Moment::Final, Domain::whole(sequence.mesh())),
            |heads, gases, strip, out| files.compute(sequence, heads, gases, strip, out),
            || (),
            |(), strip| files.write(strip),
        )?;
    }
    files.finish(outputs)?;
    if settings.vtk {
        write_levels_as_vtk(sequence, outputs)?;
    }
    Ok(())
}

/// Where one of the fields that [`FieldFiles::compute`] gives is written.
struct Target {
    field: usize,
    file: usize,
    component: usize,
    /// Over the samples, in place of their mean.
    is_variance: bool,
}

#[derive(Default)]
struct FieldFiles {
    files: Vec<FieldWriter>,
    targets: Vec<Target>,
    has_statistics: bool,
    has_defects: bool,
}

impl FieldFiles {
    fn create(sequence: &Sequence, settings: &AnalysisSettings, outputs: &Outputs) -> Result<Self> {
        let mesh = sequence.mesh();
        let variables = sequence.variables();
        let first = sequence.summation().first;
        let heads = &sequence.members[first..];
        let gas = sequence.record.gas.as_ref().filter(|_| settings.defects);
        let mut all = Self {
            has_statistics: settings.fields || settings.vtk,
            has_defects: gas.is_some(),
            ..Self::default()
        };
        let mut npy = |member: &Member, name: &str, shape: &[usize], fields: Vec<usize>| {
            let has_variance = sequence.samples() > 0 && !STATISTICS[1..].contains(&name);
            for (suffix, is_variance) in
                [("", false), ("_variance", true)].into_iter().take(1 + usize::from(has_variance))
            {
                let place =
                    outputs.place(&format!("fields/{}/{name}{suffix}.npy", member.entry.name));
                all.add(FieldWriter::npy(&place, shape, mesh)?, fields.clone(), is_variance);
            }
            Result::Ok(())
        };
        let statistic = |variable: usize, head: usize, kind: usize| {
            (variable * heads.len() + head) * STATISTICS.len() + kind
        };
        for (head, member) in heads.iter().enumerate().filter(|_| settings.fields) {
            for (kind, name) in STATISTICS.into_iter().enumerate() {
                npy(
                    member,
                    name,
                    &[variables.len()],
                    (0..variables.len()).map(|own| statistic(own, head, kind)).collect(),
                )?;
            }
        }
        let mut next =
            if settings.fields || settings.vtk { statistic(variables.len(), 0, 0) } else { 0 };
        for (member, gas) in sequence.chain()[first..].iter().zip(gas.into_iter().cycle()) {
            let dims = gas.motion.len();
            npy(member, "energy_defect", &[], vec![next])?;
            npy(member, "reynolds_stress", &[dims; 2], (next + 1..).take(dims * dims).collect())?;
            next += 1 + dims * dims;
        }
        if settings.vtk {
            let each = (0..variables.len())
                .flat_map(|own| (0..STATISTICS.len()).map(move |kind| (own, kind)));
            let names: Vec<_> = each
                .clone()
                .map(|(own, kind)| format!("{}_{}", variables[own], STATISTICS[kind]))
                .collect();
            let fields =
                each.map(|(own, kind)| statistic(own, sequence.finest() - first, kind)).collect();
            all.add(
                FieldWriter::vtk(&outputs.place("vtk/statistics.vtk"), &names, mesh)?,
                fields,
                false,
            );
        }
        Ok(all)
    }

    fn add(&mut self, writer: FieldWriter, fields: Vec<usize>, is_variance: bool) {
        let file = self.files.len();
        self.targets.extend(fields.into_iter().enumerate().map(|(component, field)| Target {
            field,
            file,
            component,
            is_variance,
        }));
        self.files.push(writer);
    }

    /// For each variable, for each head, the statistics. Then for each head of the chain, the energy defect and the stress.
    fn compute(
        &self,
        sequence: &Sequence,
        heads: &mut Heads,
        gases: &[Gas],
        strip: &Strip,
        out: &mut Vec<f64>,
    ) {
        let summation = sequence.summation();
        let mut distance = vec![0.0; strip.widths.len()];
        for members in strip.values.iter().filter(|_| self.has_statistics) {
            heads.each(members, summation, |count, head, full| {
                if count > summation.first {
                    head.measures.distance(&full.measures, 1.0, &mut distance);
                    out.extend([&head.average, &head.variance, &distance].into_iter().flatten());
                }
            });
        }
        for (last, gas) in
            gases.iter().enumerate().skip(summation.first).filter(|_| self.has_defects)
        {
            let cells = Defects::of(gas, &strip.values, summation.head(last + 1));
            out.extend(cells.iter().map(|cell| cell.energy));
            let dims = gas.motion.len();
            for entry in 0..dims * dims {
                out.extend(cells.iter().map(|cell| cell.stress[entry / dims][entry % dims]));
            }
        }
    }

    fn write(&self, StripMoments { first_cell, volumes, moments }: &StripMoments) -> Result<()> {
        self.targets.iter().try_for_each(|&Target { field, file, component, is_variance }| {
            let all = if is_variance { &moments.variances } else { &moments.means };
            self.files[file].write(
                component,
                *first_cell,
                &all[field * volumes.len()..][..volumes.len()],
            )
        })
    }

    fn finish(self, outputs: &mut Outputs) -> Result<()> {
        self.files
            .into_iter()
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
