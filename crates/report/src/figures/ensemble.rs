//! The figures of an ensemble, beside those of its mean fields.

use kconv_plot::{Axis, Label, LinePlot, Panel, Pen, Series};
use kconv_store::Result;
use kconv_text::short;

use super::curves::against_meshes;
use super::field::Field;
use super::fields::main_axes;
use super::job::{Content, Job, spoken};
use super::view::{View, member_heading, member_label, member_pen};
use kconv_analysis::results::{CaseResults, EnsembleResults, Estimate};
use kconv_analysis::sequence::Sequence;
use kconv_analysis::state::{State, Values};

const SHOWN_SAMPLES: usize = 3;

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let sequence = &results.sequence;
    let mut jobs = Vec::new();
    let Some(ensemble) = &results.ensemble else { return jobs };
    for (variable, field) in Field::all_stored(results).into_iter().enumerate() {
        let name = field.name;
        let symbol = spoken(field.name);
        let caption = format!("The variance of {symbol} over the samples, on each mesh.");
        jobs.push(Job::new(format!("{name}_variance"), caption, move || {
            variances(sequence, field)
        }));
        let caption = format!("The first samples of {symbol}, on the two finest meshes.");
        jobs.push(Job::new(format!("{name}_samples"), caption, move || samples(sequence, field)));
        let caption = format!(
            "How far the statistics of {symbol} move from level to level, and E1 of single samples. The bars span two standard errors each way."
        );
        jobs.push(
            Job::new(format!("{name}_ensemble"), caption, move || {
                Ok(convergence(sequence, ensemble, variable))
            })
            .key_if(variable == 0),
        );
        for (number, &power) in (1..).zip(&sequence.record.analysis.structure_functions) {
            let caption = format!("The structure function of {symbol} for p = {}.", short(power));
            let make = move || Ok(structure(sequence, ensemble, variable, power));
            jobs.extend(
                (!ensemble.structure_functions.is_empty())
                    .then(|| Job::new(format!("{name}_structure_{number}"), caption, make)),
            );
        }
    }
    jobs
}

/// Curves on a line, and else panels with one colour scale. A variance has no field's range.
fn side_by_side(
    view: &View,
    field: Field,
    title: Label,
    is_own: bool,
    shown: Vec<(Label, Pen, State)>,
) -> Result<Content> {
    let (looks, states): (Vec<_>, Vec<_>) =
        shown.into_iter().map(|(label, pen, state)| ((label, pen), state)).unzip();
    let looks = looks.into_iter().enumerate();
    let own = is_own.then_some(field);
    if view.axes.len() == 1 {
        let series = |(index, (label, pen))| {
            Ok(Series { label, pen, points: view.profile(field, &states, index)? })
        };
        return Ok(Content::Lines(
            view.line_plot(title, own, looks.map(series).collect::<Result<_>>()?),
            ["x", "value"],
        ));
    }
    let panel = |(index, (heading, _))| {
        Ok(Panel { heading, raster: view.picture(field, &states, index, states.len())? })
    };
    let panels: Vec<_> = looks.map(panel).collect::<Result<_>>()?;
    let scale = view.colour_scale(view.located(title), own, &panels);
    Ok(Content::Fields(view.field_plot(panels, vec![scale])))
}

/// On a line it stands in a legend, and else above a panel.
fn member_name(sequence: &Sequence, index: usize) -> Label {
    let is_line = sequence.mesh().dims() == 1;
    if is_line { member_label(sequence, index) } else { member_heading(sequence, index) }
}

fn variances(sequence: &Sequence, field: Field) -> Result<Content> {
    let shown = sequence.members.iter().enumerate().filter_map(|(index, member)| {
        let state = sequence.state(Values::Held(member.moments.as_ref()?[1].clone()), None);
        Some((member_name(sequence, index), member_pen(sequence, index), state))
    });
    let view = View::showing(sequence, &[main_axes(sequence)], field)?;
    side_by_side(
        &view,
        field,
        Label::text("variance of ").then(field.symbol()),
        false,
        shown.collect(),
    )
}

fn samples(sequence: &Sequence, field: Field) -> Result<Content> {
    let mut shown = Vec::new();
    let members = sequence.members.len();
    for member in members - 2..members {
        for sample in 0..sequence.samples().min(SHOWN_SAMPLES) {
            let label =
                Label::text(&format!("sample {sample}, ")).then(member_name(sequence, member));
            let pen = if member + 1 == members { Pen::Reference } else { Pen::Curve(sample) };
            shown.push((label, pen, sequence.sample_state(&sequence.members[member], sample)?));
        }
    }
    side_by_side(
        &View::showing(sequence, &[main_axes(sequence)], field)?,
        field,
        field.symbol(),
        true,
        shown,
    )
}

/// A line and its error bars.
fn with_bars(
    label: Label,
    number: usize,
    points: impl Iterator<Item = (f64, Estimate)> + Clone,
) -> [Series; 2] {
    // A bar that would reach zero stops at a tenth of its value.
    let ends = |(x, own): (f64, Estimate)| {
        let reach = 2.0 * own.standard_error;
        [[x, (own.value - reach).max(0.1 * own.value)], [x, own.value + reach], [x, f64::NAN]]
    };
    [
        Series {
            label: label.clone(),
            pen: Pen::Marked(number),
            points: points.clone().map(|(x, own)| [x, own.value]).collect(),
        },
        Series {
            label: label.then(Label::text(", bars")),
            pen: Pen::ErrorBars(number),
            points: points.flat_map(ends).collect(),
        },
    ]
}

fn convergence(sequence: &Sequence, ensemble: &EnsembleResults, variable: usize) -> Content {
    let labels = ["mean", "variance", "$W_{1}$", "$E_{1}$ of samples"].map(Label::tex);
    let curves = ensemble.differences[variable].iter().chain([&ensemble.sample_errors[variable]]);
    let series =
        labels.into_iter().zip(curves).enumerate().flat_map(|(number, (label, estimates))| {
            let ks = sequence.members.iter().map(|member| member.k());
            with_bars(label, number, ks.zip(estimates.iter().copied()))
        });
    let title = Label::text("difference in ").then(Label::symbol(&sequence.variables()[variable]));
    against_meshes(title, series.collect(), "difference")
}

fn structure(
    sequence: &Sequence,
    ensemble: &EnsembleResults,
    variable: usize,
    power: f64,
) -> Content {
    let functions = ensemble
        .structure_functions
        .iter()
        .filter(|own| (own.variable, own.power) == (variable, power));
    let series = functions.enumerate().flat_map(|(number, own)| {
        let points = own.separations.iter().copied().zip(own.values.iter().copied());
        with_bars(Label::tex(&format!("$k$ = {}", own.k)), number, points)
    });
    let title = Label::tex(&format!("$S_{{{}}}$ of ", short(power)))
        .then(Label::symbol(&sequence.variables()[variable]));
    let [x, y] = [Label::tex("$r$"), title].map(Axis::logarithmic);
    Content::Lines(LinePlot { heading: None, x, y, series: series.collect() }, ["r", "value"])
}
