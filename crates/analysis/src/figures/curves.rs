//! Line plots of errors, relative entropies and energies.

use kconv_plot::{Axis, Label, LinePlot, Pen, Series};
use kconv_settings::published::Quantity;
use kconv_store::Result;
use kconv_store::csv::read_energy;
use kconv_store::level::HISTORY;

use super::view::{View, member_label, member_pen};
use super::{Content, Job, spoken};
use crate::case::{Outcome, Results};
use crate::measure::ERRORS;
use crate::sequence::{Moment, Sequence};

/// More curves than this are spread over several figures.
const CASES_PER_FIGURE: usize = 6;

/// Log-log, with ticks at the mesh sizes and a slope guide.
fn against_meshes(title: Label, series: Vec<Series>, key: &'static str) -> Content {
    let mut ks: Vec<f64> =
        series.iter().flat_map(|series| &series.points).map(|point| point[0]).collect();
    ks.sort_by(f64::total_cmp);
    ks.dedup();
    let x = Axis { ticks: Some(ks), ..Axis::logarithmic(Label::markup("*k*")) };
    Content::Lines(
        LinePlot { heading: None, x, y: Axis::logarithmic(title), series }.with_slope_guide(),
        ["k", key],
    )
}

fn against_time(y: Axis, series: Vec<Series>, key: &'static str) -> Content {
    Content::Lines(
        LinePlot { heading: None, x: Axis::linear(Label::markup("*t*")), y, series },
        ["time", key],
    )
}

fn points(xs: impl IntoIterator<Item = f64>, ys: impl IntoIterator<Item = f64>) -> Vec<[f64; 2]> {
    xs.into_iter().zip(ys).map(|(x, y)| [x, y]).collect()
}

pub fn of_case(results: &Results) -> Vec<Job<'_>> {
    let (sequence, mut jobs) = (&results.sequence, Vec::new());
    for (variable, name) in sequence.variables().iter().enumerate() {
        jobs.push(Job::new(
            format!("{name}_errors"),
            format!("The errors E1 to E6 of {}.", spoken(name)),
            move || {
                let series = |(index, kind)| Series {
                    label: Label::markup(&format!("*E*_{{{}}}", index + 1)),
                    pen: Pen::Marked(index),
                    points: points(sequence.ks(), results.at_end.column(Some(variable), kind)),
                };
                Ok(against_meshes(
                    Label::text("error in ").then(Label::symbol(name)),
                    ERRORS.into_iter().enumerate().map(series).collect(),
                    "error",
                ))
            },
        ));
    }
    if results.at_end.relative_entropy.iter().any(|value| value.is_finite()) {
        jobs.push(Job::new(
            "relative_entropy",
            "The relative entropy of each level against the reference.",
            || Ok(relative_entropy(results)),
        ));
    }
    if sequence.members.iter().any(|member| member.run.summary.steps > 0) {
        jobs.push(Job::new("energy", "The total energy against time.", || energy(sequence)));
    }
    for (variable, name) in
        sequence.variables().iter().enumerate().filter(|_| !results.in_time.is_empty())
    {
        for (number, kind) in (1..).zip(ERRORS).filter(|(number, _)| [1, 2, 4].contains(number)) {
            let caption = format!("E{number} of {} against time.", spoken(name));
            jobs.push(Job::new(format!("{name}_E{number}_in_time"), caption, move || {
                let series = |level| Series {
                    label: member_label(sequence, level),
                    pen: Pen::Marked(level),
                    points: results
                        .in_time
                        .iter()
                        .map(|(time, norms)| [*time, norms.column(Some(variable), kind)[level]])
                        .collect(),
                };
                let title =
                    Label::markup(&format!("*E*_{{{number}}} of ")).then(Label::symbol(name));
                Ok(against_time(
                    Axis::linear(title),
                    (0..sequence.levels().len()).map(series).collect(),
                    "error",
                ))
            }));
        }
    }
    jobs
}

fn relative_entropy(results: &Results) -> Content {
    let ks = results.sequence.ks();
    let computed = points(ks.clone(), results.at_end.relative_entropy.clone());
    let mut series =
        vec![Series { label: Label::text("computed"), pen: Pen::Marked(0), points: computed }];
    let published =
        results.sequence.record.published.iter().flat_map(|published| &published.values);
    let published = published.filter(|entry| {
        entry.quantity == Quantity::RelativeEntropy && ks.contains(&(entry.k as f64))
    });
    let points: Vec<_> = published.map(|entry| [entry.k as f64, entry.value]).collect();
    if !points.is_empty() {
        series.insert(0, Series { label: Label::text("published"), pen: Pen::Points(1), points });
    }
    against_meshes(Label::text("relative entropy"), series, "relative_entropy")
}

fn energy(sequence: &Sequence) -> Result<Content> {
    let mut series = Vec::new();
    for (index, member) in
        sequence.members.iter().enumerate().filter(|(_, member)| member.run.summary.steps > 0)
    {
        // Under another pressure law the energy is another quantity.
        if member.run.equations() == sequence.members[0].run.equations() {
            let points = read_energy(&member.files.path(HISTORY))?;
            series.push(Series {
                label: member_label(sequence, index),
                pen: member_pen(sequence, index),
                points,
            });
        }
    }
    Ok(against_time(Axis::linear(Label::text("total energy")), series, "energy"))
}

/// The figures that set a sweep's cases side by side. `open` gives a case's levels.
pub fn of_sweep(
    labels: &[Label],
    outcomes: &[Outcome],
    open: &dyn Fn(usize) -> Result<Sequence>,
) -> Result<Vec<Job<'static>>> {
    let (mut jobs, cases) = (Vec::new(), (0..outcomes.len()).collect::<Vec<_>>());
    for (part, cases) in cases.chunks(CASES_PER_FIGURE).enumerate() {
        let suffix = if part == 0 { String::new() } else { format!("_{}", part + 1) };
        let entropy = |(number, &case): (usize, &usize)| Series {
            label: labels[case].clone(),
            pen: Pen::Marked(number),
            points: outcomes[case].relative_entropy.clone(),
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

        let (name, mut plot) = (&outcomes[0].record.variables[0], None);
        for (number, &case) in cases.iter().enumerate() {
            let sequence = open(case)?;
            let (view, finest) = (View::new(&sequence, &[0]), sequence.levels().len() - 1);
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
