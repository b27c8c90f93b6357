//! Variables that follow from the stored ones of a gas. They are formed on a level's own cells.

use kconv_core::named::Named;
use kconv_settings::outputs::Derived;
use kconv_store::gas::Gas;

#[derive(Clone, Copy, PartialEq)]
pub enum Follower {
    Entropy,
    /// Along this axis.
    Velocity(usize),
    Speed,
    Pressure,
    Vorticity,
}

impl Follower {
    pub fn named(name: &str) -> Option<Self> {
        match Derived::ALL.iter().find(|own| own.0 == name)?.1 {
            Derived::Speed => Some(Self::Speed),
            Derived::Pressure => Some(Self::Pressure),
            Derived::Vorticity => Some(Self::Vorticity),
            other => other.axis().map(Self::Velocity),
        }
    }

    /// Of a cell with these stored values. The vorticity needs its neighbours, and is NaN here.
    pub fn at(self, gas: &Gas, value: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Entropy => gas.entropy(value),
            Self::Velocity(axis) => gas.velocity(axis, value),
            Self::Speed => (0..gas.motion.len())
                .fold(0.0, |speed, axis| gas.velocity(axis, &value).hypot(speed)),
            Self::Pressure => gas.pressure(value),
            Self::Vorticity => f64::NAN,
        }
    }

    /// `stored` has a line for each variable.
    pub fn line(self, gas: &Gas, stored: &[Vec<f64>]) -> Vec<f64> {
        (0..stored[0].len()).map(|x| self.at(gas, |variable| stored[variable][x])).collect()
    }
}
