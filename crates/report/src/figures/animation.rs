//! One variable on all levels, side by side, from snapshot to snapshot.

use kconv_analysis::results::CaseResults;
use kconv_core::parallel;
use kconv_plot::{Animation, Figure, Label, LinePlot, Style, extent};
use kconv_settings::paper::{Contents, FigureSpec, Kind, Level, Range, Time};
use kconv_store::Result;

use super::job::{Content, Job, cannot_draw};
use super::view;
use crate::cases::Cases;
use crate::tier::Tier;

const MOST_FRAMES: usize = 100;

pub fn of_case(results: &CaseResults) -> Option<Job<'_>> {
    let name = Cases::One(results).leading_variable();
    let caption = Label::about("@ on each mesh, in time.", name);
    let job = Job::new("animation", caption, move |style| animate(results, name, style));
    (!results.sequence.moments().is_empty()).then(|| job.at(Tier::Main))
}

fn animate(results: &CaseResults, name: &str, style: Style) -> Result<Content> {
    let style = Style { dpi: Style::SCREEN_DPI, ..style };
    let sequence = &results.sequence;
    let frame = |time: f64, range| -> Result<Figure> {
        let contents = Contents {
            levels: vec![Level::All],
            times: vec![Time::At(time)],
            ..Contents::of("animation", [name])
        };
        let kind = if sequence.mesh().dims() == 1 { Kind::Cut } else { Kind::Map };
        match view::figure(
            Cases::One(results),
            &FigureSpec { contents, kind, range, ..FigureSpec::default() },
            style,
        )? {
            Content::Figure(figure, _) => Ok(figure),
            Content::Gif(_) => unreachable!("a declared figure is still"),
        }
    };
    let moments = sequence.moments();
    let times: Vec<f64> = moments
        .iter()
        .rev()
        .step_by(moments.len().div_ceil(MOST_FRAMES))
        .rev()
        .map(|own| own.1)
        .collect();

    // Frames are sampled twice, so that they can share one range without all being kept.
    let ends = |&time: &f64| {
        let of_lines = |plot: &LinePlot| {
            let [low, high] = extent(plot.shown_points().map(|point| point[1])).unwrap_or_default();
            let margin = if plot.y.is_log { 0.0 } else { 0.05 * (high - low) };
            plot.y.range.unwrap_or([low - margin, high + margin])
        };
        Ok(match frame(time, None)? {
            Figure::Fields(plot) => plot.scales[0].range,
            Figure::Lines(grid) => grid.panels().next().map(of_lines).unwrap_or_default(),
        })
    };
    let ends: Vec<[f64; 2]> = parallel::map(&times, ends).into_iter().collect::<Result<_>>()?;
    let range = extent(ends.into_flattened()).unwrap_or_default();

    let seconds = (4.0 / times.len() as f64).clamp(0.08, 0.7);
    let still = |&time: &f64| {
        let mut figure = frame(time, Some(Range::Fixed(range)))?;
        let when = Label::tex("$t$ = ").then(Label::number(time));
        match &mut figure {
            Figure::Lines(grid) => {
                for plot in grid.panels_mut() {
                    plot.heading = Some(when.clone());
                }
            }
            Figure::Fields(plot) => {
                plot.scales[0].title = plot.scales[0].title.clone().and(",  ").then(when)
            }
        }
        let shown_for = if Some(&time) == times.last() { 1.5 } else { seconds };
        figure
            .draw(style)
            .and_then(|drawing| Animation::still(&drawing, shown_for))
            .map_err(cannot_draw("animation"))
    };
    let stills: Vec<_> = parallel::map(&times, still).into_iter().collect::<Result<_>>()?;
    let animation = stills.into_iter().fold(Animation::default(), Animation::then);
    animation.gif().map(Content::Gif).map_err(cannot_draw("animation"))
}
