//! The figures of structure functions.

use kconv_analysis::results::{CaseResults, StructureFunction};
use kconv_analysis::sequence::Sequence;
use kconv_plot::{Axis, Label, LinePlot, Pen, Series};
use kconv_text::short;

use super::curves::error_bars;
use super::job::{Content, Job};
use crate::cases::level_label;
use crate::tier::Tier;

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let functions = results.structure_functions.iter();
    let mut jobs = Vec::new();
    for (variable, name) in results.sequence.variables().iter().enumerate() {
        for (number, &power) in (1..).zip(&results.sequence.record.analysis.structure_functions) {
            let own: Vec<_> = functions
                .clone()
                .filter(|own| (own.variable, own.power) == (variable, power))
                .collect();
            if !own.is_empty() {
                let caption = Label::about(
                    &format!("The structure function of @ for p = {}.", short(power)),
                    name,
                );
                let title = Label::about(&format!("$S_{{{}}}$ of @", short(power)), name);
                let job = Job::new(format!("{name}_structure_{number}"), caption, move |_| {
                    Ok(figure(&results.sequence, &own, title.clone()))
                });
                jobs.push(job.at_if(variable == results.leading_variable(), Tier::Main));
            }
        }
    }
    jobs
}

fn figure(sequence: &Sequence, functions: &[&StructureFunction], title: Label) -> Content {
    let series = functions.iter().enumerate().flat_map(|(number, own)| {
        let label = level_label(&Default::default(), sequence, own.rung, "=");
        let points = || own.separations.iter().zip(&own.values);
        let bars = points().map(|(&r, own)| [r, own.value, 2.0 * own.standard_error]);
        let bars = error_bars(label.clone().and(", bars"), number, true, bars);
        [
            Series {
                label,
                pen: Pen::Marked(number),
                points: points().map(|(&r, own)| [r, own.value]).collect(),
            },
            bars,
        ]
    });
    let [x, y] = [Label::tex("$r$"), title].map(Axis::logarithmic);
    Content::lines(LinePlot { heading: None, x, y, series: series.collect() }, ["r", "value"])
}
