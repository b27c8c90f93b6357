//! Line plots, alone or in a grid with one legend.

use plotters::style::RGBColor;

use crate::Label;
use crate::canvas::{Anchor, Canvas, Point, Rectangle};
use crate::colours::Pen;
use crate::font::Type;
use crate::grid::{Grid, balanced};
use crate::legend::Legend;
use crate::scale::{Scale, TICK_ROW, TITLE_ROW, drawable, extent};
use crate::style::{POINTS_PER_MM, Style};

const ASPECT: f64 = 0.72;
const GRID: RGBColor = RGBColor(228, 228, 228);

#[derive(Clone, Default)]
pub struct Axis {
    pub title: Label,
    pub is_log: bool,
    /// Instead of round numbers.
    pub ticks: Option<Vec<f64>>,
    /// Instead of the data's range with a margin.
    pub range: Option<[f64; 2]>,
}

#[derive(Clone)]
pub struct Series {
    pub label: Label,
    pub pen: Pen,
    /// A point that cannot be shown leaves a gap in the line.
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone, Default)]
pub struct LinePlot {
    pub heading: Option<Label>,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Axis {
    pub fn linear(title: Label) -> Self {
        Self { title, ..Self::default() }
    }

    pub fn logarithmic(title: Label) -> Self {
        Self { title, is_log: true, ..Self::default() }
    }

    fn shows(&self, value: f64) -> bool {
        value.is_finite() && (!self.is_log || (1e-300..1e300).contains(&value))
    }

    fn scale(&self, values: impl Iterator<Item = f64>, room: f64) -> Scale {
        let data = extent(values.chain(self.ticks.iter().flatten().copied()));
        if self.is_log {
            let chosen = self.range.filter(|[low, _]| *low > 0.0);
            let [low, high] = chosen.or(data).unwrap_or([0.1, 1.0]).map(f64::log10);
            let margin = (0.06 * (high - low)).max(0.5 * (0.35 - (high - low)));
            return Scale::logarithmic(
                [low - margin, high + margin].map(|end| 10f64.powf(end.clamp(-305.0, 305.0))),
                room,
            );
        }
        let [low, high] = drawable(data.unwrap_or([0.0, 1.0]));
        Scale::linear(
            self.range.unwrap_or([low - 0.05 * (high - low), high + 0.05 * (high - low)]),
            room,
        )
    }
}

impl LinePlot {
    pub fn shown_points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.series
            .iter()
            .flat_map(|series| &series.points)
            .copied()
            .filter(|&point| self.shows(point))
    }

