//! Line plots.

use plotters::style::RGBColor;

use crate::Label;
use crate::canvas::{Anchor, Canvas, Point, Rectangle};
use crate::colours::Pen;
use crate::legend::Legend;
use crate::scale::{Scale, TICK_ROW, TITLE_ROW, drawable, extent};
use crate::style::{ONE_COLUMN_MM, POINTS_PER_MM, Style};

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
    fn shown_points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.series
            .iter()
            .flat_map(|series| &series.points)
            .copied()
            .filter(|&point| self.shows(point))
    }

    fn named_series(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !matches!(series.pen, Pen::ErrorBars(_)))
    }

    fn shows(&self, [x, y]: [f64; 2]) -> bool {
        self.x.shows(x) && self.y.shows(y)
    }

    /// Adds a straight line just under log-log data, with the round slope nearest to theirs.
    pub fn with_slope_guide(mut self) -> Self {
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
        let slope = if median > -0.375 { -0.25 } else { ((2.0 * median).round() / 2.0).max(-8.0) };
        let lowest = self
            .shown_points()
            .map(|[x, y]| y / (x / ends[0]).powf(slope))
            .fold(f64::INFINITY, f64::min);
        self.series.push(Series {
            label: Label::text(&format!("slope −{}", -slope)),
            pen: Pen::Guide,
            points: ends.map(|x| [x, 0.72 * lowest * (x / ends[0]).powf(slope)]).to_vec(),
        });
        self
    }

    pub(crate) fn draw(&self, style: Style) -> (String, [f64; 2]) {
        let size = style.text.size;
        let width = style.width_mm.unwrap_or(ONE_COLUMN_MM) * POINTS_PER_MM;
        let pad = 0.3 * size;
        let height = ASPECT * 0.82 * width;
        let y = self.y.scale(self.shown_points().map(|[_, y]| y), height / (2.3 * size));
        let left = pad + TITLE_ROW * size + y.breadth(style.text);
        let x_scale = |length: f64| {
            let rough = self.x.scale(self.shown_points().map(|[x, _]| x), 5.0);
            let scale = self.x.scale(
                self.shown_points().map(|[x, _]| x),
                length / (rough.widest_label(style.text) + 1.5 * size),
            );
            match &self.x.ticks {
                Some(ticks) => scale.with_ticks(ticks, length, style.text),
                None => scale,
            }
        };
        let x = x_scale(width - left - size);
        let last_tick = x.tick_shares().fold(0.0, f64::max);
        let overhang =
            (0.5 * x.widest_label(style.text) - (1.0 - last_tick) * (width - left)).max(0.0);

        let entries = self.named_series().map(|series| (&series.label, series.pen));
        let legend = Legend::new(entries.collect(), width - 2.0 * pad, style.text);
        let heading = if self.heading.is_some() { TITLE_ROW * size } else { 0.0 };
        let top = pad + heading + legend.height() + 0.4 * size;
        let frame =
            Rectangle { left, top, width: (width - left - overhang - 2.0 * pad).max(size), height };
        let canvas =
            Canvas::new([width, frame.bottom() + (TICK_ROW + TITLE_ROW) * size + pad], style.text);

        if let Some(heading) = &self.heading {
            canvas.text(heading, [frame.at([0.5, 0.0])[0], pad + size], Anchor::Middle);
        }
        let centred = frame.at([0.5, 0.0])[0] - 0.5 * legend.width();
        legend.draw(&canvas, centred.min(frame.right() - legend.width()).max(pad), pad + heading);
        if self.y.is_log {
            for share in x.tick_shares() {
                canvas.line(&[frame.at([share, 0.0]), frame.at([share, 1.0])], GRID, 0.4);
            }
            for share in y.tick_shares() {
                canvas.line(&[frame.at([0.0, share]), frame.at([1.0, share])], GRID, 0.4);
            }
        }
        canvas.clipped(&frame, || {
            for series in &self.series {
                for run in series.points.split(|&point| !self.shows(point)) {
                    let place = |&[a, b]: &[f64; 2]| {
                        frame.at([x.share(a), y.share(b)].map(|share| share.clamp(-500.0, 500.0)))
                    };
                    let points = thinned(run.iter().map(place).collect());
                    series.pen.draw_line(&canvas, &points);
                    // More markers than this would hide the line.
                    for &point in points.iter().step_by(points.len().div_ceil(16).max(1)) {
                        series.pen.draw_marker(&canvas, point);
                    }
                }
            }
        });
        if self.shown_points().next().is_none() {
            canvas.text(
                &Label::text("all values are zero or undefined"),
                frame.at([0.5, 0.5]),
                Anchor::Middle,
            );
        }
        canvas.frame(&frame);
        x.draw_below(&canvas, &frame, Some(&self.x.title));
        y.draw_beside(&canvas, &frame, false, Some(&self.y.title));
        canvas.finish()
    }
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
                .with_slope_guide()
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
