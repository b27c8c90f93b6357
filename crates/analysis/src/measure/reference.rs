//! How far the reference can be trusted.

use kconv_core::text::significant;
use kconv_settings::method::Method;
use kconv_store::records::RunRecord;

use super::power_law::{Curve, FEWEST_LEVELS, observed_order, remaining_error};
use crate::results::Errors;
use crate::sequence::Sequence;

/// By its dissipation the reference is worse than the finest level from this ratio on, if E1 stalls
/// too, as it then must…
const WORSE: f64 = 1.25;
const STALLED_ORDER: f64 = 0.25;
/// …and from this ratio of the losses on in any case.
const FAR_WORSE: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// It has no discretisation error.
    Exact,
    /// It is one more level, and no independent evidence.
    SameScheme,
    /// Another scheme, or a file of unknown origin.
    Independent,
}

#[derive(Clone, Copy)]
pub struct Reference {
    pub kind: Kind,
    pub k: f64,
    /// The finest level's k over the reference's.
    pub width_ratio: f64,
    pub solves_other_equations: bool,
    /// By one of kconv's schemes.
    pub is_stepped: bool,
    /// Than the finest level.
    pub is_less_accurate: bool,
    dissipation: Option<Dissipation>,
}

/// The energy that a scheme loses beyond the limit's own loss measures its error without a reference.
#[derive(Clone, Copy)]
struct Dissipation {
    /// The reference's loss over the finest level's.
    loss_ratio: f64,
    /// The same, with the limit's loss taken from both.
    excess_ratio: f64,
}

impl Reference {
    pub fn of(sequence: &Sequence, errors: &Errors) -> Self {
        let levels = sequence.levels();
        let (finest, own) = (&levels[levels.len() - 1], sequence.reference());
        let solves_other_equations = own.run.equations() != finest.run.equations();
        let repeats_finest = own.run.mesh == finest.run.mesh
            && errors.variables.iter().all(|variable| variable.errors[0].last() == Some(&0.0));
        let kind = match finest.run.method().zip(own.run.method()) {
            Some((_, Method::ExactRiemann(_) | Method::Formula)) => Kind::Exact,
            Some((level, own)) if level.is_same_scheme(&own) && !solves_other_equations => {
                Kind::SameScheme
            }
            None if !sequence.record.has_named_reference || repeats_finest => Kind::SameScheme,
            Some(_) | None => Kind::Independent,
        };
        let k = own.entry.k as f64;
        let dissipation = dissipation(sequence).filter(|_| !solves_other_equations);
        let stalls = |variable: usize| {
            let e1 = Curve { ks: &sequence.ks(), values: &errors.variables[variable].errors[0] };
            e1.last() > errors.rounding(sequence, variable)
                && e1.last_order().is_some_and(|order| order < STALLED_ORDER)
        };
        let is_less_accurate =
            dissipation.is_some_and(|Dissipation { loss_ratio, excess_ratio }| {
                loss_ratio > FAR_WORSE
                    || (excess_ratio > WORSE
                        && levels.len() >= FEWEST_LEVELS
                        && (0..errors.variables.len()).any(stalls))
            });
        Self {
            kind,
            k,
            width_ratio: finest.entry.k as f64 / k,
            is_stepped: own.run.summary.steps > 0,
            solves_other_equations,
            is_less_accurate,
            dissipation,
        }
    }

    /// Its error over the finest level's, for errors of this order: that of a level on its mesh,
    /// unless its dissipation says more.
    pub fn error_share(&self, order: f64) -> f64 {
        match self.kind {
            Kind::Exact => 0.0,
            Kind::SameScheme | Kind::Independent => {
                let by_energy =
                    self.dissipation.map_or(0.0, |dissipation| dissipation.excess_ratio);
                self.width_ratio.powf(order).max(by_energy)
            }
        }
    }

    pub fn warning(&self) -> Option<String> {
        let excess_ratio = self.dissipation?.excess_ratio;
        self.is_less_accurate.then(|| {
            format!(
                "the reference is less accurate than the finest level: by the energy that it loses, its error is \
                 about {} times as large, so the errors against it mislead. Raise `reference.cells`, give an exact \
                 solution with `reference.name: formula`, or set `analysis.self_referenced: true`.",
                significant(excess_ratio, 2)
            )
        })
    }
}

fn loss(run: &RunRecord) -> f64 {
    run.summary.energy[0] - run.summary.energy[1] - run.summary.energy_outflow
}

/// None if a member was not stepped in time, or the losses are lost in rounding.
fn dissipation(sequence: &Sequence) -> Option<Dissipation> {
    let (ks, reference) = (sequence.ks(), &sequence.reference().run);
    let losses: Vec<f64> = sequence.levels().iter().map(|level| loss(&level.run)).collect();
    let finest = losses[losses.len() - 1];
    let mut excess = finest;
    if let (&[.., k0, k1, k2], &[.., a, b, c]) = (&ks[..], &losses[..])
        && a > b
        && b > c
    {
        excess = excess.min(remaining_error(
            b - c,
            k2 / k1,
            observed_order([k0, k1, k2], [a - b, b - c]),
        ));
    }
    let rounding = reference.summary.energy_rounding(reference.equations()?, &reference.mesh);
    (reference.summary.steps > 0 && excess > rounding).then(|| Dissipation {
        loss_ratio: loss(reference) / finest,
        excess_ratio: 1.0 + (loss(reference) - finest) / excess,
    })
}
