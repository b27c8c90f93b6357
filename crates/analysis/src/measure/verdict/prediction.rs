//! A claim is a prediction: the finest mesh is left out, and the others must foresee its value.

use crate::measure::power_law::{Curve, HIGHEST_ORDER, SLOWEST_FALL};

/// A value may exceed its prediction by this factor. To fall short of it does no harm.
const LEEWAY: f64 = 1.3;
/// Assumed where one value alone is left to predict from. A contact converges no more slowly.
const ASSUMED_ORDER: f64 = 0.5;

/// Of the last value of a curve that should tend to zero.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub predicted: f64,
    pub found: f64,
    /// The lower of the orders without the last value and with it.
    pub order: f64,
}

impl Prediction {
    /// None if the meshes span too little for an order.
    pub fn of(curve: Curve) -> Option<Self> {
        let last = curve.values.len().checked_sub(1)?;
        let before = curve.octave_before(last)?;
        let others = Curve { ks: &curve.ks[..last], values: &curve.values[..last] };
        let expected_order = others.last_order().unwrap_or(ASSUMED_ORDER).min(HIGHEST_ORDER);
        let ratio = curve.ks[last] / curve.ks[before];
        Some(Self {
            predicted: curve.values[before] * ratio.powf(-expected_order),
            found: curve.last(),
            order: expected_order.min(curve.last_order()?),
        })
    }

    pub fn is_of_a_fall(&self) -> bool {
        self.order >= SLOWEST_FALL
    }

    pub fn came_true(&self) -> bool {
        self.is_of_a_fall() && self.found <= self.bound()
    }

    pub fn bound(&self) -> f64 {
        LEEWAY * self.predicted
    }
}