    fn named_series(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !matches!(series.pen, Pen::ErrorBars(_) | Pen::Guide))
    }

    fn shows(&self, [x, y]: [f64; 2]) -> bool {
        self.x.shows(x) && self.y.shows(y)
    }

    /// Adds a straight line just under log-log data, with the round slope nearest to theirs. It has this `sign`.
    pub fn with_slope_guide(mut self, sign: f64) -> Self {
        let slope_of = |series: &Series| {
            let mut points = series.points.iter().filter(|&&point| self.shows(point));
            let first = points.next()?;
            let last = points.next_back()?;
            Some((last[1] / first[1]).ln() / (last[0] / first[0]).ln())
        };
        let mut slopes: Vec<f64> =
            self.named_series().filter_map(slope_of).filter(|slope| slope.is_finite()).collect();
        slopes.sort_by(f64::total_cmp);
        let (Some(&median), Some(ends)) =
            (slopes.get(slopes.len() / 2), extent(self.shown_points().map(|[x, _]| x)))
        else {
            return self;
        };
        let order = sign * median;
        let slope =
            sign * if order < 0.375 { 0.25 } else { ((2.0 * order).round() / 2.0).min(8.0) };
        let lowest = self
            .shown_points()
            .map(|[x, y]| y / (x / ends[0]).powf(slope))
            .fold(f64::INFINITY, f64::min);
        self.series.push(Series {
            label: Label::text(&format!("slope {slope}").replace('-', "−")),
            pen: Pen::Guide,
            points: ends.map(|x| [x, 0.72 * lowest * (x / ends[0]).powf(slope)]).to_vec(),
        });
        self
    }

    fn guide(&self) -> Option<&Series> {
        self.series.iter().find(|series| series.pen == Pen::Guide)
    }

    fn y_scale(&self, room: f64) -> Scale {
        let values = || self.shown_points().map(|[_, y]| y);
        // The guide's label stands below it.
        let below =
            self.guide().and(extent(values())).map(|[low, high]| low * (low / high).powf(0.05));
        self.y.scale(values().chain(below), room)
    }

    fn x_scale(&self, length: f64, text: Type) -> Scale {
        let scale = |room| self.x.scale(self.shown_points().map(|[x, _]| x), room);
        let scale = scale(length / (scale(5.0).widest_label(text) + 1.5 * text.size));
        match &self.x.ticks {
            Some(ticks) => scale.with_ticks(ticks, length, text),
            None => scale,
        }
    }

    fn draw_within(&self, canvas: &Canvas, frame: &Rectangle, [x, y]: [&Scale; 2]) {
        let size = canvas.text.size;
        if self.y.is_log {
            for share in x.tick_shares() {
                canvas.line(&[frame.at([share, 0.0]), frame.at([share, 1.0])], GRID, 0.4);
            }
            for share in y.tick_shares() {
                canvas.line(&[frame.at([0.0, share]), frame.at([1.0, share])], GRID, 0.4);
            }
        }
        let place = |&[a, b]: &[f64; 2]| {
            frame.at([x.share(a), y.share(b)].map(|share| share.clamp(-500.0, 500.0)))
        };
        canvas.clipped(frame, || {
            for series in &self.series {
                for run in series.points.split(|&point| !self.shows(point)) {
                    let points = thinned(run.iter().map(place).collect());
                    series.pen.draw_line(canvas, &points);
                    // More markers than this would hide the line.
                    for &point in points.iter().step_by(points.len().div_ceil(16).max(1)) {
                        series.pen.draw_marker(canvas, point);
                    }
                }
            }
            if let Some(Series { label, points, .. }) = self.guide() {
                let [from, to] = [&points[0], &points[1]].map(place);
                let middle = [0.5 * (from[0] + to[0]), 0.5 * (from[1] + to[1]) + 1.15 * size];
                // On the side to which the line climbs away from it.
                canvas.text(
                    label,
                    middle,
                    if from[1] < to[1] { Anchor::End } else { Anchor::Start },
                );
            }
        });
        if self.shown_points().next().is_none() {
            let excuse = Label::text("all values are zero or undefined");
            canvas.text_within(&excuse, frame.at([0.5, 0.5]), Anchor::Middle, frame.width - size);
        }
        canvas.frame(frame);
    }
}

