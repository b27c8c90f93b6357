//! Measuring: from the stored levels to numbers.

mod averaged;
mod axis_order;
mod ensemble;
mod error_bar;
pub mod expect;
mod gaps;
pub mod hypotheses;
mod marks;
mod norms;
mod outliers;
mod power_law;
mod quantities;
mod reading;
mod reference;
pub(crate) mod region;
mod richardson;
mod schemes;
mod series;
mod structure;
mod sums;
pub mod table;
mod verdict;
pub mod warnings;
mod weak;
mod weighted;

use std::sync::Arc;

use kconv_core::mesh::Mesh;
use kconv_settings::outputs::NO_SNAPSHOTS;
use kconv_store::records::{CaseRecord, SweepRecord};
use kconv_store::{Error, Result};
use kconv_text::counted;

use crate::measures::Measures;
use crate::results::{CaseResults, Errors, Statistics, SweepResults};
use crate::sequence::{Moment, Sequence};
use ensemble::AtMoment;
pub(crate) use ensemble::moments::of_member as moments_of_member;
use sums::Sums;
use verdict::Judged;

/// Finds what is wrong with the formulas of an analysis, before any level is read.
pub fn check_formulas(record: &CaseRecord, mesh: &Mesh) -> Result<()> {
    quantities::Formulas::on_any_level(record, mesh)?;
    let quantities: Vec<&str> =
        record.analysis.quantities.iter().map(|own| own.name.as_str()).collect();
    expect::check_names(&record.expect, &record.variables, &quantities)?;
    crate::summations::of(record)?;
    region::cover(record, mesh).map(drop)
}

/// `subjects` may name derived variables, which are then measured too.
pub fn case(mut sequence: Sequence, subjects: &[String]) -> Result<CaseResults> {
    let settings = &sequence.record.analysis;
    if settings.time_average && sequence.moments().len() < 2 {
        return Err(Error::Input(NO_SNAPSHOTS.into()));
    } else if let Some(ensemble) = sequence.record.ensemble.filter(|_| settings.joint) {
        ensemble.allows_joint().map_err(Error::Input)?;
    }
    axis_order::check(&sequence)?;
    region::confine(&mut sequence)?;
    let derived =
        sequence.record.measurable().derived().map(|own| own.0.to_string()).collect::<Vec<_>>();
    let derived: Vec<String> = derived.into_iter().filter(|name| subjects.contains(name)).collect();
    let with_derived =
        (!derived.is_empty()).then(|| sequence.with_derived(&derived)).transpose()?;
    let mut results = of_variables(sequence)?;
    results.derived = with_derived.map(of_variables).transpose()?.map(Box::new);
    results.measures = series::of_case(&results);
    results.outcomes = expect::of_case(&results, &results.sequence.record.expect)?;
    Ok(results)
}

