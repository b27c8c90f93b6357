//! The rounding that a file's numbers carry.

use kconv_settings::rounding::Rounding;

use crate::reading::{Field, Fields};

const SAMPLED: usize = 1000;
/// A field with fewer values, all of them short, is one that somebody typed.
const FEWEST_ROUNDED: usize = 8;

/// What a file states of its numbers. Their values show which of them it holds for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Precision {
    pub has_singles: bool,
    pub is_printed: bool,
}

impl Precision {
    pub fn or(self, other: Self) -> Self {
        Self {
            has_singles: self.has_singles || other.has_singles,
            is_printed: self.is_printed || other.is_printed,
        }
    }

    /// Of so many values, each by its index.
    fn rounding(self, count: usize, value: impl Fn(usize) -> f64) -> Rounding {
        // A prime stride meets every row and column.
        let mut values: Vec<f64> =
            (0..count.min(SAMPLED)).map(|own| value(own * 2_147_483_659 % count)).collect();
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let is_single =
            self.has_singles && values.iter().all(|&value| f64::from(value as f32) == value);
        let printed = Rounding::of_printed(values.iter().copied().filter(|_| self.is_printed));
        let is_typed = printed.has_few_digits() && values.len() < FEWEST_ROUNDED;
        let is_single = is_single || (printed.is_single && !printed.has_few_digits());
        Rounding {
            is_single,
            ..if is_typed || (self.is_printed && end_in_five(&values)) {
                Rounding::default()
            } else {
                printed
            }
        }
    }
}

/// Whether the longest all do, as halves and quarters do that are printed in full. Rounded digits are any.
fn end_in_five(values: &[f64]) -> bool {
    let digits = |value: &f64| {
        format!("{:e}", value.abs()).split('e').next().unwrap_or_default().to_string()
    };
    let all: Vec<String> = values.iter().map(digits).collect();
    let most = all.iter().map(String::len).max();
    let longest: Vec<&String> = all.iter().filter(|own| Some(own.len()) == most).collect();
    longest.len() >= 4 && longest.iter().all(|own| own.ends_with('5'))
}

/// Adds to the roundings of the variables, and sets that of the coordinates.
pub fn find_roundings(Fields { reading, values, cells }: &mut Fields) {
    let precision = std::mem::take(&mut reading.precision);
    if !precision.has_singles && !precision.is_printed {
        return;
    }
    let of_list = |values: &[f64]| precision.rounding(values.len(), |index| values[index]);
    let of_field = |field: &Field| {
        let (_, ny, nx) = field.dim();
        precision
            .rounding(field.len(), |index| field[[index / nx / ny, index / nx % ny, index % nx]])
    };
    let listed = cells.iter().flat_map(|data| &data.variables).map(|own| of_list(&own.values));
    for (rounding, found) in
        reading.roundings.iter_mut().zip(values.iter().map(of_field).chain(listed))
    {
        *rounding = rounding.together(found);
    }
    reading.coordinate_rounding = match cells {
        Some(data) => of_list(data.mesh.points.as_flattened()),
        None => of_list(&reading.axes.each_ref().map(|axis| axis.positions.values()).concat()),
    };
}

/// The share of a box's volume that is open if these ends of it are rounded.
pub fn volume_rounding(coordinates: Rounding, extents: impl IntoIterator<Item = [f64; 2]>) -> f64 {
    let along = |[low, high]: [f64; 2]| (coordinates.at(low) + coordinates.at(high)) / (high - low);
    extents.into_iter().map(along).sum()
}
