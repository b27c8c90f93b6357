//! Figures of the final states and of their statistics.

use kconv_core::mesh::AXIS_NAMES;
use kconv_plot::{Label, Panel, Pen, Series};
use kconv_stats::internal::{average, variance};
use kconv_store::Result;
use kconv_store::records::Gas;

use super::job::{Content, Job, spoken};
use super::view::{View, member_label};
use crate::gas::Defects;
use crate::projection::Target;
use crate::sequence::{Moment, Sequence};

pub fn of_case(sequence: &Sequence) -> Vec<Job<'_>> {
    let dims = sequence.mesh().dims();
    let main = View::new(sequence, &[0, 1][..dims.min(2)]);
    let planes: &[(&str, [usize; 2])] = match dims {
        1 => &[],
        2 => &[("", [0, 1])],
        _ => &[("_xy", [0, 1]), ("_xz", [0, 2]), ("_yz", [1, 2])],
    };
    let mut jobs = Vec::new();
    if dims > 1 {
        let (view, k) = (main.clone(), sequence.ks()[sequence.levels().len() - 1]);
        jobs.push(Job::new(
            "solution",
            format!("The solution on the finest level, k = {k}."),
            move || finest(&view),
        ));
    }
    for (variable, name) in sequence.variables().iter().enumerate() {
        let symbol = spoken(name);
        for (suffix, axes) in planes {
            let view = View::new(sequence, axes);
            let caption = format!("{} on each mesh.", view.located(Label::text(&symbol)).plain());
            let make = move || {
                Ok(Content::Fields(view.levels(&sequence.states(Moment::Final)?, variable)?))
            };
            jobs.push(
                Job::new(format!("{name}_levels{suffix}"), caption, make)
                    .key_if(variable == 0 && *axes == [0, 1]),
            );
        }
        let view = main.clone();
        let caption = format!(
            "The Cesàro average of {symbol} over the levels, without the reference, and its first variance."
        );
        jobs.push(Job::new(format!("{name}_statistics"), caption, move || {
            statistics(&view, variable)
        }));
    }
    for (variable, name) in sequence.variables().iter().enumerate() {
        let (file, what) = if dims == 1 {
            ("profiles", "on each mesh")
        } else {
            ("cut", "along a line through all levels")
        };
        jobs.push(
            Job::new(format!("{name}_{file}"), format!("{} {what}.", spoken(name)), move || {
                let line = cut(sequence)?;
                Ok(Content::Lines(
                    line.profiles(&sequence.states(Moment::Final)?, variable)?,
                    [AXIS_NAMES[line.axes[0]], "value"],
                ))
            })
            .key_if(variable == 0 && dims == 1),
        );
    }
    if let Some(gas) = sequence.record.gas.as_ref().filter(|_| sequence.record.analysis.defects) {
        let caption = "The energy defect and the trace of the Reynolds stress, of the Cesàro average over all levels.";
        jobs.push(Job::new("defects", caption, move || defects(&main, gas)));
    }
    jobs
}

/// The line that the settings ask for; else along x, unless the first variable has a clearly
/// wider range along another axis.
fn cut(sequence: &Sequence) -> Result<View<'_>> {
    if let Some(axis) = sequence.record.plots.cut_along {
        return Ok(View::new(sequence, &[axis]));
    }
    let finest = sequence.states(Moment::Final)?.swap_remove(sequence.levels().len() - 1);
    let mut best = (0, 0.0);
    for axis in 0..sequence.mesh().dims() {
        let profile = View::new(sequence, &[axis]).profile(&finest, 0)?;
        let range = kconv_plot::extent(profile.iter().map(|point| point[1]))
            .map_or(0.0, |[low, high]| high - low);
        if range > 1.5 * best.1 {
            best = (axis, range);
        }
    }
    Ok(View::new(sequence, &[best.0]))
}

fn finest(view: &View) -> Result<Content> {
    let (sequence, level) = (view.sequence, view.sequence.levels().len() - 1);
    let (state, variables) =
        (sequence.states(Moment::Final)?.swap_remove(level), sequence.variables());
    let (mut panels, mut scales) = (Vec::new(), Vec::new());
    for (variable, name) in variables.iter().enumerate() {
        let heading = view
            .located(Label::symbol(name))
            .then(Label::text(", "))
            .then(member_label(sequence, level));
        let panel = view.panel(heading, &state, variable, variables.len().min(3))?;
        scales.push(view.colour_scale(Label::default(), Some(variable), [&panel]));
        panels.push(panel);
    }
    Ok(Content::Fields(view.field_plot(panels, scales)))
}

/// One variable of every level.
fn sample_levels(sequence: &Sequence, target: &Target, variable: usize) -> Result<Vec<Vec<f64>>> {
    sequence.states(Moment::Final)?[..sequence.levels().len()]
        .iter()
        .map(|state| target.sample(state, variable))
        .collect()
}

fn slices(members: &[Vec<f64>]) -> Vec<&[f64]> {
    members.iter().map(Vec::as_slice).collect()
}

/// Two fields, as two curves or as two panels. A field that is a variable's takes its range.
fn pair(
    view: &View,
    target: &Target,
    title: Label,
    fields: [(Label, Option<usize>, Vec<f64>); 2],
) -> Content {
    if view.axes.len() == 1 {
        let series = |(number, (label, _, values))| Series {
            label,
            pen: Pen::Curve(number),
            points: view.curve(target, values),
        };
        return Content::Lines(
            view.line_plot(title, None, fields.into_iter().enumerate().map(series).collect()),
            ["x", "value"],
        );
    }
    let panel = |(heading, variable, values)| {
        let panel = Panel { heading: view.located(heading), raster: view.raster(target, values) };
        let scale = view.colour_scale(Label::default(), variable, [&panel]);
        (panel, scale)
    };
    let (panels, scales) = fields.into_iter().map(panel).unzip();
    Content::Fields(view.field_plot(panels, scales))
}

fn statistics(view: &View, variable: usize) -> Result<Content> {
    let (target, symbol) =
        (view.reference_cells(2), Label::symbol(&view.sequence.variables()[variable]));
    let members = sample_levels(view.sequence, &target, variable)?;
    let (mut mean, mut spread) = (members[0].clone(), members[0].clone());
    average(&slices(&members), &mut mean);
    variance(&slices(&members), &mean, &mut spread);
    let of = |text| Label::text(text).then(symbol.clone());
    let fields = [
        (of("Cesàro average of "), Some(variable), mean),
        (of("first variance of "), None, spread),
    ];
    Ok(pair(view, &target, symbol.clone(), fields))
}

fn defects(view: &View, gas: &Gas) -> Result<Content> {
    let (sequence, target) = (view.sequence, view.reference_cells(2));
    let sampled: Vec<_> = (0..sequence.variables().len())
        .map(|variable| sample_levels(sequence, &target, variable))
        .collect::<Result<_>>()?;
    let values: Vec<_> = sampled.iter().map(|members| slices(members)).collect();
    let cells =
        (0..values[0][0].len()).map(|x| Defects::of(gas, &values, sequence.levels().len(), x));
    let (energy, trace) = cells.map(|cell| (cell.energy, cell.trace())).unzip();
    let fields = [
        (Label::text("energy defect"), None, energy),
        (Label::text("trace of the Reynolds stress"), None, trace),
    ];
    Ok(pair(view, &target, Label::text("defect"), fields))
}
