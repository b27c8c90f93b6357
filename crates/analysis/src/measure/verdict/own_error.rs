//! Above first order, E1 and the spread are nearly all steps between cells, and say little of the solver. Against
//! an exact solution, a level's error in its own terms then decides.

use super::evidence::Evidence;
use crate::measure::power_law::Curve;
use crate::measure::reference::Kind;

const HIGH_ORDER: f64 = 1.5;
/// An offset from the reference shows as an order that sinks by more than this.
const SLOWING: f64 = 0.3;
/// Of the field's variation, and of the error itself for what interpolation adds.
const SMALL: f64 = 0.1;

/// The last error, and its order unless it is at rounding.
#[derive(Clone, Copy)]
pub struct Vanishing {
    pub error: f64,
    pub order: Option<f64>,
}

impl Vanishing {
    pub fn of(evidence: &Evidence) -> Option<Self> {
        let errors = Curve { ks: evidence.ks, values: &evidence.averaged.errors[0] };
        let error = errors.last();
        if evidence.reference.kind != Kind::Exact || evidence.ks.len() < 3 {
            return None;
        } else if errors.values[errors.values.len() - 2..]
            .iter()
            .all(|&own| own <= evidence.rounding)
        {
            return Some(Self { error, order: None });
        }
        let step = |last: usize| {
            (errors.values[last - 1] / errors.values[last]).ln()
                / (errors.ks[last] / errors.ks[last - 1]).ln()
        };
        let [earlier, order] = [2, 1].map(|back| step(errors.ks.len() - back));
        let goes_on = error <= evidence.rounding || order >= earlier - SLOWING;
        let falls = earlier.min(order) >= HIGH_ORDER && goes_on && errors.last_order().is_some();
        let is_small =
            error <= SMALL * evidence.variation() && evidence.doubt_of_error() <= SMALL * error;
        (falls && is_small).then_some(Self { error, order: Some(order) })
    }
}
