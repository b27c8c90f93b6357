//! How far the reference can be trusted.

use kconv_core::warning::Warning;
use kconv_store::records::RunRecord;
use kconv_text::significant;

use super::power_law::{Curve, FEWEST_LEVELS, observed_order, remaining_error};
use crate::results::Errors;
use crate::sequence::Sequence;

/// By its dissipation the reference is worse than the finest level from this ratio on, if E1 stalls
/// too, as it then must…
const WORSE: f64 = 1.25;
const STALLED_ORDER: f64 = 0.25;
/// …and from this ratio of the losses on in any case.
const FAR_WORSE: f64 = 3.0;
const CLEAR_OF_ROUNDING: f64 = 1e3;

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
    /// The finest level's k over the reference's, or the same in the sequence's parameter.
    pub width_ratio: f64,
    pub solves_other_equations: bool,
    /// By one of kconv's schemes.
    pub is_stepped: bool,
    /// Than the finest level.
    pub is_less_accurate: bool,
    pub may_be_less_accurate: bool,
    dissipation: Option<Dissipation>,
}

/// What a scheme dissipates beyond the limit's own loss measures its error without a reference.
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
        let finest = &levels[levels.len() - 1];
        let own = sequence.reference();
        let has_parameter = sequence.record.parameter.is_some();
        let has_one_law = levels[0].run.equations() == finest.run.equations();
        let solves_other_equations = has_one_law
            && !has_parameter
            && own.run.equations().zip(finest.run.equations()).is_some_and(|(a, b)| a != b);
        let repeats_finest = own.run.mesh == finest.run.mesh
            && errors.variables.iter().all(|variable| variable.errors[0].last() == Some(&0.0));
        let kind = match finest.run.canonical_scheme().zip(own.run.canonical_scheme()) {
            _ if sequence.has_exact_reference() => Kind::Exact,
            // Only the parameter's limit, or a run without it, is no member of the sequence.
            _ if has_parameter && own.entry.value > Some(0.0) => Kind::SameScheme,
            _ if has_parameter => Kind::Independent,
            Some((level, own)) if level == own && !solves_other_equations => Kind::SameScheme,
            Some(_) => Kind::Independent,
            None if !sequence.record.has_named_reference || repeats_finest => Kind::SameScheme,
            None => Kind::Independent,
        };
        // Beyond first order, the dissipation and the error do not fall at the same pace.
        let is_next_of_high_order = kind == Kind::SameScheme && own.run.reconstructs();
        let dissipation =
            if solves_other_equations || has_parameter || !has_one_law || is_next_of_high_order {
                None
            } else {
                dissipation(sequence)
            };
        let stalls_below = |slowest: f64| {
            errors.variables.iter().enumerate().any(|(variable, own)| {
                let e1 = Curve { ks: &sequence.ks(), values: &own.errors[0] };
                e1.last() > errors.rounding(sequence, variable)
                    && e1.last_order().is_some_and(|order| order < slowest)
            })
        };
        let dissipates_more =
            dissipation.is_some_and(|Dissipation { loss_ratio, excess_ratio }| {
                loss_ratio > FAR_WORSE
                    || (excess_ratio > WORSE
                        && levels.len() >= FEWEST_LEVELS
                        && stalls_below(STALLED_ORDER))
            });
        let order = |run: &RunRecord| Some(run.method()?.traits().order?.in_space(run.mesh.dims()));
        // Another program may be of any order.
        let has_lower_order =
            order(&own.run).is_some_and(|own| own < order(&finest.run).unwrap_or(2));
        let is_rival = kind == Kind::Independent && !solves_other_equations;
        let is_less_accurate =
            dissipates_more || (is_rival && has_lower_order && stalls_below(2.0 * STALLED_ORDER));
        // Of two of kconv's schemes, only the dissipation tells the better.
        let is_unrated =
            is_rival && dissipation.is_none() && order(&own.run).and(order(&finest.run)).is_some();
        Self {
            kind,
            width_ratio: finest.rung.fineness / own.rung.fineness,
            is_stepped: own.run.summary.steps > 0,
            solves_other_equations,
            is_less_accurate,
            may_be_less_accurate: is_less_accurate || is_unrated,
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

    pub fn warning(&self) -> Option<Warning> {
        let evidence = match self.dissipation.filter(|dissipation| dissipation.excess_ratio > WORSE)
        {
            Some(Dissipation { excess_ratio: f64::INFINITY, .. }) => {
                "it dissipates, and the levels do not".into()
            }
            Some(Dissipation { excess_ratio, .. }) => format!(
                "by what it dissipates, its error is about {} times as large",
                significant(excess_ratio, 2)
            ),
            None => "it is of a lower order, and E1 stalls".into(),
        };
        self.is_less_accurate.then(|| {
            let text = format!(
                "the reference is less accurate than the finest level: {evidence}, so the errors against it \
                 mislead. Raise `reference.cells`, give an exact solution with `reference.name: formula`, or \
                 set `analysis.self_referenced: true`."
            );
            Warning::new("reference", text)
        })
    }
}

/// None if a member was not stepped in time or was forced, or if the losses are lost in rounding.
fn dissipation(sequence: &Sequence) -> Option<Dissipation> {
    let ks = sequence.ks();
    let reference = &sequence.reference().run;
    let losses: Vec<f64> =
        sequence.levels().iter().map(|level| level.run.dissipation()).collect::<Option<_>>()?;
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
    let of_energy = reference.summary.energy_rounding(reference.equations()?, &reference.mesh);
    let rounding = reference.summary.entropy.map_or(of_energy, |entropy| entropy.rounding);
    let loss = reference.dissipation()?;
    if losses.iter().all(|own| own.abs() <= rounding) && loss > CLEAR_OF_ROUNDING * rounding {
        return Some(Dissipation { loss_ratio: f64::INFINITY, excess_ratio: f64::INFINITY });
    }
    (excess > rounding).then(|| Dissipation {
        loss_ratio: loss / finest,
        excess_ratio: 1.0 + (loss - finest) / excess,
    })
}
