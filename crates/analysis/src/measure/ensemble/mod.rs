//! The statistics of an ensemble. Each pass streams through the samples, a tile of cells at a time.

mod averages;
mod bootstrap;
mod differences;
mod joint;
pub mod moments;
mod monte_carlo;
mod samples;
mod tiles;
mod two_point;
mod verdict;

use kconv_core::parallel;
use kconv_core::warning::Warning;
use kconv_store::Result;

use super::norms;
use super::sums::Sums;
use crate::results::{EnsembleResults, Statistics, Verdict};
use crate::sequence::{Member, Moment, Sequence};
use crate::state::Values;
use moments::OfMember;
use samples::Judged;

pub struct AtMoment {
    /// Those of the mean fields, with the joint distances and the defects of the samples.
    pub sums: Sums,
    pub statistics: Statistics,
    pub moments: Vec<OfMember>,
    pub judged: Option<Judged>,
}

pub fn at(sequence: &Sequence, moment: Moment) -> Result<AtMoment> {
    let of_member = |member| moments::of_member(sequence, member, moment);
    let moments: Vec<OfMember> =
        parallel::map(&sequence.members, of_member).into_iter().collect::<Result<_>>()?;
    let mean = |(own, member): (&OfMember, &Member)| {
        sequence.state(Values::Held(own.0[0].clone()), member.run.equations())
    };
    let mut sums =
        norms::measure(sequence, &Vec::from_iter(moments.iter().zip(&sequence.members).map(mean)))?;
    let samples = samples::measure(sequence, moment)?;
    (sums.joint, sums.defects) = (samples.sums.joint, samples.sums.defects);
    let along_chain = |variable: usize| {
        moments[..sequence.chain().len()].iter().map(|own| own.1[variable]).collect()
    };
    let statistics = Statistics {
        differences: differences::measure(sequence, moment, &moments)?,
        sample_errors: samples.e1,
        sampling_errors: (0..sequence.variables().len()).map(along_chain).collect(),
        averages: averages::measure(sequence, moment)?,
        defects: samples.defects,
        joint: if sequence.record.analysis.joint {
            joint::measure(sequence, moment)?
        } else {
            Vec::new()
        },
    };
    Ok(AtMoment { sums, statistics, moments, judged: samples.judged })
}

pub struct Measured {
    pub results: EnsembleResults,
    /// For each variable.
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<Warning>,
}

/// From what [`at`] gives for the final time. The members have their moments by now.
pub fn at_end(sequence: &Sequence, statistics: &Statistics, samples: Judged) -> Result<Measured> {
    let ks = sequence.chain_ks();
    let judge = |(variable, of_samples): (usize, Verdict)| {
        verdict::combined(
            of_samples,
            &ks,
            &statistics.differences[variable],
            sequence.samples(),
            samples.rounding[variable],
        )
    };
    let verdicts = samples.verdicts.into_iter().enumerate().map(judge).collect();

    let mut warnings = samples.warnings;
    let laws = &sequence.members[0].sample_equations;
    if laws.iter().any(|law| *law != laws[0]) {
        warnings.push(Warning::plain("the pressure law is random. The relative entropy of the mean fields takes that of sample 0."));
    }
    let settings = &sequence.record.analysis;
    let has_two_point = settings.two_point && sequence.covered.is_none();
    if settings.two_point && !has_two_point {
        warnings.push(Warning::plain(
            "two-point distances need meshes that fill their box, and are left out.",
        ));
    } else if has_two_point && settings.region.is_some() {
        warnings.push(Warning::plain(
            "the two-point distances are those of the whole domain, and not of the region.",
        ));
    }
    let monte_carlo =
        parallel::map(0..sequence.variables().len(), |own| monte_carlo::errors(sequence, own));
    let results = EnsembleResults {
        monte_carlo: monte_carlo.into_iter().collect::<Result<_>>()?,
        balances: monte_carlo::balances(sequence)?,
        two_point: if has_two_point { two_point::measure(sequence)? } else { Vec::new() },
    };
    Ok(Measured { results, verdicts, warnings })
}
