//! Maps of 2D fields, in panels with true aspect unless the domain is very thin.

use crate::Label;
use crate::canvas::{Anchor, Canvas, Rectangle};
use crate::colour_scale::ColourScale;
use crate::grid::{Grid, balanced};
use crate::scale::{Scale, TICK_ROW, TITLE_ROW};
use crate::style::{POINTS_PER_MM, Style};

/// Lengths in font sizes.
const HEADING_ROW: f64 = 1.55;
const BEFORE_BAR: f64 = 0.8;
/// A thinner domain is stretched to this aspect.
const THINNEST: f64 = 0.25;

/// What a page holds, with a caption.
const TALLEST_MM: f64 = 200.0;

/// Values on equal pixels, row by row from the bottom.
#[derive(Clone)]
pub struct Raster {
    pub width: usize,
    pub values: Vec<f64>,
}

pub struct Panel {
    pub heading: Label,
    pub extents: [[f64; 2]; 2],
    pub raster: Raster,
    /// Its place in [`FieldPlot::scales`].
    pub scale: usize,
}

pub struct FieldPlot {
    pub axis_titles: [Label; 2],
    pub grid: Grid<Panel>,
    pub scales: Vec<ColourScale>,
}

/// It stands on the right of a column, beside some rows.
struct Bar {
    scale: usize,
    column: usize,
    rows: std::ops::Range<usize>,
}

fn aspect_of([[x0, x1], [y0, y1]]: [[f64; 2]; 2]) -> f64 {
    ((y1 - y0) / (x1 - x0)).clamp(THINNEST, 1.0 / THINNEST)
}

/// The page's width, and how many panels stand side by side.
fn arrangement<T>(style: Style, grid: &Grid<T>, aspect: f64, has_own_bars: bool) -> (f64, usize) {
    let count = grid.places.len();
    let width = style.width(grid.columns.unwrap_or(count) > 1);
    let narrowest = 12.0 * style.text.size / aspect.sqrt().clamp(0.4, 1.2);
    let mut most = (width - 3.0 * style.text.size) / narrowest;
    if has_own_bars {
        most = most.min(width / (19.0 * style.text.size));
    }
    (width, grid.columns.unwrap_or_else(|| balanced(count, most as usize)))
}

impl FieldPlot {
    /// Enough pixels, across and up, for one panel of such a grid.
    pub fn resolution<T>(style: Style, grid: &Grid<T>, extents: [[f64; 2]; 2]) -> [usize; 2] {
        let aspect = aspect_of(extents);
        let (width, columns) = arrangement(style, grid, aspect, false);
        let across = 0.8 * width / columns as f64 * style.dpi / 72.0;
        [across, across * aspect].map(|pixels| pixels.clamp(16.0, 2400.0) as usize)
    }

