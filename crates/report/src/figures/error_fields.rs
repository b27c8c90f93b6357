//! Each level's error as a field, which shows where it is wrong.

use kconv_plot::{Label, Panel, Series};
use kconv_store::Result;

use super::field::Field;
use super::fields::main_axes;
use super::job::{Content, Job, spoken};
use super::view::{View, member_pen, mesh_label};
use kconv_analysis::results::CaseResults;
use kconv_analysis::state::{State, Values};

pub fn of_case(results: &CaseResults) -> Vec<Job<'_>> {
    let job = |(variable, name): (usize, &String)| {
        let of_elements = if results.sequence.members[0].holds_a_function() {
            " A cell shows its largest error."
        } else {
            ""
        };
        let caption = format!(
            "Each level of {} less the reference, in the level's own terms.{of_elements}",
            spoken(name)
        );
        let is_seen = results.averaged[variable].errors[0]
            .iter()
            .any(|&error| error > results.noise(variable));
        is_seen.then(|| {
            Job::new(format!("{name}_error_fields"), caption, move || figure(results, variable))
        })
    };
    results.sequence.variables().iter().enumerate().filter_map(job).collect()
}

fn figure(results: &CaseResults, variable: usize) -> Result<Content> {
    let sequence = &results.sequence;
    let count = results.error_fields.len();
    // In 3D the plane goes through the last level's largest error.
    let view = View::through(
        sequence,
        main_axes(sequence),
        &results.averaged[variable].distances[count - 1].largest_at,
    );
    let title = Label::text("error in ").then(Field::stored(results, variable).symbol());
    let mut sampled = Vec::new();
    for fields in &results.error_fields {
        let state = State::plain(Values::Held(fields.clone()));
        let target = view.pixels(&fields.mesh, count);
        sampled.push((target.sample(&state, variable)?, target));
    }
    let levels = sampled.into_iter().zip(sequence.levels());
    if view.axes.len() == 1 {
        let series = levels.enumerate().map(|(index, ((errors, target), level))| Series {
            label: mesh_label(level),
            pen: member_pen(sequence, index),
            points: view.curve(&target, errors),
        });
        return Ok(Content::Lines(view.line_plot(title, None, series.collect()), ["x", "error"]));
    }
    // The errors fall from level to level, so each has its own scale.
    let panels = levels.map(|((errors, target), level)| {
        let heading = view.located(title.clone()).then(Label::text(", ")).then(mesh_label(level));
        let panel = Panel { heading, raster: view.raster(&target, errors) };
        (view.error_scale(&panel), panel)
    });
    let (scales, panels) = panels.unzip();
    Ok(Content::Fields(view.field_plot(panels, scales)))
}
