//! What the runs recorded at each step: their energy, their entropy, and what they dissipated.

use kconv_analysis::results::{CaseResults, SweepResults};
use kconv_analysis::sequence::{Member, Sequence};
use kconv_plot::{Axis, Label, LinePlot, Pen, Series};
use kconv_settings::paper::Contents;
use kconv_store::Result;
use kconv_store::csv::read_history;
use kconv_store::run_folder::HISTORY;

use super::job::{Content, Job};
use crate::cases::level_label;
use crate::cases::{Case, Cases};
use crate::tier::Tier;

pub fn against_time(title: Label, series: Vec<Series>, key: &'static str) -> Content {
    let (x, y) = (Axis::linear(Label::tex("$t$")), Axis::linear(title));
    Content::lines(LinePlot { heading: None, x, y, series }, ["time", key])
}

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let sequence = &results.sequence;
    let first = &sequence.members[0].run;
    let mut jobs = Vec::new();
    // The samples of an ensemble keep no history.
    if results.ensemble.is_some() {
        return jobs;
    } else if first.summary.entropy.is_some() {
        jobs.push(Job::new("entropy", "The entropy produced since the start.", |_| {
            let series = of_members(sequence, |_| true, dissipation)?;
            Ok(against_time(sequence.dissipation_name().into(), series, "entropy"))
        }));
    } else if first.summary.steps > 0 {
        jobs.push(Job::new("energy", "The total energy against time.", |_| {
            // Under another pressure law the energy is another quantity.
            let is_alike = |member: &Member| member.run.equations() == first.equations();
            let series = of_members(sequence, is_alike, |member| column(member, "energy"))?;
            Ok(against_time("total energy".into(), series, "energy"))
        }));
    }
    let finest = &sequence.members[sequence.finest()];
    if finest.run.summary.viscous_dissipation.is_some() {
        let name = sequence.dissipation_name();
        let caption =
            format!("The {name} on the finest level: by the viscous terms, and by the scheme.");
        let make = move |_| Ok(against_time(name.into(), parts_of_dissipation(finest)?, "value"));
        jobs.push(Job::new("dissipation", caption, make).at(Tier::Main));
    }
    jobs
}

pub fn of_schemes<'a>(
    results: &'a SweepResults,
    chosen: &[usize],
    suffix: &str,
) -> Option<Job<'a>> {
    let cases = Cases::Sweep(results);
    let contents = Contents { cases: chosen.into(), ..Contents::default() };
    let chosen = cases.chosen(&contents);
    let has_one = |case: &Case| {
        case.results.ensemble.is_none()
            && case.results.sequence.levels()[0].run.dissipation().is_some()
    };
    let name = chosen[0].results.sequence.dissipation_name();
    let caption = format!("The {name} since the start, on the finest level of each scheme.");
    let exists = results.compares_schemes() && chosen.iter().all(has_one);
    let make = move |_| {
        let series = |(number, case): (usize, &Case)| {
            let points = dissipation(&case.results.sequence.members[case.finest])?;
            Ok(Series {
                label: cases.whole_label(&contents, case),
                pen: Pen::Curve(number),
                points,
            })
        };
        Ok(against_time(
            name.into(),
            chosen.iter().enumerate().map(series).collect::<Result<_>>()?,
            "value",
        ))
    };
    exists.then(|| Job::new(format!("dissipation{suffix}"), caption, make).at(Tier::Main))
}

/// Of those that were stepped in time.
fn of_members(
    sequence: &Sequence,
    is_shown: impl Fn(&Member) -> bool,
    points: impl Fn(&Member) -> Result<Vec<[f64; 2]>>,
) -> Result<Vec<Series>> {
    let count = sequence.levels().len();
    let series = |(index, member): (usize, &Member)| {
        let level = (
            level_label(&Default::default(), sequence, member.rung, "="),
            Pen::Level { index, count },
        );
        let (label, pen) = if index < count { level } else { ("reference".into(), Pen::Reference) };
        Ok(Series { label, pen, points: points(member)? })
    };
    let members = sequence.members.iter().enumerate();
    members
        .filter(|(_, member)| member.run.summary.steps > 0 && is_shown(member))
        .map(series)
        .collect()
}

fn column(member: &Member, name: &str) -> Result<Vec<[f64; 2]>> {
    let history = read_history(&member.files.place(HISTORY), [name])?;
    Ok(history.into_iter().map(|(time, [value])| [time, value]).collect())
}

/// The entropy that a run has produced, or the energy that a barotropic one has lost, against time.
fn dissipation(member: &Member) -> Result<Vec<[f64; 2]>> {
    let (total, sign) =
        if member.run.summary.entropy.is_some() { ("entropy", 1.0) } else { ("energy", -1.0) };
    let history = read_history(&member.files.place(HISTORY), [total, &format!("{total}_outflow")])?;
    let start = history.first().map_or(0.0, |(_, [total, _])| *total);
    Ok(history
        .into_iter()
        .map(|(time, [total, outflow])| [time, sign * (total + outflow - start)])
        .collect())
}

fn parts_of_dissipation(member: &Member) -> Result<Vec<Series>> {
    let physical = column(member, "viscous_dissipation")?;
    let mut parts = vec![("physical", physical.clone())];
    if member.run.dissipation().is_some() {
        let rest =
            |(&[time, total], &[_, physical]): (&[f64; 2], &[f64; 2])| [time, total - physical];
        parts.push(("numerical", dissipation(member)?.iter().zip(&physical).map(rest).collect()));
    }
    let series = |(number, (name, points))| Series {
        label: Label::text(name),
        pen: Pen::Curve(number),
        points,
    };
    Ok(parts.into_iter().enumerate().map(series).collect())
}
