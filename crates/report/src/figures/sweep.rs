//! The figures that set a sweep's cases side by side.

use kconv_core::named::Named;
use kconv_plot::{Label, Pen, Series};
use kconv_settings::outputs::{ErrorCurve, SCHEME_KEYS};
use kconv_store::Result;
use kconv_store::records::{SweepCase, SweepRecord};

use super::curves::{against_meshes, chosen_errors, error_label, error_values, points};
use super::field::Field;
use super::job::{Content, Job, spoken};
use super::view::View;
use super::{schemes, work};
use kconv_analysis::results::{CaseResults, SweepResults, last_compared};
use kconv_analysis::sequence::Moment;

/// More curves than this are spread over several figures.
const CASES_PER_FIGURE: usize = 6;

fn figure_label(sweep: &SweepRecord, case: &SweepCase) -> Label {
    let part = |(key, value): (&String, &String)| match value.parse() {
        Ok(number) => Label::symbol(key).then(Label::text(" = ")).then(Label::number(number)),
        Err(_) if SCHEME_KEYS.contains(&key.as_str()) => Label::text(value),
        Err(_) => Label::symbol(key).then(Label::text(&format!(" = {value}"))),
    };
    let parts = sweep.keys.iter().zip(&case.values).map(part);
    parts.reduce(|all, next| all.then(Label::text(", ")).then(next)).unwrap_or_default()
}

pub fn of_sweep(results: &SweepResults) -> Result<Vec<Job<'_>>> {
    if !results.cases[0].sequence.has_field() {
        return Ok(Vec::new());
    }
    let labels: Vec<Label> =
        results.record.cases.iter().map(|case| figure_label(&results.record, case)).collect();
    let mut jobs = Vec::new();
    let cases = (0..results.cases.len()).collect::<Vec<_>>();
    for (part, cases) in cases.chunks(CASES_PER_FIGURE).enumerate() {
        let suffix = if part == 0 { String::new() } else { format!("_{}", part + 1) };
        let compare = |name: String,
                       caption: String,
                       title: Label,
                       key,
                       values: &dyn Fn(&CaseResults) -> Vec<f64>| {
            let series = |(number, &case): (usize, &usize)| Series {
                label: labels[case].clone(),
                pen: Pen::Marked(number),
                points: points(results.cases[case].sequence.ks(), values(&results.cases[case])),
            };
            let series: Vec<_> = cases.iter().enumerate().map(series).collect();
            Job::new(name + &suffix, caption, move || {
                Ok(against_meshes(title.clone(), series.clone(), key))
            })
        };
        let sequence = &results.cases[0].sequence;
        let chosen = chosen_errors(sequence, 1);
        // E1's figure is there whatever is chosen, since scripts may expect its files.
        let curves = [0].into_iter().chain(chosen.iter().copied().filter(|&curve| curve != 0));
        for (variable, name) in sequence.variables().iter().enumerate() {
            for curve in curves.clone() {
                let error = ErrorCurve::ALL[curve].0;
                let job = compare(
                    format!("{name}_{error}"),
                    format!("{error} of {} in each case.", spoken(name)),
                    error_label(curve).then(Label::text(" of ")).then(Label::symbol(name)),
                    "error",
                    &|case| error_values(case, variable, curve),
                );
                jobs.push(job.key_if(variable == 0 && part == 0 && curve == chosen[0]));
            }
        }
        if sequence.record.gas.is_some() {
            jobs.push(compare(
                "relative_entropy".into(),
                "The relative entropy of each case.".into(),
                Label::text("relative entropy"),
                "relative_entropy",
                &|case| case.at_end.relative_entropy.clone(),
            ));
        }

        let labelled: Vec<_> =
            cases.iter().map(|&case| (labels[case].clone(), &results.cases[case])).collect();
        // Against its own finest mesh, a scheme that smears everything would look best.
        jobs.extend(
            work::of_cases(&labelled, &suffix).filter(|_| results.schemes_share_references()),
        );
        if results.compares_schemes() {
            jobs.extend(schemes::of_cases(labelled, &suffix));
        }

        let mut series = Vec::new();
        for (number, &case) in cases.iter().enumerate() {
            let sequence = &results.cases[case].sequence;
            let field = Field::stored(&results.cases[case], 0);
            let _locks = sequence.hold()?;
            let view = View::new(sequence, &[0]);
            let finest = last_compared(&results.cases[case], &results.cases);
            let points = view.profile(field, &sequence.states(Moment::Final)?, finest)?;
            series.push(Series { label: labels[case].clone(), pen: Pen::Curve(number), points });
        }
        let first = &results.cases[cases[0]];
        let field = Field::stored(first, 0);
        let plot = View::new(&first.sequence, &[0]).line_plot(field.symbol(), Some(field), series);
        let caption = format!("{} along x on the finest level of each case.", spoken(field.name));
        let make = move || Ok(Content::Lines(plot.clone(), ["x", "value"]));
        let lacks_second_key = jobs.iter().filter(|job| job.is_key).count() < 2;
        let job = Job::new(format!("{}_profiles{suffix}", field.name), caption, make);
        jobs.push(job.key_if(lacks_second_key));
    }
    Ok(jobs)
}
