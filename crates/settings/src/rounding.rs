//! How far the numbers in a file may be from those that were computed.

use serde::{Deserialize, Serialize};

/// C prints so many digits unless it is told otherwise. Numbers with fewer may be exact, and have lost their zeros.
const USUAL_DIGITS: u32 = 6;

/// The default is that of double precision, which counts as none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rounding {
    pub is_single: bool,
    /// The most significant digits that any number is printed with.
    pub digits: Option<u32>,
    /// The last decimal place that any is printed with, or the step between packed values.
    pub step: f64,
}

impl Rounding {
    /// The most by which a number of this size is off.
    pub fn at(self, value: f64) -> f64 {
        let single = if self.is_single { 0.5 * f64::from(f32::EPSILON) * value.abs() } else { 0.0 };
        let unit = self.digits.map_or(0.0, |digits| last_place(value, digits));
        single.max(0.5 * unit.max(self.step))
    }

    /// Of numbers that one format has printed, each with its text. It may have dropped zeros at their ends.
    pub fn of_texts<S: AsRef<str>>(numbers: impl IntoIterator<Item = (f64, S)>) -> Self {
        let digits = |text: &str| {
            let text = text.trim_start_matches(|c: char| !('1'..='9').contains(&c));
            let mantissa = text.split(['e', 'E', 'd', 'D', '+', '-']).next().unwrap_or_default();
            mantissa.bytes().filter(u8::is_ascii_digit).count() as u32
        };
        let numbers = numbers.into_iter().filter(|(value, _)| value.is_normal());
        let numbers: Vec<(f64, u32)> =
            numbers.map(|(value, text)| (value, digits(text.as_ref()))).collect();
        let places = numbers.iter().map(|&(value, digits)| last_place(value, digits));
        let printed = Self {
            is_single: false,
            digits: numbers.iter().map(|number| number.1).max(),
            step: places.reduce(f64::min).unwrap_or(0.0),
        };
        // Single precision shows through any number of digits, unless the numbers are short in binary.
        let singles = || numbers.iter().map(|&(value, _)| (value, value as f32));
        let is_single = singles().any(|(_, single)| single.to_bits() & 0xff != 0)
            && singles()
                .all(|(value, single)| (value - f64::from(single)).abs() <= printed.at(value));
        Self { is_single, ..printed }
    }

    /// The same if only their values are left.
    pub fn of_printed(values: impl IntoIterator<Item = f64>) -> Self {
        let text =
            |value: f64| if value.abs() < 1e6 { value.to_string() } else { format!("{value:e}") };
        Self::of_texts(values.into_iter().map(|value| (value, text(value))))
    }

    pub fn has_few_digits(self) -> bool {
        self.digits.is_some_and(|digits| digits < USUAL_DIGITS)
    }

    /// Of the numbers of both, if one format has printed them.
    pub fn together(self, other: Self) -> Self {
        let steps = [self.step, other.step].into_iter().filter(|&step| step > 0.0);
        Self {
            is_single: self.is_single || other.is_single,
            digits: self.digits.max(other.digits),
            step: steps.reduce(f64::min).unwrap_or(0.0),
        }
    }

    /// One that holds for all the levels. Few digits count only if no level shows more.
    pub fn of_levels(levels: impl IntoIterator<Item = Self>) -> Self {
        let (few, others): (Vec<Self>, Vec<Self>) =
            levels.into_iter().partition(|own| own.has_few_digits());
        let coarser = |a: Self, b: Self| Self {
            is_single: a.is_single || b.is_single,
            digits: a.digits.into_iter().chain(b.digits).min(),
            step: a.step.max(b.step),
        };
        let rounding = others.into_iter().fold(Self::default(), coarser);
        match rounding.digits {
            Some(_) => rounding,
            None => coarser(rounding, few.into_iter().fold(Self::default(), Self::together)),
        }
    }
}

/// The worth of the last of so many significant digits.
fn last_place(value: f64, digits: u32) -> f64 {
    10.0_f64.powf(value.abs().log10().floor() + 1.0 - f64::from(digits))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rounding_of_each_format_is_found_and_no_more() {
        let formats: [fn(f64) -> String; 5] = [
            |value| format!("{value:.3}"),
            |value| format!("{value:.5e}"),
            |value| format!("{value:.11e}"),
            |value| format!("{:.8e}", value as f32),
            |value| format!("{:.16e}", f64::from(value as f32)),
        ];
        let values: Vec<f64> = (1..400).map(|i| f64::from(i).sqrt().sin() * f64::from(i)).collect();
        for print in formats {
            let read = |&value: &f64| print(value).parse::<f64>().unwrap();
            let rounding = Rounding::of_printed(values.iter().map(read));
            let share = |value: &f64| (read(value) - value).abs() / rounding.at(read(value));
            let largest = values.iter().map(share).fold(0.0, f64::max);
            assert!((0.9..1.05).contains(&largest), "{}: {largest}", print(0.1));
        }
    }

    #[test]
    fn zeros_at_the_end_count_where_they_are_printed() {
        let at_one = |texts: &[&str]| {
            Rounding::of_texts(texts.iter().map(|text| (text.parse().unwrap(), text))).at(1.0)
        };
        for (texts, expected) in
            [(&["1.20", "1.30"], 5e-3), (&["1.2", "1.3125"], 5e-5), (&["0.1200E+01", "0"], 5e-4)]
        {
            assert!((at_one(texts) / expected - 1.0).abs() < 1e-12, "{texts:?}");
        }
    }
}
