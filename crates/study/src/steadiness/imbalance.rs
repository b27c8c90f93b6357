//! A way in which a state is not steady.

use std::fmt;

use kconv_core::mesh::{AXIS_NAMES, point_label};
use kconv_text::significant;

use super::candidate::{ENERGY, Point};

#[derive(Clone, Copy)]
pub struct Imbalance {
    /// Relative to the terms that should cancel.
    pub share: f64,
    pub place: Point,
    pub dims: usize,
    pub fault: Fault,
}

#[derive(Clone, Copy)]
pub enum Fault {
    /// A variable, and its ∂ₜ.
    Changes(usize, f64),
    /// The flux of a variable, across a jump or between the periodic ends.
    FluxJumps(usize),
    PeriodicFluxJumps(usize),
    Other(&'static str),
}

/// A share that is NaN does not count.
pub fn largest(all: impl IntoIterator<Item = Imbalance>) -> Option<Imbalance> {
    all.into_iter()
        .filter(|own| own.share > 0.0)
        .reduce(|most, own| if own.share > most.share { own } else { most })
}

fn name(variable: usize) -> String {
    match variable {
        0 => "mass".into(),
        ENERGY => "energy".into(),
        _ => format!("momentum along {}", AXIS_NAMES[variable - 1]),
    }
}

impl fmt::Display for Imbalance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let what = match self.fault {
            Fault::Changes(variable, rate) => {
                format!("the {} changes at the rate {}", name(variable), significant(rate, 3))
            }
            Fault::FluxJumps(variable) => format!(
                "the state jumps, and the flux of {} differs on the two sides",
                name(variable)
            ),
            Fault::PeriodicFluxJumps(variable) => format!(
                "the flux of {} differs from that at the other periodic end",
                name(variable)
            ),
            Fault::Other(what) => what.into(),
        };
        write!(
            formatter,
            "at {}, {what} (a relative imbalance of {})",
            point_label(&self.place[..self.dims]),
            significant(self.share, 2)
        )
    }
}
