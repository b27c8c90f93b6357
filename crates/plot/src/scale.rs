//! An axis's range, its ticks, and how they are drawn.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::Label;
use crate::canvas::{AXIS_WIDTH, Anchor, BLACK, Canvas, Rectangle};
use crate::font::Type;

/// Lengths in font sizes.
const TICK: f64 = 0.36;
const GAP: f64 = 0.3;
/// From a tick's height down to the baseline of its label.
const HALF_DIGIT: f64 = 0.36;
/// The room under a frame for ticks and their labels, and for the axis's title below them.
pub const TICK_ROW: f64 = 1.65;
pub const TITLE_ROW: f64 = 1.45;

pub struct Scale {
    /// Their logarithms, on a logarithmic axis.
    ends: [f64; 2],
    is_log: bool,
    ticks: Vec<(f64, Label)>,
    minor_ticks: Vec<f64>,
    /// The power of ten that the tick labels leave out.
    factor: i32,
    /// What they subtract, where all would start with the same digits.
    offset: f64,
}

/// Opens up a range that is too narrow to draw.
pub fn drawable([low, high]: [f64; 2]) -> [f64; 2] {
    let [low, high] = [low, high].map(|end| end.clamp(-1e300, 1e300));
    let size = low.abs().max(high.abs());
    match size {
        ..1e-290 => [-1.0, 1.0],
        _ if high - low <= 1e-11 * size => [low - 0.05 * size, high + 0.05 * size],
        _ => [low, high],
    }
}

