//! Figures of the final states and of their statistics.

use kconv_core::mesh::AXIS_NAMES;
use kconv_plot::{Label, Panel, Pen, Series};
use kconv_settings::outputs::Derived;
use kconv_stats::internal::{average, variance};
use kconv_store::Result;
use kconv_store::gas::Gas;

use super::field::Field;
use super::job::{Content, Job, spoken};
use super::view::{View, mesh_label};
use kconv_analysis::gas::Defects;
use kconv_analysis::projection::Target;
use kconv_analysis::results::CaseResults;
use kconv_analysis::sequence::{Moment, Sequence};

/// The line in 1D, and else the plane of x and y.
pub fn main_axes(sequence: &Sequence) -> &'static [usize] {
    &[0, 1][..sequence.mesh().dims().min(2)]
}

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let sequence = &results.sequence;
    let mut jobs = Vec::new();
    let dims = sequence.mesh().dims();
    let chosen = &sequence.record.plots.derived;
    let k = sequence.chain()[sequence.finest()].entry.k;
    let stored = Field::all_stored(results);
    // On a line the primitive fields are cheap enough to draw on every level.
    let is_default = |field| dims == 1 && Derived::PRIMITIVE.contains(&field);
    let derived = Field::derived(results, |field| chosen.contains(&field) || is_default(field));
    if dims > 1 {
        let primitive = Field::derived(results, |field| Derived::PRIMITIVE.contains(&field));
        for (name, what, fields) in [
            ("solution", "solution", stored.clone()),
            ("primitive", "velocity and the pressure", primitive),
        ] {
            let caption = format!("The {what} on the finest level, k = {k}.");
            jobs.extend(
                (!fields.is_empty())
                    .then(|| Job::new(name, caption, move || finest(sequence, &fields))),
            );
        }
    }
    for (index, &field) in stored.iter().chain(&derived).enumerate() {
        let mut own = on_all_levels(sequence, field).into_iter();
        jobs.extend(own.next().map(|job| job.key_if(index == 0)).into_iter().chain(own));
    }
    for (variable, &field) in stored.iter().enumerate() {
        let caption = format!(
            "The Cesàro average of {} over the levels up to k = {k}, and its first variance.",
            spoken(field.name)
        );
        let make = move || {
            statistics(&View::showing(sequence, &[main_axes(sequence)], field)?, field, variable)
        };
        jobs.push(Job::new(format!("{}_statistics", field.name), caption, make));
    }
    if sequence.record.analysis.defects
        && let Some(gas) = &sequence.record.gas
    {
        let caption = "The energy defect and the trace of the Reynolds stress, of the Cesàro average over all levels.";
        let density = stored[gas.density];
        jobs.push(Job::new("defects", caption, move || {
            defects(&View::showing(sequence, &[main_axes(sequence)], density)?, gas)
        }));
    }
    jobs
}

/// A figure for each plane, and one for a line.
fn on_all_levels<'a>(sequence: &'a Sequence, field: Field<'a>) -> Vec<Job<'a>> {
    let dims = sequence.mesh().dims();
    let name = field.name;
    let symbol = spoken(name) + if sequence.samples() > 0 { " of the mean state" } else { "" };
    let planes: &[(&str, &str, &[usize])] = match dims {
        1 => &[],
        2 => &[("", "", &[0, 1])],
        _ => &[
            ("_xy", ", across z", &[0, 1]),
            ("_xz", ", across y", &[0, 2]),
            ("_yz", ", across x", &[1, 2]),
        ],
    };
    let on_plane = |&(suffix, place, axes): &(&str, &str, &'static [usize])| {
        Job::new(
            format!("{name}_levels{suffix}"),
            format!("{symbol} on each mesh{place}."),
            move || {
                let view = View::showing(sequence, &[axes], field)?;
                Ok(Content::Fields(view.levels(&sequence.states(Moment::Final)?, field)?))
            },
        )
    };
    let (file, what) = if dims == 1 {
        ("profiles", "on each mesh")
    } else {
        ("cut", "along a line through all levels")
    };
    let on_line = Job::new(format!("{name}_{file}"), format!("{symbol} {what}."), move || {
        let lines: [&[usize]; 3] = [&[0], &[1], &[2]];
        let choices = sequence.record.plots.cut_along.map_or(0..dims, |axis| axis..axis + 1);
        let line = View::showing(sequence, &lines[choices], field)?;
        let plot = line.profiles(&sequence.states(Moment::Final)?, field)?;
        Ok(Content::Lines(plot, [AXIS_NAMES[line.axes[0]], "value"]))
    });
    planes.iter().map(on_plane).chain([on_line]).collect()
}

