//! `ensemble/<k>/`: the mean and the variance of each level.

use kconv_store::Result;
use kconv_store::array::FieldWriter;

use super::outputs::Outputs;
use kconv_analysis::sequence::Sequence;

pub fn write(sequence: &Sequence, outputs: &mut Outputs) -> Result<()> {
    let stored = sequence.record.stored_variables();
    for member in &sequence.members {
        for (name, fields) in ["mean", "variance"].into_iter().zip(member.moments.iter().flatten())
        {
            // The first is shaped like the state, and so has no entropy.
            let files = [("", 0..stored), ("entropy_", stored..sequence.variables().len())];
            for (prefix, variables) in
                files.into_iter().filter(|(_, variables)| !variables.is_empty())
            {
                let path =
                    outputs.place(&format!("ensemble/{}/{prefix}{name}.npy", member.entry.name));
                let writer = FieldWriter::npy(&path, &[variables.len()], &fields.mesh)?;
                variables.enumerate().try_for_each(|(place, variable)| {
                    writer.write(place, 0, fields.of(variable))
                })?;
                outputs.add_staged(writer.finish()?);
            }
        }
    }
    Ok(())
}
