//! The error against the time that it took.

use kconv_plot::{Axis, Label, LinePlot, Pen, Series};

use super::curves::points;
use super::job::{Content, Job};
use kconv_analysis::results::CaseResults;

/// Another solver's files have no times.
fn is_timed(results: &CaseResults) -> bool {
    results.sequence.levels().iter().all(|level| level.seconds > 0.0)
}

fn series(results: &CaseResults, variable: usize, label: Label, number: usize) -> Series {
    let seconds = results.sequence.levels().iter().map(|level| level.seconds);
    Series {
        label,
        pen: Pen::Marked(number),
        points: points(seconds, results.averaged[variable].errors[0].clone()),
    }
}

fn job<'a>(suffix: &str, title: Label, series: Vec<Series>) -> Job<'a> {
    let x = Axis::logarithmic(Label::text("time of one run, in seconds"));
    let plot = LinePlot { heading: None, x, y: Axis::logarithmic(title), series };
    let caption = "Each level's L¹ error in its own terms, against its time. Runs that shared the machine took longer.";
    Job::new(format!("error_against_time{suffix}"), caption, move || {
        Ok(Content::Timings(plot.clone()))
    })
}

pub fn of_case(results: &CaseResults) -> Option<Job<'_>> {
    let names = results.sequence.variables().iter().enumerate();
    let each =
        names.map(|(variable, name)| series(results, variable, Label::symbol(name), variable));
    is_timed(results).then(|| job("", Label::tex("$L^{1}$ error"), each.collect()))
}

/// Of each case's first variable.
pub fn of_cases<'a>(cases: &[(Label, &CaseResults)], suffix: &str) -> Option<Job<'a>> {
    let timed = cases.iter().enumerate().filter(|(_, (_, case))| is_timed(case));
    let each: Vec<Series> =
        timed.map(|(number, (label, case))| series(case, 0, label.clone(), number)).collect();
    let title =
        Label::tex("$L^{1}$ error in ").then(Label::symbol(&cases[0].1.sequence.variables()[0]));
    (!each.is_empty()).then(|| job(suffix, title, each))
}
