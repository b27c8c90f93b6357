//! The sums over cells from which a quantity's value follows.

use kconv_settings::quantity::Kind;

#[derive(Clone, Copy)]
pub struct Value {
    /// NaN if the formula is not finite in some cell that counts, or if no cell does.
    pub value: f64,
    /// The same of the formula's absolute value, in which nothing cancels.
    pub size: f64,
    /// Whether `where` holds nowhere.
    pub is_empty: bool,
    /// Whether no cell has its point.
    pub is_in_hole: bool,
    /// Of an extremum on a tensor mesh, and else 0: see [`super::jumps::steepness`].
    pub steepness: f64,
}

impl Value {
    pub fn plain(value: f64) -> Self {
        let value = if value.is_finite() { value } else { f64::NAN };
        Self { value, size: value.abs(), is_empty: false, is_in_hole: false, steepness: 0.0 }
    }
}

#[derive(Clone, Copy)]
pub struct Totals {
    volume: f64,
    integral: f64,
    absolute_integral: f64,
    least: f64,
    most: f64,
}

impl Totals {
    pub const ZERO: Self = Self {
        volume: 0.0,
        integral: 0.0,
        absolute_integral: 0.0,
        least: f64::INFINITY,
        most: f64::NEG_INFINITY,
    };

    pub fn of_cell(value: f64, volume: f64) -> Self {
        let integral = volume * value;
        Self { volume, integral, absolute_integral: integral.abs(), least: value, most: value }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            volume: self.volume + other.volume,
            integral: self.integral + other.integral,
            absolute_integral: self.absolute_integral + other.absolute_integral,
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }

    /// In pairs, so that the rounding error does not grow with the number of cells.
    pub fn sum(parts: &[Self]) -> Self {
        if parts.len() <= 32 {
            return parts.iter().copied().fold(Self::ZERO, Self::plus);
        }
        let (first, second) = parts.split_at(parts.len() / 2);
        Self::sum(first).plus(Self::sum(second))
    }

    /// The extremum of this kind, and the other end of the range.
    pub fn range_from(self, kind: Kind) -> Option<[f64; 2]> {
        match kind {
            Kind::Max => Some([self.most, self.least]),
            Kind::Min => Some([self.least, self.most]),
            _ => None,
        }
    }

    pub fn value(self, kind: Kind) -> Value {
        let (value, size) = match kind {
            _ if !self.absolute_integral.is_finite() => (f64::NAN, f64::NAN),
            Kind::Mean => (self.integral / self.volume, self.absolute_integral / self.volume),
            Kind::Max => (self.most, self.most.abs()),
            Kind::Min => (self.least, self.least.abs()),
            _ => (self.integral, self.absolute_integral),
        };
        Value { size, is_empty: self.volume == 0.0, ..Value::plain(value) }
    }
}