pub(crate) fn draw(grid: &Grid<LinePlot>, style: Style) -> (String, [f64; 2]) {
    let Style { text, .. } = style;
    let size = text.size;
    let pad = 0.3 * size;
    let count = grid.places.len();
    let width = style.width(grid.columns.unwrap_or(count) > 1);
    let columns = grid.columns.unwrap_or_else(|| balanced(count, (width / (19.0 * size)) as usize));
    let rows = count.div_ceil(columns);

    let mut entries = Vec::new();
    for series in grid.panels().flat_map(LinePlot::named_series) {
        let entry = (&series.label, series.pen);
        entries.extend(Some(entry).filter(|entry| !entries.contains(entry)));
    }
    let legend = Legend::new(entries, width - 2.0 * pad, text);
    let has_headings = grid.panels().any(|panel| panel.heading.is_some());
    let above = (0.4 + if has_headings { TITLE_ROW } else { 0.0 }) * size;
    let between_rows = above + (TICK_ROW + 0.3) * size;
    let margins = 2.0 * pad
        + legend.height()
        + above
        + (rows - 1) as f64 * between_rows
        + (TICK_ROW + TITLE_ROW) * size;
    // A narrow panel needs more of its width as height.
    let natural = (ASPECT * 0.82 * width / columns as f64)
        .max((14.0 * size).min(0.75 * width / columns as f64));
    let height =
        style.height_mm.map_or(natural, |whole| (whole * POINTS_PER_MM - margins) / rows as f64);
    let height = height.max(2.0 * size);

    // An axis's title stands once: on the left, and at the bottom.
    let y_title = |place: usize, panel: &LinePlot| {
        let beside = grid.get(place.wrapping_sub(1)).filter(|_| !place.is_multiple_of(columns));
        let is_repeated = beside.is_some_and(|other| other.y.title == panel.y.title);
        if is_repeated { Label::default() } else { panel.y.title.clone() }
    };
    let y_scale = |panel: &LinePlot| panel.y_scale(height / (2.3 * size));
    let mut lefts = vec![0.0_f64; columns];
    for (place, panel) in grid.placed() {
        let y = y_scale(panel);
        let title =
            if y.titled(&y_title(place, panel)).is_empty() { 0.0 } else { TITLE_ROW * size };
        let gap = if place.is_multiple_of(columns) { pad } else { 1.8 * size };
        lefts[place % columns] = lefts[place % columns].max(gap + title + y.breadth(text));
    }
    let free = width - lefts.iter().sum::<f64>();
    let x_scale = |panel: &LinePlot| panel.x_scale((free - size) / columns as f64, text);
    let overhang = |panel: &LinePlot| {
        let x = x_scale(panel);
        0.5 * x.widest_label(text)
            - (1.0 - x.tick_shares().fold(0.0, f64::max)) * free / columns as f64
    };
    let overhang = grid.panels().map(overhang).fold(0.0, f64::max);
    let panel_width = ((free - overhang - 2.0 * pad) / columns as f64).max(size);
    let frame = |place: usize| Rectangle {
        left: lefts[..=place % columns].iter().sum::<f64>()
            + (place % columns) as f64 * panel_width,
        top: pad + legend.height() + above + (place / columns) as f64 * (height + between_rows),
        width: panel_width,
        height,
    };

    let canvas = Canvas::new([width, margins + rows as f64 * height], text);
    let right = frame(columns - 1).right();
    let centred = 0.5 * (lefts[0] + right - legend.width());
    legend.draw(&canvas, centred.min(right - legend.width()).max(pad), pad);
    for (place, panel) in grid.placed() {
        let frame = frame(place);
        if let Some(heading) = &panel.heading {
            let at = [frame.at([0.5, 0.0])[0], frame.top - 0.55 * size];
            canvas.text_within(heading, at, Anchor::Middle, frame.width + size);
        }
        let [x, y] = [x_scale(panel), y_scale(panel)];
        panel.draw_within(&canvas, &frame, [&x, &y]);
        let is_lowest = grid.get(place + columns).is_none();
        let x_title = if is_lowest { panel.x.title.clone() } else { Label::default() };
        x.draw_below(&canvas, &frame, Some(&x_title));
        y.draw_beside(&canvas, &frame, false, Some(&y_title(place, panel)));
    }
    canvas.finish()
}

/// Of the points within a tenth of a point across, keeps the lowest and the highest.
fn thinned(points: Vec<Point>) -> Vec<Point> {
    if points.len() < 5000 {
        return points;
    }
    let columns = points.chunk_by(|a, b| (10.0 * a[0]).floor() == (10.0 * b[0]).floor());
    let extremes = |column: &[Point]| {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let [low, high] =
            [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)]
                .map(Option::unwrap_or_default);
        [column[low.min(high)], column[low.max(high)]]
    };
    columns.flat_map(extremes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_guide_has_the_slope_of_its_label_and_stays_under_the_data() {
        for (order, label) in
            [(0.1, "slope −0.25"), (0.55, "slope −0.5"), (0.9, "slope −1"), (2.1, "slope −2")]
        {
            let points = [32.0, 64.0, 200.0_f64].map(|k| [k, 3.0 * k.powf(-order)]).to_vec();
            let series = vec![Series {
                label: Label::default(),
                pen: Pen::Marked(0),
                points: points.clone(),
            }];
            let log = Axis::logarithmic(Label::default());
            let guide = LinePlot { heading: None, x: log.clone(), y: log, series }
                .with_slope_guide(-1.0)
                .series
                .remove(1);
            let [[k0, e0], [k1, e1]] = guide.points[..] else { panic!("a guide has two points") };
            let stated: f64 = label.trim_start_matches("slope −").parse().unwrap();
            assert_eq!(guide.label.plain(), label);
            assert!(((e1 / e0).ln() / (k1 / k0).ln() + stated).abs() < 1e-12);
            assert!(e0 < points[0][1] && e1 < points[2][1]);
        }
    }
}
