//! How a quantity behaves as the mesh is refined, and how far its last value may be from its limit.
//!
//! `docs/reference/verdicts.md` states these rules for readers, and `make calibrate` measures how often they hold.

use super::richardson::Richardson;
use crate::quantities::{Assessment, Behaviour};

/// Two orders agree if they differ by at most this share of the larger.
const AGREEMENT: f64 = 0.15;
/// Even two orders that agree count only up to this.
const HIGHEST_ORDER: f64 = 4.0;
/// A single order above this more often comes from errors that cancel than from the scheme.
const HIGHEST_PLAUSIBLE_ORDER: f64 = 2.3;
/// At this order or below, the steps have no finite sum that could be told.
const NO_ORDER: f64 = 0.01;

/// Where the values show no order that can be trusted, one of these is assumed.
pub const FIRST_ORDER: f64 = 1.0;
/// An extremum may lie at a kink, where a scheme converges no faster.
pub const ORDER_OF_AN_EXTREMUM: f64 = 0.5;

/// Of values on finer and finer meshes, each from the values up to its own. Each may be off by its entry
/// in `roundings`. A step below its entry in `noise` may be chance, and shows no divergence.
pub fn assessments(
    hs: &[f64],
    values: &[f64],
    roundings: &[f64],
    noise: &[f64],
    assumed_order: f64,
) -> Vec<Assessment> {
    let three = |last: usize| Three::ending_at(last, hs, values, roundings);
    let assessment = |last: usize| match three(last) {
        Some(own) => own.assessment(
            three(last - 1).map(|earlier| earlier.richardson),
            noise[last],
            assumed_order,
        ),
        None => Assessment::NONE,
    };
    (0..values.len()).map(assessment).collect()
}

/// The same if their limit is known: each distance from it is an error, and two give its order.
pub fn toward(limit: f64, hs: &[f64], values: &[f64], roundings: &[f64]) -> Vec<Assessment> {
    let assessment = |level: usize| {
        let error = values[level] - limit;
        let rounding = roundings[level];
        let own = Assessment { error_bar: error.abs() + rounding, ..Assessment::NONE };
        let Some(before) =
            level.checked_sub(1).filter(|&before| (values[before] + error).is_finite())
        else {
            return own;
        };
        let fall = (values[before] - limit) / error;
        let (order, behaviour) = match fall.ln() / (hs[before] / hs[level]).ln() {
            _ if error.abs() <= rounding => (f64::NAN, Behaviour::AtRounding),
            order if fall < 0.0 => (order, Behaviour::Oscillating),
            order if order > 0.0 => (order, Behaviour::Monotone),
            order => (order, Behaviour::Diverging),
        };
        Assessment { order, behaviour: Some(behaviour), ..own }
    };
    (0..values.len()).map(assessment).collect()
}

/// Three successive values, from coarse to fine.
struct Three {
    hs: [f64; 3],
    values: [f64; 3],
    /// That of the last.
    rounding: f64,
    /// Whether rounding explains both steps.
    is_at_rounding: bool,
    richardson: Richardson,
}

impl Three {
    fn ending_at(last: usize, hs: &[f64], values: &[f64], roundings: &[f64]) -> Option<Self> {
        let hs = *hs[..=last].last_chunk()?;
        let values: [f64; 3] = *values[..=last].last_chunk()?;
        let mut richardson = Richardson::of(hs, values);
        let [first, second, rounding] = *roundings[..=last].last_chunk()?;
        // Two values that differ by one unit of their last digit may be equal.
        let slacks = [first + second, second + rounding].map(|slack| (1.0 + 1e-6) * slack);
        let steps = [0, 1].map(|step| (values[step + 1] - values[step]).abs() / slacks[step]);
        let is_at_rounding = !steps.iter().any(|&step| step > 1.0);
        if is_at_rounding || !steps.iter().all(|&step| step > 0.5) {
            richardson = Richardson { order: f64::NAN, is_monotone: false, correction: f64::NAN };
        }
        values.iter().all(|value| value.is_finite()).then_some(Self {
            hs,
            values,
            rounding,
            is_at_rounding,
            richardson,
        })
    }

    /// The distance of one of the first two values from the last.
    fn gap(&self, index: usize) -> f64 {
        (self.values[2] - self.values[index]).abs()
    }

    fn range(&self) -> f64 {
        self.gap(0).max(self.gap(1)).max((self.values[0] - self.values[1]).abs())
    }

    /// The last value's error, if it falls with this order from the value `index` on.
    fn error_at_order(&self, order: f64, index: usize) -> f64 {
        self.gap(index) / ((self.hs[index] / self.hs[2]).powf(order) - 1.0)
    }

    fn assessment(
        &self,
        earlier: Option<Richardson>,
        noise: f64,
        assumed_order: f64,
    ) -> Assessment {
        let Richardson { order, correction, .. } = self.richardson;
        let behaviour = self.behaviour(earlier, noise);
        let has_limit = behaviour != Behaviour::Diverging;
        let if_limit = |figure: f64| if has_limit { figure } else { f64::NAN };
        Assessment {
            order,
            extrapolated: if_limit(self.values[2] + correction),
            gci: if_limit(self.richardson.index(self.values[2])),
            error_bar: self.error_bar(behaviour, earlier, assumed_order) + self.rounding,
            behaviour: Some(behaviour),
        }
    }

