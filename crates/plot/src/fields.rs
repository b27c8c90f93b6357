//! Colour maps of 2D fields, in panels with true aspect unless the domain is very thin.

use kconv_settings::outputs::ColourMap;

use crate::Label;
use crate::canvas::{Anchor, Canvas, Rectangle};
use crate::colours::palette;
use crate::render::DPI;
use crate::scale::{Scale, TICK_ROW, TITLE_ROW};
use crate::style::{ONE_COLUMN_MM, POINTS_PER_MM, Style, TWO_COLUMNS_MM};

/// Lengths in font sizes.
const HEADING_ROW: f64 = 1.55;
const BAR: f64 = 0.85;
const BEFORE_BAR: f64 = 0.8;
/// A thinner domain is stretched to this aspect.
const THINNEST: f64 = 0.25;
/// Viewers smooth an image that has few pixels, so coarse cells are repeated up to this many.
const FEWEST_PIXELS: usize = 200;

/// Values on equal pixels, row by row from the bottom.
#[derive(Clone)]
pub struct Raster {
    pub width: usize,
    pub values: Vec<f64>,
}

#[derive(Clone)]
pub struct ColourScale {
    pub title: Label,
    pub range: [f64; 2],
    pub map: ColourMap,
    /// Then the range must be positive.
    pub is_log: bool,
}

impl ColourScale {
    fn axis(&self, room: f64) -> Scale {
        let [low, high] = self.range;
        // Within a factor 2 there would be no ticks, and nothing to gain.
        if self.is_log && high > 2.0 * low {
            Scale::logarithmic(self.range, room)
        } else {
            Scale::linear(self.range, room)
        }
    }
}

pub struct Panel {
    pub heading: Label,
    pub raster: Raster,
}

pub struct FieldPlot {
    pub axis_titles: [Label; 2],
    pub extents: [[f64; 2]; 2],
    pub panels: Vec<Panel>,
    /// One for all panels, or one for each.
    pub scales: Vec<ColourScale>,
}

/// The page's width, and how many panels stand side by side.
fn arrangement(style: Style, panels: usize, aspect: f64) -> (f64, usize) {
    let width = style.width_mm.unwrap_or(if panels > 1 { TWO_COLUMNS_MM } else { ONE_COLUMN_MM })
        * POINTS_PER_MM;
    let narrowest = 12.0 * style.text.size / aspect.sqrt().clamp(0.4, 1.2);
    let most = ((width - 3.0 * style.text.size) / narrowest).max(1.0) as usize;
    (width, panels.div_ceil(panels.div_ceil(most)))
}

fn aspect_of([[x0, x1], [y0, y1]]: [[f64; 2]; 2]) -> f64 {
    ((y1 - y0) / (x1 - x0)).clamp(THINNEST, 1.0 / THINNEST)
}

impl FieldPlot {
    /// Enough pixels, across and up, for one of `panels` panels in print.
    pub fn resolution(style: Style, panels: usize, extents: [[f64; 2]; 2]) -> [usize; 2] {
        let aspect = aspect_of(extents);
        let (width, columns) = arrangement(style, panels, aspect);
        let across = 0.8 * width / columns as f64 * DPI / 72.0;
        [across, across * aspect].map(|pixels| pixels.clamp(16.0, 2400.0) as usize)
    }

