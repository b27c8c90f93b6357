//! The figures that ask whether the limit depends on the scheme.

use kconv_plot::{Axis, Label, Panel, Pen, Series};
use kconv_stats::internal::average;
use kconv_store::Result;

use super::curves::{against_time, dissipation};
use super::field::Field;
use super::fields::{main_axes, sample_levels, slices};
use super::job::{Content, Job, spoken};
use super::view::View;
use kconv_analysis::results::{CaseResults, DEFECTS, last_compared};

/// Each case comes with its label. `suffix` ends the names of the files.
pub fn of_cases<'a>(cases: Vec<(Label, &'a CaseResults)>, suffix: &str) -> Vec<Job<'a>> {
    let first = cases[0].1;
    let mut jobs = Vec::new();
    let sequence = &first.sequence;
    let shared = cases.clone();
    if sequence.mesh().dims() > 1
        && cases.iter().all(|(_, case)| case.sequence.mesh() == sequence.mesh())
    {
        let name = &sequence.variables()[0];
        let caption =
            format!("{} on the finest level of each scheme, and its Cesàro average.", spoken(name));
        jobs.push(
            Job::new(format!("{name}_averages{suffix}"), caption, move || averages(&shared))
                .key_if(suffix.is_empty()),
        );
    }
    if cases.iter().all(|(_, case)| {
        case.ensemble.is_none() && case.sequence.levels()[0].run.dissipation().is_some()
    }) {
        let what = sequence.dissipation_name();
        let shared = cases.clone();
        let caption = format!("The {what} since the start, on the finest level of each scheme.");
        jobs.push(Job::new(format!("dissipation{suffix}"), caption, move || {
            over_time(&shared, what, Pen::Curve, |case, last| {
                dissipation(&case.sequence.members[last])
            })
        }));
    }
    let defects = ["energy defect", "trace of the Reynolds stress"].into_iter().enumerate();
    if first.defects_in_time(0).len() > 1 {
        for (kind, what) in defects {
            let caption = format!("The {what} of each scheme's Cesàro average, in L¹.");
            let shared = cases.clone();
            jobs.push(Job::new(
                format!("{}_in_time{suffix}", DEFECTS[kind].0),
                caption,
                move || {
                    over_time(&shared, what, Pen::Marked, |case, last| {
                        let in_time = case.defects_in_time(last);
                        Ok(in_time
                            .into_iter()
                            .map(|(time, defects)| [time, defects[kind]])
                            .collect())
                    })
                },
            ));
        }
    }
    jobs
}

/// `points` takes a case and its last member that is compared.
fn over_time(
    cases: &[(Label, &CaseResults)],
    title: &str,
    pen: fn(usize) -> Pen,
    points: impl Fn(&CaseResults, usize) -> Result<Vec<[f64; 2]>>,
) -> Result<Content> {
    let series = |(number, (label, case)): (usize, &(Label, &CaseResults))| {
        let last = last_compared(case, cases.iter().map(|own| own.1));
        Ok(Series { label: label.clone(), pen: pen(number), points: points(case, last)? })
    };
    let series = cases.iter().enumerate().map(series).collect::<Result<_>>()?;
    Ok(against_time(Axis::linear(Label::text(title)), series, "value"))
}

/// The finest levels, and then the averages.
fn averages(cases: &[(Label, &CaseResults)]) -> Result<Content> {
    let sequence = &cases[0].1.sequence;
    let field = Field::stored(cases[0].1, 0);
    let view = View::new(sequence, main_axes(sequence));
    let target = view.reference_cells(cases.len().min(3));
    let mut rows = [Vec::new(), Vec::new()];
    for (label, case) in cases {
        let _locks = case.sequence.hold()?;
        let mut levels = sample_levels(&case.sequence, &target, 0)?;
        levels.truncate(1 + last_compared(case, cases.iter().map(|own| own.1)));
        let mut mean = levels[0].clone();
        average(&slices(&levels), &mut mean);
        let finest = format!(" = {}", case.sequence.chain_ks()[levels.len() - 1]);
        let headings = [Label::tex(", $k$").then(Label::text(&finest)), Label::text(", average")];
        for ((row, heading), values) in
            rows.iter_mut().zip(headings).zip([levels.pop().unwrap_or_default(), mean])
        {
            row.push(Panel {
                heading: label.clone().then(heading),
                raster: view.raster(&target, values),
            });
        }
    }
    let panels: Vec<Panel> = rows.into_iter().flatten().collect();
    let scale = view.colour_scale(field.symbol(), Some(field), &panels);
    Ok(Content::Fields(view.field_plot(panels, vec![scale])))
}
