//! A change of a level by as much as rounding may have made, which shows what that does to a quantity.

use kconv_settings::quantity::Kind;
use kconv_settings::rounding::Rounding;

use super::totals::Value;

pub enum Nudge {
    None,
    /// An amount for each stored variable.
    Shifts(Vec<f64>),
    /// One stored variable, away from zero, so that nothing cancels.
    Variable(usize, Rounding),
    /// By this share.
    Volume(f64),
    /// The quantity at this place, which a program has printed.
    Reported(usize, Rounding),
}

impl Nudge {
    #[inline]
    pub fn of_stored(&self, variable: usize, value: f64) -> f64 {
        match self {
            Self::Shifts(shifts) => value + shifts[variable],
            Self::Variable(own, rounding) if *own == variable => {
                value + rounding.at(value).copysign(value)
            }
            _ => value,
        }
    }

    pub fn of_quantity(&self, index: usize, kind: Kind, own: Value) -> Value {
        let change = match (self, kind) {
            (Self::Volume(share), Kind::Integral | Kind::Mean | Kind::TotalVariation) => {
                share * own.size
            }
            (Self::Reported(place, rounding), _) if *place == index => rounding.at(own.value),
            _ => return own,
        };
        Value { value: own.value + change, ..own }
    }
}