    pub(crate) fn draw(&self, style: Style) -> Result<(String, [f64; 2]), String> {
        let size = style.text.size;
        let aspect = aspect_of(self.extents);
        let count = self.panels.len();
        let (width, mut columns) = arrangement(style, count, aspect);
        let is_shared = self.scales.len() == 1;
        if !is_shared {
            let most = (width / (19.0 * size)).max(1.0) as usize;
            columns = count.div_ceil(count.div_ceil(columns.min(most)));
        }
        let rows = count.div_ceil(columns);
        let pad = 0.4 * size;

        // Ticks are chosen for a first guess of the panel size, since the margins depend on them.
        let guess = 0.7 * width / columns as f64;
        let x = Scale::linear(self.extents[0], guess / (4.0 * size));
        let y = Scale::linear(self.extents[1], guess * aspect / (4.0 * size));
        let bar_height = guess * aspect * if is_shared { rows as f64 } else { 1.0 };
        let bars: Vec<_> =
            self.scales.iter().map(|scale| scale.axis(bar_height / (2.2 * size))).collect();
        let has_gap_below = !count.is_multiple_of(columns);
        // Above a gap, the last column's tick labels reach towards the bar.
        let before_bar =
            BEFORE_BAR * size + if has_gap_below { 0.4 * x.widest_label(style.text) } else { 0.0 };
        let has_title = bars
            .iter()
            .zip(&self.scales)
            .any(|(bar, scale)| bar.titled(&scale.title) != Label::default());
        let title_row = if has_title { TITLE_ROW } else { 0.0 };
        let bar_room = bars.iter().map(|bar| bar.breadth(style.text)).fold(0.0, f64::max)
            + before_bar
            + (BAR + title_row) * size;
        let left = pad + TITLE_ROW * size + y.breadth(style.text);
        let between =
            if is_shared { x.widest_label(style.text) + 0.9 * size } else { bar_room + 1.5 * size };
        let free = width - left - bar_room - pad - (columns - 1) as f64 * between;
        let panel_width =
            (free / columns as f64).max(size).min(1.25 * width / (rows.min(2) as f64 * aspect));
        let left = left + 0.5 * (free - columns as f64 * panel_width).max(0.0);
        let panel_height = panel_width * aspect;

        // A thin domain still needs a readable bar.
        let row_height = panel_height.max(if is_shared && rows > 2 { 0.0 } else { 5.0 * size });
        let pitch = row_height + (HEADING_ROW + if has_gap_below { 1.2 } else { 0.7 }) * size;
        let frame = |index: usize| Rectangle {
            left: left + (index % columns) as f64 * (panel_width + between),
            top: pad + HEADING_ROW * size + (index / columns) as f64 * pitch,
            width: panel_width,
            height: panel_height,
        };
        let bottom = frame(count - 1).top + row_height;
        let canvas = Canvas::new([width, bottom + (TICK_ROW + TITLE_ROW) * size + pad], style.text);

        for (index, panel) in self.panels.iter().enumerate() {
            let frame = frame(index);
            let scale = &self.scales[if is_shared { 0 } else { index }];
            canvas.image(&coloured(&panel.raster, scale)?, &frame);
            canvas.frame(&frame);
            canvas.text(
                &panel.heading,
                [frame.at([0.5, 1.0])[0], frame.top - 0.5 * size],
                Anchor::Middle,
            );
            x.draw_below(
                &canvas,
                &frame,
                (index + columns >= count).then_some(&self.axis_titles[0]),
            );
            y.draw_beside(
                &canvas,
                &frame,
                false,
                (index % columns == 0).then_some(&self.axis_titles[1]),
            );
        }
        for (index, (scale, ticks)) in self.scales.iter().zip(&bars).enumerate() {
            let beside = frame(if is_shared { columns - 1 } else { index });
            let height = if is_shared { bottom - beside.top } else { row_height };
            let bar = Rectangle {
                left: beside.right() + before_bar,
                top: beside.top,
                width: BAR * size,
                height,
            };
            canvas.image(
                &indexed_png(1, &(0..=255).rev().collect::<Vec<_>>(), palette(scale.map))?,
                &bar,
            );
            canvas.frame(&bar);
            ticks.draw_beside(&canvas, &bar, true, Some(&scale.title));
        }
        Ok(canvas.finish())
    }
}

fn coloured(raster: &Raster, scale: &ColourScale) -> Result<Vec<u8>, String> {
    let axis = scale.axis(2.0);
    let [across, up] = [raster.width, raster.values.len() / raster.width]
        .map(|pixels| FEWEST_PIXELS.div_ceil(pixels));
    // A place without a value takes the lowest colour's number, and is white.
    let has_blanks = raster.values.iter().any(|value| value.is_nan());
    let mut colours = palette(scale.map);
    if has_blanks {
        colours[..3].fill(255);
    }
    let number = |value: f64| {
        if value.is_nan() { 0 } else { ((256.0 * axis.share(value)) as u8).max(has_blanks.into()) }
    };
    let mut pixels = Vec::with_capacity(raster.values.len() * across * up);
    for row in raster.values.chunks_exact(raster.width).rev() {
        let start = pixels.len();
        pixels.extend(row.iter().flat_map(|&value| std::iter::repeat_n(number(value), across)));
        for _ in 1..up {
            pixels.extend_from_within(start..start + raster.width * across);
        }
    }
    indexed_png(raster.width * across, &pixels, colours)
}

fn indexed_png(width: usize, pixels: &[u8], colours: Vec<u8>) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(colours);
    crate::render::write_png(encoder, pixels)?;
    Ok(bytes)
}