    /// One ends each stretch of a row that has one scale. Equal ones in successive rows are joined.
    fn bars(&self, columns: usize, rows: usize) -> Vec<Bar> {
        let mut scales: Vec<Option<usize>> = Vec::new();
        for place in 0..rows * columns {
            // An empty place amid one scale belongs to it.
            let beside =
                scales.last().copied().flatten().filter(|_| !place.is_multiple_of(columns));
            let amid = beside.filter(|_| place >= columns && scales[place - columns] == beside);
            scales.push(self.grid.get(place).map(|panel| panel.scale).or(amid));
        }
        let mut bars: Vec<Bar> = Vec::new();
        for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)))
        {
            let place = row * columns + column;
            let is_last =
                |&scale: &usize| column + 1 == columns || scales[place + 1] != Some(scale);
            let Some(scale) = scales[place].filter(is_last) else { continue };
            match bars.last_mut() {
                Some(bar) if (bar.scale, bar.column, bar.rows.end) == (scale, column, row) => {
                    bar.rows.end += 1
                }
                _ => bars.push(Bar { scale, column, rows: row..row + 1 }),
            }
        }
        bars
    }

    pub(crate) fn draw(&self, style: Style) -> Result<(String, [f64; 2]), String> {
        let Self { grid, scales, axis_titles } = self;
        let Style { text, .. } = style;
        let size = text.size;
        let pad = 0.4 * size;
        let extents = grid.panels().next().ok_or("it has no panel")?.extents;
        let aspect = aspect_of(extents);
        let (width, columns) = arrangement(style, grid, aspect, scales.len() > 1);
        let rows = grid.places.len().div_ceil(columns);
        let bars = self.bars(columns, rows);

        // Ticks are chosen for a first guess of the panel size, since the margins depend on them.
        let guess = 0.7 * width / columns as f64;
        let x_scale = |panel: &Panel| Scale::linear(panel.extents[0], guess / (4.0 * size));
        let y_scale =
            |panel: &Panel| Scale::linear(panel.extents[1], guess * aspect / (4.0 * size));
        let ticks = |bar: &Bar| {
            scales[bar.scale].axis(guess * aspect * bar.rows.len() as f64 / (2.2 * size))
        };
        let widest =
            |measure: &dyn Fn(&Panel) -> f64| grid.panels().map(measure).fold(0.0, f64::max);
        let x_label = widest(&|panel| x_scale(panel).widest_label(text));
        let y_labels = TITLE_ROW * size + widest(&|panel| y_scale(panel).breadth(text));
        // An axis is labelled once, unless the panels differ in it.
        let differs = |axis: usize| grid.panels().any(|panel| panel.extents[axis] != extents[axis]);
        let labels_x = |place: usize| differs(0) || grid.get(place + columns).is_none();
        let labels_y = |place: usize| {
            differs(1) || place.is_multiple_of(columns) || grid.get(place - 1).is_none()
        };

        // Above a gap, the tick labels reach towards the bar and into the next row.
        let has_inner_labels =
            grid.placed().any(|(place, _)| place / columns + 1 < rows && labels_x(place));
        let before_bar = BEFORE_BAR * size + if has_inner_labels { 0.4 * x_label } else { 0.0 };
        let after = |column: usize| {
            let own = bars.iter().filter(|bar| bar.column == column);
            let bar = own
                .map(|bar| before_bar + scales[bar.scale].breadth(&ticks(bar), text))
                .reduce(f64::max);
            match bar {
                _ if column + 1 == columns => bar.unwrap_or(0.0) + pad,
                _ if differs(1) => bar.unwrap_or(0.0) + y_labels + size,
                Some(bar) => bar + 1.5 * size,
                None => x_label + 0.9 * size,
            }
        };
        let gaps: Vec<f64> = (0..columns).map(after).collect();
        let has_headings = grid.panels().any(|panel| !panel.heading.is_empty());
        let above = if has_headings { HEADING_ROW } else { 0.4 } * size;
        let below = (TICK_ROW + TITLE_ROW) * size;
        let between_rows = above
            + if differs(0) {
                below
            } else if has_inner_labels {
                1.2 * size
            } else {
                0.7 * size
            };
        let margins = 2.0 * pad + above + (rows - 1) as f64 * between_rows + below;
        let tallest = match style.height_mm {
            Some(height) => (height * POINTS_PER_MM - margins) / rows as f64,
            None if grid.columns.is_some() => {
                (1.25 * width).min(TALLEST_MM * POINTS_PER_MM - margins) / rows as f64
            }
            None => 1.25 * width / rows.min(2) as f64,
        };
        let free = width - pad - y_labels - gaps.iter().sum::<f64>();
        let panel_width = (free / columns as f64).min(tallest / aspect).max(size);
        let left = pad + y_labels + 0.5 * (free - columns as f64 * panel_width).max(0.0);

        // A thin domain still needs a readable bar.
        let shortest_bar = bars.iter().map(|bar| bar.rows.len()).min().unwrap_or(1);
        let row_height =
            (panel_width * aspect).max(if shortest_bar > 2 { 0.0 } else { 5.0 * size });
        let frame = |row: usize, column: usize| Rectangle {
            left: left + column as f64 * panel_width + gaps[..column].iter().sum::<f64>(),
            top: pad + above + row as f64 * (row_height + between_rows),
            width: panel_width,
            height: panel_width * aspect,
        };

        let canvas = Canvas::new([width, margins + rows as f64 * row_height], text);
        for (place, panel) in grid.placed() {
            let frame = frame(place / columns, place % columns);
            scales[panel.scale].paint(&canvas, &frame, &panel.raster, style.dpi)?;
            canvas.frame(&frame);
            let at = [frame.at([0.5, 1.0])[0], frame.top - 0.5 * size];
            canvas.text_within(&panel.heading, at, Anchor::Middle, frame.width + x_label);
            x_scale(panel).draw_below(&canvas, &frame, labels_x(place).then_some(&axis_titles[0]));
            y_scale(panel).draw_beside(
                &canvas,
                &frame,
                false,
                labels_y(place).then_some(&axis_titles[1]),
            );
        }
        for bar in &bars {
            let [first, last] =
                [bar.rows.start, bar.rows.end - 1].map(|row| frame(row, bar.column));
            let height = last.top + row_height - first.top;
            let place = Rectangle { left: first.right() + before_bar, height, ..first };
            scales[bar.scale].draw_bar(&canvas, place, &ticks(bar))?;
        }
        Ok(canvas.finish())
    }
}
