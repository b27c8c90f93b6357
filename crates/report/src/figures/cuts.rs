//! Fields along a line.

use kconv_core::mesh::AXIS_NAMES;
use kconv_plot::{Axis, Grid, Label, LinePlot, Series, extent};
use kconv_settings::paper::Dimension;
use kconv_store::Result;

use super::items::Item;
use super::lines::Lines;
use super::ranges::{chosen_range, is_log};
use super::slices::Slices;

/// With the axis of the first panel.
pub fn figure(lines: &Lines) -> Result<(Grid<LinePlot>, usize)> {
    let Lines { spec, layout } = lines;
    let slices = Slices::of(spec, layout)?;
    let grid = lines.figure(|panel| {
        let series = |item: &Item| {
            let (slice, field) = slices.of_item(item);
            let (target, values) = slice.sample(field, item.part, [0; 2])?;
            let centres = target.0[slice.axes[0]].iter().map(|[low, high]| 0.5 * (low + high));
            let points = centres.zip(values).map(|(centre, value)| [centre, value]).collect();
            Ok(Series { label: lines.label(item, panel), pen: lines.pen(item, panel), points })
        };
        let series: Vec<Series> = panel.iter().map(series).collect::<Result<_>>()?;
        let first = &panel[0];
        let slice = slices.of_item(first).0;
        let axis = slice.axes[0];
        let domain =
            extent(panel.iter().flat_map(|item| item.case.results.sequence.mesh().extent(axis)));
        let data = extent(series.iter().flat_map(|series| &series.points).map(|point| point[1]))
            .unwrap_or([0.0, 1.0]);
        let title = slice.located(&first.case.results.sequence, lines.title(panel));
        let x = Axis { range: domain, ..Axis::linear(Label::symbol(AXIS_NAMES[axis])) };
        let y = Axis {
            range: chosen_range(spec, first, data),
            is_log: is_log(spec, first, data),
            ..Axis::linear(title)
        };
        Ok((
            LinePlot { heading: None, x, y, series },
            vec![Dimension::Variable, Dimension::Statistic],
        ))
    })?;
    let first = layout.grid.panels().flatten().next();
    Ok((grid, first.map_or(0, |item| slices.of_item(item).0.axes[0])))
}
