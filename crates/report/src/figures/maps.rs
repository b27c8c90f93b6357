//! Colour maps and contour lines.

use kconv_core::mesh::AXIS_NAMES;
use kconv_plot::{ColourScale, Contours, FieldPlot, Label, Panel, Raster, Style, extent};
use kconv_settings::outputs::ColourMap;
use kconv_settings::paper::{self, Dimension, FigureSpec, Range, Statistic};
use kconv_store::Result;
use kconv_text::distinct;

use super::items::Item;
use super::layout::Layout;
use super::ranges::{chosen_range, is_log};
use super::slices::Slices;

pub fn figure(spec: &FigureSpec, layout: &Layout, style: Style) -> Result<FieldPlot> {
    let slices = Slices::of(spec, layout)?;
    let items: Vec<&Item> = layout.grid.panels().map(|own| &own[0]).collect();
    // A field and its averages share a scale, and so do its variances, and its errors.
    let kind = |number: usize| {
        let item = items[number];
        let own = (spec.range == Some(Range::Each)).then_some(number);
        (
            own,
            item.keys(&[Dimension::Variable]),
            (!item.part.statistic.is_like_its_field()).then(|| item.statistic_name()),
        )
    };
    let kinds = distinct((0..items.len()).map(kind));
    let says = |dimension| layout.in_headings.contains(&dimension);
    let headings_say_all = says(Dimension::Variable)
        && (says(Dimension::Statistic) || items[0].statistic_name().is_empty());

    let grid = layout.map(|number, panel| -> Result<Panel> {
        let item = &panel[0];
        let sequence = &item.case.results.sequence;
        let (slice, field) = slices.of_item(item);
        let extents = [0, 1].map(|index| sequence.mesh().extent(slice.axes[index]));
        let (target, values) =
            slice.sample(field, item.part, FieldPlot::resolution(style, &layout.grid, extents))?;
        let heading = layout.heading(spec, number, item, &[]);
        Ok(Panel {
            heading: if headings_say_all { slice.located(sequence, heading) } else { heading },
            extents,
            raster: Raster { width: target.cells(slice.axes[0]), values },
            scale: kinds.iter().position(|own| *own == kind(number)).unwrap_or(0),
        })
    })?;
    let scale = |number: usize| {
        let (own, panels): (Vec<&Item>, Vec<&Panel>) =
            items.iter().zip(grid.panels()).filter(|own| own.1.scale == number).unzip();
        let is_one_statistic =
            own.iter().all(|item| item.statistic_name() == own[0].statistic_name());
        let title = if is_one_statistic { own[0].title(spec) } else { own[0].variable(spec) };
        let title = slices.of_item(own[0]).0.located(&own[0].case.results.sequence, title);
        let data = extent(panels.iter().flat_map(|panel| panel.raster.values.iter().copied()))
            .unwrap_or([0.0, 1.0]);
        colour_scale(spec, own[0], if headings_say_all { Label::default() } else { title }, data)
    };
    let scales = (0..kinds.len()).map(scale).collect();
    let axes = &slices.of_item(items[0]).0.axes;
    let axis_titles = [0, 1].map(|index| {
        spec.axis_labels[index]
            .as_deref()
            .map_or(Label::symbol(AXIS_NAMES[axes[index]]), Label::tex)
    });
    Ok(FieldPlot { axis_titles, grid, scales })
}

/// Errors, and values of both signs, get a diverging map that is white at zero.
fn colour_scale(spec: &FigureSpec, item: &Item, title: Label, data: [f64; 2]) -> ColourScale {
    let chosen = chosen_range(spec, item, data);
    let is_log = is_log(spec, item, chosen.unwrap_or(data));
    let [low, high] = data;
    let reach = high.max(-low);
    let is_signed = item.part.statistic == Statistic::Error || high.min(-low) > 1e-6 * (high - low);
    let usual = match item.field() {
        Some(field) if field.is_schlieren() => ColourMap::Greys,
        _ if is_signed => ColourMap::RedBlue,
        _ => ColourMap::Viridis,
    };
    let mut range =
        chosen.unwrap_or(if is_signed && !spec.hides_colours { [-reach, reach] } else { data });
    if is_log && range[0] <= 0.0 {
        range[0] = 1e-6 * range[1];
    }
    let map =
        spec.colour_map.or(item.case.results.sequence.record.plots.colour_map).unwrap_or(usual);
    let is_noise = item.field().is_some_and(|field| high - low <= field.noise);
    let contours = match spec.contours.clone() {
        Some(paper::Contours::At(levels)) => Contours::At(levels),
        Some(paper::Contours::Count(count)) if !is_noise && chosen.is_some() => {
            Contours::Across(count)
        }
        Some(paper::Contours::Count(count)) if !is_noise => Contours::Within(count),
        _ => Contours::At(Vec::new()),
    };
    ColourScale { title, range, map: (!spec.hides_colours).then_some(map), is_log, contours }
}