    fn behaviour(&self, earlier: Option<Richardson>, noise: f64) -> Behaviour {
        let drifts = |own: Richardson| own.is_monotone && own.order <= NO_ORDER;
        let swings_wider = |own: Richardson| !own.is_monotone && own.order < -10.0 * NO_ORDER;
        let own = self.richardson;
        let diverges = (drifts(own) && earlier.is_none_or(drifts))
            || (swings_wider(own) && earlier.is_some_and(swings_wider));
        let is_chance = self.gap(1) <= noise.max(2.0 * self.rounding);
        if self.is_at_rounding {
            Behaviour::AtRounding
        } else if diverges && !is_chance {
            Behaviour::Diverging
        } else if (own.is_monotone && own.order > NO_ORDER) || self.gap(1) <= self.rounding {
            Behaviour::Monotone
        } else if own.is_monotone && earlier.is_some_and(|earlier| earlier.is_monotone) {
            Behaviour::Irregular
        } else {
            Behaviour::Oscillating
        }
    }

    fn error_bar(
        &self,
        behaviour: Behaviour,
        earlier: Option<Richardson>,
        assumed_order: f64,
    ) -> f64 {
        let assumed =
            self.error_at_order(assumed_order, 0).max(self.error_at_order(assumed_order, 1));
        let order = self.richardson.order;
        let falls = |own: &Richardson| own.is_monotone && own.order > 0.0;
        let agrees =
            |own: &Richardson| (own.order - order).abs() <= AGREEMENT * own.order.max(order);
        match (behaviour, earlier.filter(falls).filter(agrees)) {
            (Behaviour::Diverging | Behaviour::BesideAJump, _) => f64::NAN,
            (Behaviour::AtRounding, _) => self.range(),
            (Behaviour::Oscillating | Behaviour::Irregular, _) => {
                4.0 * self.range().max(2.0 * assumed)
            }
            (Behaviour::Monotone, Some(earlier)) => {
                2.0 * self.error_at_order(order.min(earlier.order).min(HIGHEST_ORDER), 1)
            }
            (Behaviour::Monotone, None) => {
                let is_plausible =
                    order <= HIGHEST_PLAUSIBLE_ORDER && earlier.as_ref().is_none_or(falls);
                let factor = if is_plausible { 2.0 } else { 4.0 };
                (factor * assumed).max(2.0 * self.error_at_order(order, 1))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last(ks: &[f64], value: impl Fn(f64) -> f64) -> Assessment {
        let hs: Vec<f64> = ks.iter().map(|k| k.recip()).collect();
        let values: Vec<f64> = ks.iter().copied().map(value).collect();
        assessments(&hs, &values, &vec![1e-13; ks.len()], &vec![0.0; ks.len()], FIRST_ORDER)
            [ks.len() - 1]
    }

    const MESHES: [&[f64]; 3] =
        [&[16.0, 32.0, 64.0], &[8.0, 16.0, 32.0, 64.0], &[10.0, 25.0, 30.0, 50.0, 64.0]];

    #[test]
    fn the_bar_of_any_power_law_covers_its_error() {
        for ks in MESHES {
            for order in [0.05, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0] {
                let found = last(ks, |k| 1.0 - k.powf(-order));
                let ratio = found.error_bar / 64f64.powf(-order);
                assert_eq!(found.behaviour, Some(Behaviour::Monotone));
                assert!(ratio >= 1.0 && (ks.len() == 3 || ratio < 4.5), "{ks:?} {order}: {ratio}");
            }
        }
    }

    #[test]
    fn what_grows_without_bound_gets_no_bar() {
        for ks in MESHES {
            for growth in [f64::ln, f64::sqrt, |k: f64| -k, |k: f64| 100.0 + 1e-6 * k * k] {
                let found = last(ks, growth);
                assert_eq!(found.behaviour, Some(Behaviour::Diverging), "{ks:?}");
                assert!(
                    [found.error_bar, found.gci, found.extrapolated].iter().all(|x| x.is_nan())
                );
            }
        }
        let sign = |k: f64| (std::f64::consts::PI * k.log2()).cos();
        assert_eq!(last(MESHES[1], |k| sign(k) * k).behaviour, Some(Behaviour::Diverging));
        for order in [0.0, 1.0] {
            let found = last(MESHES[1], |k| sign(k) * k.powf(-order));
            assert_eq!(found.behaviour, Some(Behaviour::Oscillating));
            assert!(found.error_bar > 64f64.powf(-order));
        }
    }

    #[test]
    fn rounding_errors_have_no_order() {
        let found = last(MESHES[1], |k| 1.0 + 1e-15 * k.sin());
        assert_eq!(found.behaviour, Some(Behaviour::AtRounding));
        assert!(found.order.is_nan() && (1e-15..1e-12).contains(&found.error_bar));
    }
}