fn finest(sequence: &Sequence, fields: &[Field]) -> Result<Content> {
    let states = sequence.states(Moment::Final)?;
    let level = sequence.finest();
    let mut panels = Vec::new();
    let mut scales = Vec::new();
    for &field in fields {
        let view = View::showing(sequence, &[main_axes(sequence)], field)?;
        let heading = view
            .located(field.symbol())
            .then(Label::text(", "))
            .then(mesh_label(&sequence.members[level]));
        let panel =
            Panel { heading, raster: view.picture(field, &states, level, fields.len().min(3))? };
        scales.push(view.colour_scale(Label::default(), Some(field), [&panel]));
        panels.push(panel);
    }
    Ok(Content::Fields(View::new(sequence, main_axes(sequence)).field_plot(panels, scales)))
}

/// One variable of every member of the chain.
pub fn sample_levels(
    sequence: &Sequence,
    target: &Target,
    variable: usize,
) -> Result<Vec<Vec<f64>>> {
    sequence.states(Moment::Final)?[..sequence.chain().len()]
        .iter()
        .map(|state| target.sample(state, variable))
        .collect()
}

pub fn slices(members: &[Vec<f64>]) -> Vec<&[f64]> {
    members.iter().map(Vec::as_slice).collect()
}

/// Two fields, as two curves or as two panels. A field that is a variable's takes its range.
fn pair(
    view: &View,
    target: &Target,
    title: Label,
    fields: [(Label, Option<Field>, Vec<f64>); 2],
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
    let panel = |(heading, field, values)| {
        let panel = Panel { heading: view.located(heading), raster: view.raster(target, values) };
        let scale = view.colour_scale(Label::default(), field, [&panel]);
        (panel, scale)
    };
    let (panels, scales) = fields.into_iter().map(panel).unzip();
    Content::Fields(view.field_plot(panels, scales))
}

fn statistics(view: &View, field: Field, variable: usize) -> Result<Content> {
    let target = view.reference_cells(2);
    let symbol = field.symbol();
    let members = sample_levels(view.sequence, &target, variable)?;
    let mut mean = members[0].clone();
    let mut spread = members[0].clone();
    average(&slices(&members), &mut mean);
    variance(&slices(&members), &mean, &mut spread);
    let of = |text| Label::text(text).then(symbol.clone());
    let fields =
        [(of("Cesàro average of "), Some(field), mean), (of("first variance of "), None, spread)];
    Ok(pair(view, &target, symbol.clone(), fields))
}

fn defects(view: &View, gas: &Gas) -> Result<Content> {
    let sequence = view.sequence;
    let target = view.reference_cells(2);
    let sampled: Vec<_> = (0..sequence.variables().len())
        .map(|variable| sample_levels(sequence, &target, variable))
        .collect::<Result<_>>()?;
    let values: Vec<_> = sampled.iter().map(|members| slices(members)).collect();
    let cells =
        (0..values[0][0].len()).map(|x| Defects::of(gas, &values, sequence.chain().len(), x));
    let (energy, trace) = cells.map(|cell| (cell.energy, cell.trace())).unzip();
    let fields = [
        (Label::text("energy defect"), None, energy),
        (Label::text("trace of the Reynolds stress"), None, trace),
    ];
    Ok(pair(view, &target, Label::text("defect"), fields))
}