impl Scale {
    /// With at most about `room` ticks.
    pub fn linear(range: [f64; 2], room: f64) -> Self {
        let [low, high] = drawable(range);
        let size = low.abs().max(high.abs());
        let unit = 10f64.powf((high - low).log10().ceil());
        let offset = if high - low < 1e-4 * size { (low / unit).round() * unit } else { 0.0 };
        let magnitude = (low - offset).abs().max((high - offset).abs()).log10().floor() as i32;
        let factor = if (-2..5).contains(&magnitude) { 0 } else { magnitude };
        // plotters finds the round step; on a range near 1, where its own tolerances are meant for.
        let decade = 10f64.powf((high - low).log10().floor());
        let points = RangedCoordf64::from(0.0..(high - low) / decade * (1.0 + 1e-9))
            .key_points(room.clamp(3.0, 9.0) as usize);
        let mut step = points.get(1).map_or(1.0, |second| second - points[0]) * decade;
        let multiples =
            |step: f64| (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        while multiples(step).count() < 2 {
            step /= 2.0;
        }
        let unit = 10f64.powi(factor);
        let is_whole = |decimals: &i32| {
            let scaled = step / unit * 10f64.powi(*decimals);
            scaled > 0.5 && (scaled - scaled.round()).abs() < 1e-6
        };
        let decimals = (0..16).find(is_whole).unwrap_or(16) as usize;
        let tick = |multiple: i64| {
            let value = multiple as f64 * step;
            let shown = (multiple - (offset / step).round() as i64) as f64 * step / unit;
            (value, Label::text(&format!("{shown:.decimals$}").replace('-', "−")))
        };
        Self {
            ends: [low, high],
            is_log: false,
            ticks: multiples(step).map(tick).collect(),
            minor_ticks: Vec::new(),
            factor,
            offset,
        }
    }

    pub fn logarithmic(range: [f64; 2], room: f64) -> Self {
        let ends = range.map(f64::log10);
        let within = |digits: &[f64]| -> Vec<f64> {
            let decades = ends[0].floor() as i32..=ends[1].ceil() as i32;
            let values = decades
                .flat_map(|decade| digits.iter().map(move |digit| digit * 10f64.powi(decade)));
            values.filter(|value| (range[0]..=range[1]).contains(value)).collect()
        };
        let all_digits = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
        let candidates = [within(&[1.0]), within(&[1.0, 2.0, 5.0]), within(&all_digits)];
        let Some(values) = candidates.into_iter().find(|values| values.len() >= 2) else {
            // So narrow a range has room for round numbers only between the digits.
            return Self { ends, is_log: true, ..Self::linear(range, room) };
        };
        let stride = (values.len() as f64 / room.max(2.0)).ceil().max(1.0) as usize;
        let tick = |value: f64| {
            let maths = format!("{value:.0e}").replace("1e", "10^{").replace('e', "×10^{");
            (value, Label::tex(&format!("${maths}}}$")))
        };
        let minor_ticks = if ends[1] - ends[0] < 9.0 { within(&all_digits) } else { Vec::new() };
        Self {
            ends,
            is_log: true,
            ticks: values.into_iter().step_by(stride).map(tick).collect(),
            minor_ticks,
            factor: 0,
            offset: 0.0,
        }
    }

    /// Ticks at `values` alone. Labels that would collide on an axis of this length are left out.
    pub fn with_ticks(mut self, values: &[f64], length: f64, text: Type) -> Self {
        let mut free_from = f64::NEG_INFINITY;
        let tick = |&value: &f64| {
            let is_count = value.fract() == 0.0;
            let label = if is_count {
                Label::text(&value.to_string())
            } else {
                Label::precise_number(value, 3)
            };
            let centre = self.share(value) * length;
            let half = 0.5 * text.width(&label);
            if centre - half < free_from {
                return (value, Label::default());
            }
            free_from = centre + half + 0.4 * text.size;
            (value, label)
        };
        self.ticks = values.iter().map(tick).collect();
        self.minor_ticks.clear();
        self
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.is_log { value.log10() } else { value };
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    pub fn tick_shares(&self) -> impl Iterator<Item = f64> {
        self.ticks.iter().map(|(value, _)| self.share(*value))
    }

    pub fn widest_label(&self, text: Type) -> f64 {
        self.ticks.iter().map(|(_, label)| text.width(label)).fold(0.0, f64::max)
    }

    /// The room that ticks and labels take beside a vertical axis.
    pub fn breadth(&self, text: Type) -> f64 {
        self.widest_label(text) + (TICK + GAP) * text.size
    }

    /// `title`, with the offset and the factor that the tick labels leave out.
    pub fn titled(&self, title: &Label) -> Label {
        let sign = Label::text(if self.offset > 0.0 { " − " } else { " + " });
        let title = match self.offset {
            0.0 => title.clone(),
            offset => title.clone().then(sign).then(Label::precise_number(offset.abs(), 13)),
        };
        match self.factor {
            0 => title,
            factor => title.then(Label::tex(&format!("  (×$10^{{{factor}}}$)"))),
        }
    }

    fn marks(&self) -> impl Iterator<Item = (f64, f64)> {
        self.tick_shares()
            .map(|share| (share, TICK))
            .chain(self.minor_ticks.iter().map(|&value| (self.share(value), 0.55 * TICK)))
    }

    /// Every so many of the evenly spaced ticks, so that each label has `room` on an axis of this length.
    fn spaced_ticks(&self, length: f64, room: f64) -> impl Iterator<Item = &(f64, Label)> {
        let pitch = match &self.ticks[..] {
            [first, second, ..] if !self.is_log => {
                (self.share(second.0) - self.share(first.0)) * length
            }
            _ => room,
        };
        self.ticks.iter().step_by((room / pitch).ceil().max(1.0) as usize)
    }

    /// Along the bottom of `frame`; the labels and the title only if a title is given.
    pub fn draw_below(&self, canvas: &Canvas, frame: &Rectangle, title: Option<&Label>) {
        let size = canvas.text.size;
        for (share, length) in self.marks() {
            let [x, y] = frame.at([share, 0.0]);
            canvas.line(&[[x, y], [x, y + length * size]], BLACK, AXIS_WIDTH);
        }
        let Some(title) = title else { return };
        for (value, label) in
            self.spaced_ticks(frame.width, self.widest_label(canvas.text) + 0.3 * size)
        {
            let [x, y] = frame.at([self.share(*value), 0.0]);
            canvas.text(label, [x, y + (TICK_ROW - 0.25) * size], Anchor::Middle);
        }
        let [x, y] = frame.at([0.5, 0.0]);
        canvas.text(
            &self.titled(title),
            [x, y + (TICK_ROW + TITLE_ROW - 0.4) * size],
            Anchor::Middle,
        );
    }

    /// Along the left of `frame`, or along its right.
    pub fn draw_beside(
        &self,
        canvas: &Canvas,
        frame: &Rectangle,
        on_right: bool,
        title: Option<&Label>,
    ) {
        let size = canvas.text.size;
        let side = f64::from(u8::from(on_right));
        let outward = if on_right { 1.0 } else { -1.0 };
        for (share, length) in self.marks() {
            let [x, y] = frame.at([side, share]);
            canvas.line(
                &[[x, y], [x + outward * length * size, y]],
                BLACK,
                if length < TICK { 0.45 } else { AXIS_WIDTH },
            );
        }
        let Some(title) = title else { return };
        for (value, label) in self.spaced_ticks(frame.height, size) {
            let [x, y] = frame.at([side, self.share(*value)]);
            let anchor = if on_right { Anchor::Start } else { Anchor::End };
            canvas.text(label, [x + outward * (TICK + GAP) * size, y + HALF_DIGIT * size], anchor);
        }
        let [x, y] = frame.at([side, 0.5]);
        let baseline = self.breadth(canvas.text) + if on_right { 1.15 } else { 0.65 } * size;
        let room = frame.height + 3.0 * size;
        canvas.text_within(&self.titled(title), [x + outward * baseline, y], Anchor::Upright, room);
    }
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let [low, high] = finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    });
    (low <= high).then_some([low, high])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<String> {
        scale.ticks.iter().map(|(_, label)| label.plain()).collect()
    }

