//! Histograms of the empirical measure at a point, or pooled over a window around it.

use kconv_core::mesh::{Mesh, point_label};
use kconv_plot::{Label, Pen, Series};
use kconv_settings::outputs::Probe;
use kconv_store::Result;
use kconv_text::short;

use super::bins::Bins;
use super::job::{Content, Job, spoken};
use super::view::member_label;
use kconv_analysis::projection::Target;
use kconv_analysis::sequence::{Moment, Sequence};

const BINS: usize = 24;
/// Evenly spaced points along each side of a window, so that cells count by their volume.
const POINTS: usize = 48;

pub fn of_case(sequence: &Sequence) -> Vec<Job<'_>> {
    let mut jobs = Vec::new();
    let chosen = &sequence.record.analysis.histograms;
    let default = if chosen.is_empty() { most_uncertain(sequence) } else { None };
    for (number, probe) in (1..).zip(chosen.iter().cloned().chain(default)) {
        let window = if probe.window > 0.0 {
            format!(", window {}", short(probe.window))
        } else {
            String::new()
        };
        let place = format!("{}{window}", point_label(&probe.at));
        for (variable, name) in sequence.variables().iter().enumerate() {
            let caption = format!("The measure of {} at {place}.", spoken(name));
            let heading = Label::tex(
                &place
                    .replace('-', "−")
                    .replace("x =", "$x$ =")
                    .replace("y =", "$y$ =")
                    .replace("z =", "$z$ ="),
            );
            let probe = probe.clone();
            let make = move || histogram(sequence, &probe, variable, heading.clone());
            jobs.push(Job::new(format!("{name}_histogram_{number}"), caption, make));
        }
    }
    jobs
}

/// Of an ensemble: where the first variable's variance is largest, on the finest level.
fn most_uncertain(sequence: &Sequence) -> Option<Probe> {
    let [_, variance] = sequence.chain().last()?.moments.as_ref()?;
    let known = variance.of(0).iter().enumerate().filter(|(_, own)| !own.is_nan());
    let (cell, _) = known.max_by(|a, b| a.1.total_cmp(b.1))?;
    Some(Probe { at: variance.mesh.centre_of(cell), window: 0.0 })
}

/// For each member. Those of an ensemble are all its samples, on fewer points of a window.
fn values_under(sequence: &Sequence, probe: &Probe, variable: usize) -> Result<Vec<Vec<f64>>> {
    if sequence.samples() == 0 {
        let target = cells_under(sequence.mesh(), probe, POINTS);
        return sequence
            .states(Moment::Final)?
            .iter()
            .map(|state| target.sample(state, variable))
            .collect();
    }
    let target = cells_under(sequence.mesh(), probe, POINTS / 12);
    let of_member = |member| {
        let each = (0..sequence.samples())
            .map(|sample| target.sample(&sequence.sample_state(member, sample)?, variable));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    };
    sequence.members.iter().map(of_member).collect()
}

fn cells_under(mesh: &Mesh, probe: &Probe, points: usize) -> Target {
    let along = |(axis, &centre): (usize, &f64)| {
        let [low, high] = mesh.extent(axis);
        let edges = mesh.edges(axis);
        let from = low.max(centre - 0.5 * probe.window);
        let to = high.min(centre + 0.5 * probe.window);
        let count = if probe.window > 0.0 { points } else { 1 };
        let cells = (0..count).map(|point| {
            mesh.cell_at(axis, from + (to - from) * (point as f64 + 0.5) / count as f64)
        });
        cells.map(|cell| [edges[cell], edges[cell + 1]]).collect()
    };
    Target(probe.at.iter().enumerate().map(along).collect())
}

fn histogram(
    sequence: &Sequence,
    probe: &Probe,
    variable: usize,
    heading: Label,
) -> Result<Content> {
    let mut members = values_under(sequence, probe, variable)?;
    for values in &mut members {
        values.retain(|value| !value.is_nan());
    }
    let bins = Bins::around(members.iter().flatten(), BINS);
    let all_levels = members[..=sequence.finest()].concat();
    let reference = members.pop().unwrap_or_default();
    let mut series = vec![Series {
        label: Label::text("reference"),
        pen: Pen::Reference,
        points: bins.outline(&reference),
    }];
    if sequence.samples() == 0 {
        series.insert(
            0,
            Series {
                label: Label::text("all levels"),
                pen: Pen::Bars,
                points: bins.outline(&all_levels),
            },
        );
    } else {
        let finest = members.len() - 1;
        let level = |index: usize, pen| Series {
            label: member_label(sequence, index),
            pen,
            points: bins.outline(&members[index]),
        };
        series.splice(
            ..0,
            [level(finest, Pen::Bars)]
                .into_iter()
                .chain(finest.checked_sub(1).map(|index| level(index, Pen::Curve(1)))),
        );
    }
    Ok(Bins::plot(Some(heading), Label::symbol(&sequence.variables()[variable]), series))
}
