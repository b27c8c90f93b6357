//! The first variable on all levels, side by side, from snapshot to snapshot.

use kconv_core::parallel;
use kconv_plot::{Animation, Figure, Label, extent};
use kconv_store::Result;

use super::field::Field;
use super::job::{Content, Job, cannot_draw, spoken, style};
use super::view::View;
use kconv_analysis::results::CaseResults;
use kconv_analysis::sequence::{Moment, Sequence};

const MOST_FRAMES: usize = 100;

pub fn of_case(results: &CaseResults) -> Option<Job<'_>> {
    let sequence = &results.sequence;
    let field = Field::stored(results, 0);
    let caption = format!("{} on each mesh, in time.", spoken(field.name));
    (!sequence.moments().is_empty())
        .then(|| Job::new("animation", caption, move || animate(sequence, field)))
}

fn frame(view: &View, field: Field, moment: Moment) -> Result<Figure> {
    let states = view.sequence.states(moment)?;
    Ok(if view.axes.len() == 1 {
        Figure::Lines(view.profiles(&states, field)?)
    } else {
        Figure::Fields(view.levels(&states, field)?)
    })
}

fn animate(sequence: &Sequence, field: Field) -> Result<Content> {
    let view = View::showing(sequence, &[&[0, 1][..sequence.mesh().dims().min(2)]], field)?;
    let mut moments = sequence.moments();
    let stride = moments.len().div_ceil(MOST_FRAMES);
    moments = moments.into_iter().rev().step_by(stride).rev().collect();

    // Frames are sampled twice, so that they can share one range without all being kept.
    let ends = |&(moment, _): &(Moment, f64)| {
        Ok(match frame(&view, field, moment)? {
            Figure::Fields(plot) => plot.scales[0].range,
            Figure::Lines(plot) => plot.y.range.unwrap_or_else(|| {
                let [low, high] = extent(
                    plot.series.iter().flat_map(|series| &series.points).map(|point| point[1]),
                )
                .unwrap_or_default();
                let margin = if plot.y.is_log { 0.0 } else { 0.05 * (high - low) };
                [low - margin, high + margin]
            }),
        })
    };
    let range = extent(
        parallel::map(moments.iter(), ends)
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .into_flattened(),
    )
    .unwrap_or_default();

    let seconds = (4.0 / moments.len() as f64).clamp(0.08, 0.7);
    let still = |&(moment, time): &(Moment, f64)| {
        let mut figure = frame(&view, field, moment)?;
        let when = Label::tex("$t$ = ").then(Label::number(time));
        match &mut figure {
            Figure::Lines(plot) => (plot.y.range, plot.heading) = (Some(range), Some(when)),
            Figure::Fields(plot) => {
                plot.scales[0].range = range;
                plot.scales[0].is_log &= range[0] > 0.0;
                plot.scales[0].title =
                    plot.scales[0].title.clone().then(Label::text(",  ")).then(when);
            }
        }
        let drawing = figure.draw(style(&sequence.record.plots));
        let shown_for = if moment == Moment::Final { 1.5 } else { seconds };
        drawing
            .and_then(|drawing| Animation::still(&drawing, shown_for))
            .map_err(cannot_draw("animation"))
    };
    let stills: Vec<_> = parallel::map(moments.iter(), still).into_iter().collect::<Result<_>>()?;
    let animation = stills.into_iter().fold(Animation::default(), Animation::then);
    animation.gif().map(Content::Gif).map_err(cannot_draw("animation"))
}