    #[test]
    fn ticks_are_round_and_say_their_value() {
        assert_eq!(labels(&Scale::linear([-0.5, 0.5], 4.0)), ["−0.5", "0.0", "0.5"]);
        assert_eq!(labels(&Scale::logarithmic([8e-4, 0.2], 6.0)), ["10^−3", "10^−2", "10^−1"]);
        let small = Scale::linear([0.0, 3e-7], 4.0);
        assert_eq!(
            (labels(&small), small.factor),
            (["0", "1", "2", "3"].map(String::from).to_vec(), -7)
        );
    }

    #[test]
    fn a_narrow_logarithmic_range_has_labels() {
        assert_eq!(labels(&Scale::logarithmic([0.101, 0.23], 4.0)), ["0.15", "0.20"]);
    }

    #[test]
    fn ticks_leave_out_the_digits_that_they_share() {
        let scale = Scale::linear([3.96223e17 - 2e7, 3.96223e17 + 2e7], 4.0);
        assert_eq!(labels(&scale), ["−2", "0", "2"]);
        assert_eq!(scale.titled(&Label::text("E")).plain(), "E − 3.96223×10^17  (×10^7)");
    }

    #[test]
    fn any_range_gets_a_few_distinct_ticks_inside_it() {
        for offset in [0.0, 1.0, -9999.994, 1e300, 1e-300] {
            for exponent in -320..308 {
                let scale = Scale::linear([offset, offset + 3.7 * 10f64.powi(exponent)], 5.0);
                let mut distinct = labels(&scale);
                distinct.dedup();
                assert!(
                    (2..=10).contains(&distinct.len()) && distinct.len() == scale.ticks.len(),
                    "{offset} {exponent}"
                );
                assert!(scale.tick_shares().all(|share| (-1e-3..1.001).contains(&share)));
            }
        }
    }
}
