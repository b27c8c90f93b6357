//! Under `fields/`: each level's mean over time, and the Cesàro averages of those.

use kconv_analysis::domain::Domain;
use kconv_analysis::projection::walk;
use kconv_analysis::sequence::{Member, Moment, Sequence};
use kconv_stats::internal::average;
use kconv_store::Result;
use kconv_store::array::FieldWriter;

use super::outputs::Outputs;

pub fn write(sequence: &Sequence, outputs: &mut Outputs) -> Result<()> {
    if !sequence.record.analysis.time_average {
        return Ok(());
    }
    let variables = sequence.variables().len();
    let states = sequence.states(Moment::Mean)?;
    let create = |member: &Member, name: &str, mesh| {
        FieldWriter::npy(
            &outputs.place(&format!("fields/{}/{name}.npy", member.entry.name)),
            &[variables],
            mesh,
        )
    };
    let mut files = Vec::new();
    for (member, state) in sequence.members.iter().zip(&states) {
        let file = create(member, "time_average", state.mesh())?;
        let mut values = vec![0.0; state.mesh().cell_count()];
        for variable in 0..variables {
            state.read(variable, 0, &mut values)?;
            file.write(variable, 0, &values)?;
        }
        files.push(file);
    }
    let summation = sequence.summation();
    let heads = sequence.members[summation.first..].iter();
    let averages: Vec<FieldWriter> = heads
        .map(|own| create(own, "cesaro_time_average", sequence.mesh()))
        .collect::<Result<_>>()?;
    walk(&states, variables, Domain::whole(sequence.mesh()), Vec::new, |values, strip| {
        values.resize(strip.widths.len(), 0.0);
        for (last, file) in (summation.first..).zip(&averages) {
            for (variable, members) in strip.values.iter().enumerate() {
                average(members, summation.head(last + 1), values);
                file.write(variable, strip.first_cell, values)?;
            }
        }
        Ok(())
    })?;
    files
        .into_iter()
        .chain(averages)
        .try_for_each(|file| file.finish().map(|file| outputs.add_staged(file)))
}
