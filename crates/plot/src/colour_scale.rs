//! How the values of a map become colours and contour lines, and the bar that explains them.

use kconv_settings::outputs::ColourMap;

use crate::Label;
use crate::canvas::{Anchor, BLACK, Canvas, Rectangle};
use crate::colours::palette;
use crate::contours;
use crate::fields::Raster;
use crate::font::Type;
use crate::render::write_png;
use crate::scale::{Scale, TITLE_ROW, drawable};

/// In font sizes.
const BAR: f64 = 0.85;
/// Viewers smooth an image that has few pixels, so coarse cells are repeated up to this many.
const FEWEST_PIXELS: usize = 200;
/// In points: the contour lines on white and on colours, and the shortest step along one.
const LINE_WIDTHS: [f64; 2] = [0.3, 0.12];
const SHORTEST_STEP: f64 = 0.3;

#[derive(Clone)]
pub struct ColourScale {
    pub title: Label,
    pub range: [f64; 2],
    /// None for contour lines alone.
    pub map: Option<ColourMap>,
    /// Then the range must be positive.
    pub is_log: bool,
    pub contours: Contours,
}

#[derive(Clone)]
pub enum Contours {
    At(Vec<f64>),
    /// So many, evenly spaced from one end of the range to the other…
    Across(usize),
    /// …or half a step short of each, where a plateau at an end would give noise.
    Within(usize),
}

impl ColourScale {
    pub(crate) fn axis(&self, room: f64) -> Scale {
        let [low, high] = self.range;
        // Within a factor 2 there would be no ticks, and nothing to gain.
        if self.is_log && high > 2.0 * low {
            Scale::logarithmic(self.range, room)
        } else {
            Scale::linear(self.range, room)
        }
    }

    fn levels(&self) -> Vec<f64> {
        let [low, high] = drawable(self.range);
        let at = |share: f64| {
            if self.is_log { low * (high / low).powf(share) } else { low + share * (high - low) }
        };
        match self.contours {
            Contours::At(ref levels) => levels.clone(),
            Contours::Across(count) if count > 1 => {
                (0..count).map(|step| at(step as f64 / (count - 1) as f64)).collect()
            }
            Contours::Across(count) | Contours::Within(count) => {
                (0..count).map(|step| at((step as f64 + 0.5) / count as f64)).collect()
            }
        }
    }

    pub(crate) fn paint(
        &self,
        canvas: &Canvas,
        frame: &Rectangle,
        raster: &Raster,
        dpi: f64,
    ) -> Result<(), String> {
        if let Some(map) = self.map {
            let stride = (raster.width as f64 / (frame.width * dpi / 72.0)).max(1.0) as usize;
            canvas.image(&self.coloured(raster, map, stride)?, frame);
        }
        // A plateau at a line's own value differs from it by rounding errors.
        let [low, high] = drawable(self.range);
        for level in self.levels() {
            let margin = 1e-9 * if self.is_log { level.abs() } else { high - low };
            for line in contours::lines(raster, level + margin) {
                let mut points: Vec<_> = line.into_iter().map(|shares| frame.at(shares)).collect();
                let last = points.last().copied();
                points.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < SHORTEST_STEP);
                points.extend(last);
                canvas.line(&points, BLACK, LINE_WIDTHS[usize::from(self.map.is_some())]);
            }
        }
        Ok(())
    }

    /// Of every so many pixels.
    fn coloured(&self, raster: &Raster, map: ColourMap, stride: usize) -> Result<Vec<u8>, String> {
        let axis = self.axis(2.0);
        let [width, height] =
            [raster.width, raster.values.len() / raster.width].map(|own| own.div_ceil(stride));
        let [across, up] = [width, height].map(|pixels| FEWEST_PIXELS.div_ceil(pixels));
        // A place without a value takes the lowest colour's number, and is white.
        let has_blanks = raster.values.iter().any(|value| value.is_nan());
        let mut colours = palette(map);
        if has_blanks {
            colours[..3].fill(255);
        }
        let number = |value: f64| {
            if value.is_nan() {
                0
            } else {
                ((256.0 * axis.share(value)) as u8).max(has_blanks.into())
            }
        };
        let mut pixels = Vec::with_capacity(width * height * across * up);
        for row in raster.values.chunks_exact(raster.width).step_by(stride).rev() {
            let start = pixels.len();
            pixels.extend(
                row.iter()
                    .step_by(stride)
                    .flat_map(|&value| std::iter::repeat_n(number(value), across)),
            );
            for _ in 1..up {
                pixels.extend_from_within(start..start + width * across);
            }
        }
        indexed_png(width * across, &pixels, colours)
    }

    /// The room that the bar takes, with these ticks.
    pub(crate) fn breadth(&self, ticks: &Scale, text: Type) -> f64 {
        if self.map.is_none() {
            return 2.0 * TITLE_ROW * text.size;
        }
        let title = if ticks.titled(&self.title).is_empty() { 0.0 } else { TITLE_ROW };
        ticks.breadth(text) + (BAR + title) * text.size
    }

    /// Along the left of `place`. Lines without colours are explained in words.
    pub(crate) fn draw_bar(
        &self,
        canvas: &Canvas,
        place: Rectangle,
        ticks: &Scale,
    ) -> Result<(), String> {
        let size = canvas.text.size;
        let Some(map) = self.map else {
            let levels = self.levels();
            let [Some(&first), Some(&last)] = [levels.first(), levels.last()] else {
                return Ok(());
            };
            let digits =
                (2.5 + (first.abs().max(last.abs()) / (last - first)).log10()).clamp(3.0, 13.0);
            let [from, to] = [first, last].map(|end| Label::precise_number(end, digits as usize));
            let count = Label::text(&kconv_text::counted(levels.len() as u64, "contour"));
            let ends = if first == last {
                Label::text("at ").then(from)
            } else {
                from.and(" to ").then(to)
            };
            let [x, y] = place.at([0.0, 0.5]);
            for (row, line) in [Label::listed([self.title.clone(), count]), ends].iter().enumerate()
            {
                let at = [x + (0.6 + 1.3 * row as f64) * size, y];
                canvas.text_within(line, at, Anchor::Upright, place.height + size);
            }
            return Ok(());
        };
        let bar = Rectangle { width: BAR * size, ..place };
        canvas.image(&indexed_png(1, &(0..=255).rev().collect::<Vec<_>>(), palette(map))?, &bar);
        for share in self.levels().into_iter().map(|level| ticks.share(level)) {
            if (0.0..=1.0).contains(&share) {
                canvas.line(
                    &[bar.at([0.0, share]), bar.at([1.0, share])],
                    BLACK,
                    LINE_WIDTHS[usize::from(self.map.is_some())],
                );
            }
        }
        canvas.frame(&bar);
        ticks.draw_beside(canvas, &bar, true, Some(&self.title));
        Ok(())
    }
}

fn indexed_png(width: usize, pixels: &[u8], colours: Vec<u8>) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(colours);
    write_png(encoder, pixels)?;
    Ok(bytes)
}
