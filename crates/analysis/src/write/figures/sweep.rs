//! The figures that set a sweep's cases side by side.

use kconv_plot::{Label, LinePlot, Pen, Series};
use kconv_store::Result;
use kconv_store::records::{SweepCase, SweepRecord};

use super::curves::{against_meshes, points};
use super::job::{Content, Job, spoken};
use super::view::View;
use crate::results::{SCHEME_KEY, SweepResults};
use crate::sequence::Moment;

/// More curves than this are spread over several figures.
const CASES_PER_FIGURE: usize = 6;

fn figure_label(sweep: &SweepRecord, case: &SweepCase) -> Label {
    let part = |(key, value): (&String, &String)| match value.parse() {
        Ok(number) => Label::symbol(key).then(Label::text(" = ")).then(Label::number(number)),
        Err(_) if key == SCHEME_KEY => Label::text(value),
        Err(_) => Label::symbol(key).then(Label::text(&format!(" = {value}"))),
    };
    sweep
        .keys
        .iter()
        .zip(&case.values)
        .map(part)
        .reduce(|all, next| all.then(Label::text(", ")).then(next))
        .unwrap_or_default()
}

pub fn of_sweep(results: &SweepResults) -> Result<Vec<Job<'static>>> {
    let labels: Vec<Label> =
        results.record.cases.iter().map(|case| figure_label(&results.record, case)).collect();
    let (mut jobs, cases) = (Vec::new(), (0..results.cases.len()).collect::<Vec<_>>());
    for (part, cases) in cases.chunks(CASES_PER_FIGURE).enumerate() {
        let suffix = if part == 0 { String::new() } else { format!("_{}", part + 1) };
        let entropy = |(number, &case): (usize, &usize)| Series {
            label: labels[case].clone(),
            pen: Pen::Marked(number),
            points: points(
                results.cases[case].sequence.ks(),
                results.cases[case].at_end.relative_entropy.clone(),
            ),
        };
        let series: Vec<_> = cases.iter().enumerate().map(entropy).collect();
        let make = move || {
            Ok(against_meshes(Label::text("relative entropy"), series.clone(), "relative_entropy"))
        };
        jobs.push(Job::new(
            format!("relative_entropy{suffix}"),
            "The relative entropy of each case.",
            make,
        ));

        let (name, mut plot) = (&results.cases[0].sequence.variables()[0], None);
        for (number, &case) in cases.iter().enumerate() {
            let sequence = &results.cases[case].sequence;
            let _locks = sequence.hold()?;
            let (view, finest) = (View::new(sequence, &[0]), sequence.levels().len() - 1);
            let points = view.profile(&sequence.states(Moment::Final)?[finest], 0)?;
            let plot: &mut LinePlot = plot
                .get_or_insert_with(|| view.line_plot(Label::symbol(name), Some(0), Vec::new()));
            plot.series.push(Series {
                label: labels[case].clone(),
                pen: Pen::Curve(number),
                points,
            });
        }
        let caption = format!("{} along x on the finest level of each case.", spoken(name));
        jobs.extend(plot.map(|plot| {
            Job::new(format!("{name}_profiles{suffix}"), caption, move || {
                Ok(Content::Lines(plot.clone(), ["x", "value"]))
            })
        }));
    }
    Ok(jobs)
}