fn of_variables(mut sequence: Sequence) -> Result<CaseResults> {
    let (quantities, doubts) = quantities::measure(&sequence)?;
    let is_ensemble = sequence.samples() > 0 && sequence.has_field();
    let mut of_samples = None;
    let end = if is_ensemble {
        let AtMoment { sums, statistics, moments, judged } =
            ensemble::at(&sequence, Moment::Final)?;
        for (member, (moments, _)) in sequence.members.iter_mut().zip(moments) {
            member.moments = Some(moments);
        }
        of_samples = judged;
        let samples = counted(sequence.samples() as u64, "sample");
        sequence.record.notes.push(format!(
            "This is an ensemble of {samples}. E1 to E6, the relative entropy and the figures of the levels are those of its mean fields."
        ));
        (sums, Some(statistics))
    } else {
        (norms::measure(&sequence, &sequence.states(Moment::Final)?)?, None)
    };
    let at = |(moment, time)| match moment {
        Moment::Final => Ok((time, end.clone())),
        _ if is_ensemble => {
            ensemble::at(&sequence, moment).map(|own| (time, (own.sums, Some(own.statistics))))
        }
        _ => Ok((time, (norms::measure(&sequence, &sequence.states(moment)?)?, None))),
    };
    let in_time: Vec<_> = sequence.moments().into_iter().map(at).collect::<Result<_>>()?;
    let at_end = errors(&end);
    let gaps::Measured { gaps, pictures } = gaps::measure(&sequence, true)?;
    let averaged = averaged::of_variables(&sequence, &at_end, &gaps);
    reading::check(&sequence, &at_end, &averaged)?;
    let Judged { mut verdicts, reference_errors, warning } =
        verdict::of_variables(&sequence, &at_end, &averaged);

    let mut warnings = sequence.record.warnings.clone();
    let mut ensemble = None;
    if let Some((statistics, samples)) = at_end.statistics.as_ref().zip(of_samples) {
        // The mean fields carry sampling noise, which would pass for a failure to converge.
        let measured = ensemble::at_end(&sequence, statistics, samples)?;
        ensemble = Some(measured.results);
        verdicts = measured.verdicts;
        warnings.extend(measured.warnings);
    } else {
        let runs = sequence.members.iter().map(|member| (&member.entry.name, &member.run));
        warnings.extend(warnings::of_levels(&runs.collect::<Vec<_>>()));
        warnings.extend(outliers::of_members(&sequence, &at_end));
        warnings.extend(warning);
    }
    warnings.extend(doubts);
    let weak = weak::measure(&sequence, &at_end, &verdicts, &mut warnings)?;
    let structure_functions = structure::measure(&sequence, &mut warnings)?;
    let hypotheses = hypotheses::measure(&sequence, &at_end, &averaged)?;
    let measured = marks::Measured {
        sequence: &sequence,
        errors: &at_end,
        averaged: &averaged,
        reference_errors: &reference_errors,
    };
    Ok(CaseResults {
        derived: None,
        measures: Measures::default(),
        outcomes: Vec::new(),
        marks: measured.marks(),
        over_time: over_time(&sequence, &in_time),
        in_time: in_time.iter().map(|(time, own)| (*time, errors(own))).collect(),
        of_time_averages: of_time_averages(&sequence)?,
        weighted: weighted::measure(&sequence)?,
        verdict: verdict::of_study(sequence.variables(), &verdicts),
        verdicts,
        reference_errors,
        averaged,
        error_fields: pictures.into_iter().map(Arc::new).collect(),
        ensemble,
        structure_functions,
        quantities,
        weak,
        hypotheses,
        warnings,
        at_end,
        sequence,
    })
}

/// Adds what compares the cases with one another.
pub fn sweep(record: SweepRecord, cases: Vec<CaseResults>) -> Result<SweepResults> {
    let scheme_distances = schemes::distances(&record, &cases)?;
    Ok(SweepResults { record, cases, scheme_distances })
}

/// What is measured at one moment.
type Norms = (Sums, Option<Statistics>);

fn errors((sums, statistics): &Norms) -> Errors {
    Errors { statistics: statistics.clone(), ..sums.errors() }
}

fn of_time_averages(sequence: &Sequence) -> Result<Option<Errors>> {
    if !sequence.record.analysis.time_average {
        return Ok(None);
    }
    let mut errors = norms::without_relative_entropy(sequence, Moment::Mean)?.errors();
    errors.joint.retain(|_| sequence.samples() == 0);
    Ok(Some(errors))
}

/// By the trapezoidal rule through the moments. None unless they start at t = 0.
fn over_time(sequence: &Sequence, moments: &[(f64, Norms)]) -> Option<Errors> {
    let mut total = Sums::zero(sequence);
    let end = moments.last()?.0;
    if moments[0].0 > 0.0 {
        return None;
    }
    for [(from, (first, _)), (to, (second, _))] in moments.array_windows() {
        let weight = 0.5 * (to - from) / sequence.divisor(end);
        total.merge(first, weight);
        total.merge(second, weight);
    }
    Some(total.errors())
}
