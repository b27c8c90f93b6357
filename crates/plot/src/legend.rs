//! The legend. It stands above the frame, where it cannot cover data.

use crate::Label;
use crate::canvas::{Anchor, Canvas};
use crate::colours::Pen;
use crate::font::Type;

/// Lengths in font sizes.
const SAMPLE: f64 = 2.0;
const AFTER_SAMPLE: f64 = 0.45;
const BETWEEN_COLUMNS: f64 = 1.1;
const ROW: f64 = 1.35;

pub struct Legend<'a> {
    entries: Vec<(&'a Label, Pen)>,
    column_widths: Vec<f64>,
    text: Type,
}

impl<'a> Legend<'a> {
    /// In as few rows as fit `width`. A single entry needs no legend.
    pub fn new(mut entries: Vec<(&'a Label, Pen)>, width: f64, text: Type) -> Self {
        if entries.len() == 1 {
            entries.clear();
        }
        let mut legend = Self { entries, column_widths: Vec::new(), text };
        for rows in 1..=legend.entries.len() {
            let columns = legend.entries.len().div_ceil(rows);
            let widest = |column| {
                // The last entry may run on into the empty columns beside it.
                let counted = legend.entries.len()
                    - usize::from(!legend.entries.len().is_multiple_of(columns));
                let labels = legend.entries[..counted].iter().skip(column).step_by(columns);
                labels.map(|(label, _)| text.width(label)).fold(0.0, f64::max)
            };
            legend.column_widths = (0..columns)
                .map(|column| widest(column) + (SAMPLE + AFTER_SAMPLE) * text.size)
                .collect();
            if legend.width() <= width {
                break;
            }
        }
        legend
    }

    pub fn width(&self) -> f64 {
        let gaps = self.column_widths.len().saturating_sub(1) as f64;
        let Some((last, _)) = self.entries.last() else { return 0.0 };
        let before_last =
            &self.column_widths[..(self.entries.len() - 1) % self.column_widths.len()];
        let last_row =
            before_last.iter().map(|width| width + BETWEEN_COLUMNS * self.text.size).sum::<f64>()
                + (SAMPLE + AFTER_SAMPLE) * self.text.size
                + self.text.width(last);
        last_row
            .max(self.column_widths.iter().sum::<f64>() + gaps * BETWEEN_COLUMNS * self.text.size)
    }

    pub fn height(&self) -> f64 {
        self.entries.len().div_ceil(self.column_widths.len().max(1)) as f64 * ROW * self.text.size
    }

    pub fn draw(&self, canvas: &Canvas, left: f64, top: f64) {
        let size = self.text.size;
        for (row, entries) in self.entries.chunks(self.column_widths.len().max(1)).enumerate() {
            let mut x = left;
            let y = top + (row as f64 + 0.5) * ROW * size;
            for ((label, pen), width) in entries.iter().zip(&self.column_widths) {
                let end = x + SAMPLE * size;
                let half = 0.35 * size;
                match pen {
                    Pen::Bars => pen.draw_line(
                        canvas,
                        &[[x, y - half], [end, y - half], [end, y + half], [x, y + half]],
                    ),
                    _ => pen.draw_line(canvas, &[[x, y], [end, y]]),
                }
                pen.draw_marker(canvas, [0.5 * (x + end), y]);
                canvas.text(label, [end + AFTER_SAMPLE * size, y + half], Anchor::Start);
                x += width + BETWEEN_COLUMNS * size;
            }
        }
    }
}
