//! The statistics of an ensemble. Each pass streams through the samples, a tile of cells at a time.

mod bootstrap;
mod differences;
mod moments;
mod samples;
mod structure;
mod tiles;
mod two_point;
mod verdict;

use kconv_core::warning::Warning;
use kconv_store::Result;

pub use moments::add_moments;

use crate::results::{EnsembleResults, SamplingError, Verdict};
use crate::sequence::Sequence;

pub struct Measured {
    pub results: EnsembleResults,
    /// For each variable.
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<Warning>,
}

/// `sampling_errors` are those of [`add_moments`].
pub fn measure(sequence: &Sequence, sampling_errors: &[Vec<SamplingError>]) -> Result<Measured> {
    let differences = differences::measure(sequence)?;
    let samples = samples::measure(sequence)?;
    let ks = sequence.chain_ks();
    let judge = |(variable, of_samples): (usize, Verdict)| {
        verdict::combined(
            of_samples,
            &ks,
            &differences[variable],
            sequence.samples(),
            samples.rounding[variable],
        )
    };
    let verdicts = samples.verdicts.into_iter().enumerate().map(judge).collect();

    let mut warnings = samples.warnings;
    let laws = &sequence.members[0].sample_equations;
    if laws.iter().any(|law| *law != laws[0]) {
        warnings.push(Warning::plain("the pressure law is random. The relative entropy, the defects and the pressure of the mean fields take that of sample 0."));
    }
    let settings = &sequence.record.analysis;
    let mesh = sequence.mesh();
    let is_uniform = (0..mesh.dims()).all(|axis| mesh.is_uniform(axis));
    let is_filled = sequence.covered.is_none();
    let powers = if is_uniform && is_filled { &settings.structure_functions[..] } else { &[] };
    if !is_filled && (settings.two_point || !settings.structure_functions.is_empty()) {
        warnings.push(Warning::plain(
            "structure functions and two-point distances need meshes that fill their box, and are left out.",
        ));
    } else if powers.len() < settings.structure_functions.len() {
        warnings.push(Warning::plain("structure functions need uniform meshes, and are left out."));
    }
    if settings.region.is_some() && (settings.two_point || !powers.is_empty()) {
        warnings.push(Warning::plain(
            "the structure functions and the two-point distances are those of the whole domain, and not of the region.",
        ));
    }
    let along_chain =
        |variable: usize| sampling_errors[..ks.len()].iter().map(|own| own[variable]).collect();
    let results = EnsembleResults {
        sampling_errors: (0..sequence.variables().len()).map(along_chain).collect(),
        differences,
        sample_errors: samples.errors,
        structure_functions: structure::measure(sequence, powers)?,
        two_point: if settings.two_point && is_filled {
            two_point::measure(sequence)?
        } else {
            Vec::new()
        },
    };
    Ok(Measured { results, verdicts, warnings })
}
