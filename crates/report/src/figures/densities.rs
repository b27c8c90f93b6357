//! Histograms of the empirical measure at a point, or pooled over a window around it.

use kconv_analysis::projection::Target;
use kconv_core::mesh::{AXIS_NAMES, Mesh};
use kconv_plot::{Grid, Label, LinePlot, Pen, Series};
use kconv_settings::paper::{Dimension, FigureSpec, Range, Statistic};
use kconv_store::Result;
use kconv_text::distinct;

use super::bins::Bins;
use super::items::Item;
use super::lines::Lines;

const BINS: usize = 24;
/// Evenly spaced points along each side of a window, so that cells count by their volume. An ensemble has fewer.
const POINTS: [usize; 2] = [48, 4];

pub fn figure(lines: &Lines) -> Result<Grid<LinePlot>> {
    let spec = lines.spec;
    lines.figure(|panel| {
        let values = |item: &Item| {
            let sequence = &item.case.results.sequence;
            let target =
                cells_under(sequence.mesh(), spec, POINTS[usize::from(sequence.samples() > 0)]);
            let mut values =
                item.field().map_or(Ok(Vec::new()), |field| field.values(&target, item.part))?;
            values.retain(|[value, _]| !value.is_nan());
            Ok(values)
        };
        let values: Vec<Vec<[f64; 2]>> = panel.iter().map(values).collect::<Result<_>>()?;
        let count = spec.bins.unwrap_or(BINS);
        let bins = match spec.range {
            Some(Range::Fixed(range)) => Bins::across(range, count),
            _ => Bins::around(values.iter().flatten().map(|[value, _]| value), count),
        };
        let bins = Bins { are_densities: !spec.has_probabilities, ..bins };
        let series = |(item, values): (&Item, &Vec<[f64; 2]>)| {
            let pen = lines.pen(item, panel);
            let pen =
                if pen != Pen::Reference && lines.number(item).1 == 1 { Pen::Bars } else { pen };
            Series {
                label: lines.label(item, panel),
                pen,
                points: bins.outline(values.iter().copied()),
            }
        };
        let is_of_values = matches!(panel[0].part.statistic, Statistic::Level | Statistic::Average);
        let title = if is_of_values {
            Label::listed(distinct(panel.iter().map(|item| item.variable(spec))))
        } else {
            lines.title(panel)
        };
        let mut plot = bins.plot(title, panel.iter().zip(&values).map(series).collect());
        if spec.is_log == Some(true) {
            (plot.y.is_log, plot.y.range) = (true, None);
        }
        // A declared figure says so in its caption.
        plot.heading = spec.has_probabilities.then(|| place(spec));
        Ok((plot, vec![Dimension::Variable]))
    })
}

/// Such as "x = 0.5, window 0.1".
pub fn place(spec: &FigureSpec) -> Label {
    let number = |value| Label::precise_number(value, 4);
    let coordinates = spec
        .at
        .iter()
        .flatten()
        .zip(AXIS_NAMES)
        .map(|(&at, name)| Label::symbol(name).and(" = ").then(number(at)));
    Label::listed(
        coordinates
            .chain((spec.window > 0.0).then(|| Label::text("window ").then(number(spec.window)))),
    )
}

fn cells_under(mesh: &Mesh, spec: &FigureSpec, points: usize) -> Target {
    let along = |axis: usize| {
        let [low, high] = mesh.extent(axis);
        let centre =
            spec.at.as_ref().and_then(|at| at.get(axis).copied()).unwrap_or(0.5 * (low + high));
        let edges = mesh.edges(axis);
        let from = low.max(centre - 0.5 * spec.window);
        let to = high.min(centre + 0.5 * spec.window);
        let count = if spec.window > 0.0 { points } else { 1 };
        let cells = (0..count).map(|point| {
            mesh.cell_at(axis, from + (to - from) * (point as f64 + 0.5) / count as f64)
        });
        cells.map(|cell| [edges[cell], edges[cell + 1]]).collect()
    };
    Target((0..mesh.dims()).map(along).collect())
}
