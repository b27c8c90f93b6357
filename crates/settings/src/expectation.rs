//! What a convergence test demands of the results.

use kconv_core::named::Named;
use kconv_core::named_values;
use kconv_text::{quoted, significant, suggestion};
use serde::{Deserialize, Serialize};

use crate::options::names;

named_values!(
    /// Each has the name of its key in a study file.
    Subject { Order = "order", Error = "error", Verdict = "verdict", Quantities = "quantities", Hypotheses = "hypotheses" }
);
named_values!(
    /// Of the convergence theorem.
    Hypothesis { Bounds = "bounds", Stability = "stability", Consistency = "consistency" }
);
named_values!(
    /// Of a hypothesis, on the meshes of a study.
    Standing { Holds = "holds", Fails = "fails", Unclear = "unclear" }
);

impl Standing {
    /// That of several claims together.
    pub fn of_all(each: impl Iterator<Item = Self> + Clone) -> Self {
        let occurs = |wanted: &Self| each.clone().any(|own| own == *wanted);
        [Self::Fails, Self::Unclear].into_iter().find(occurs).unwrap_or(Self::Holds)
    }
}

/// As CSV files name them.
pub const VERDICTS: [&str; 7] = [
    "converges-to-reference",
    "converges-limit-open",
    "converges-elsewhere",
    "statistics-converge",
    "no-strong-convergence",
    "inconclusive",
    "too-few-levels",
];

/// As CSV files name them.
pub const NORMS: [&str; 3] = ["L1", "L2", "Linf"];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expectation {
    pub subject: Subject,
    /// A quantity, or a variable and perhaps a norm, as in `u.Linf`, or a hypothesis. Empty for the verdict
    /// on all variables, and for all hypotheses.
    pub name: String,
    pub demand: Demand,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Demand {
    /// An end that is None is open.
    Within([Option<f64>; 2]),
    OneOf(Vec<String>),
}

impl Demand {
    /// An infinite end is open.
    pub fn within(low: f64, high: f64) -> Result<Self, String> {
        if low > high || (low.is_infinite() && high.is_infinite()) {
            return Err(
                "give a low end and a high end that is not below it; one of them may be open"
                    .into(),
            );
        }
        Ok(Self::Within([low, high].map(|end| end.is_finite().then_some(end))))
    }

    pub fn at_most(bound: f64) -> Result<Self, String> {
        if bound >= 0.0 {
            Self::within(f64::NEG_INFINITY, bound)
        } else {
            Err("an error is never negative".into())
        }
    }

    pub fn one_of(subject: Subject, allowed: Vec<String>) -> Result<Self, String> {
        let (noun, known) = match subject {
            Subject::Hypotheses => ("outcome", names::<Standing>()),
            _ => ("verdict", VERDICTS.into()),
        };
        match allowed.iter().find(|own| !known.contains(&own.as_str())) {
            Some(own) => {
                Err(format!("there is no {noun} {}; {}", quoted(own), suggestion(own, &known)))
            }
            None if allowed.is_empty() => Err(format!("name at least one {noun}")),
            None => Ok(Self::OneOf(allowed)),
        }
    }

    pub fn describe(&self) -> String {
        let shown = |end: f64| significant(end, 12);
        match *self {
            Self::OneOf(ref verdicts) => verdicts.join(" or "),
            Self::Within([Some(low), Some(high)]) => format!("{} to {}", shown(low), shown(high)),
            Self::Within([Some(low), None]) => format!("at least {}", shown(low)),
            Self::Within([None, high]) => {
                format!("at most {}", shown(high.unwrap_or(f64::INFINITY)))
            }
        }
    }
}

impl Expectation {
    /// Such as `order.u`.
    pub fn key(&self) -> String {
        let subject = self.subject.name();
        if self.name.is_empty() { subject.into() } else { format!("{subject}.{}", self.name) }
    }

    /// The place of its variable, and that of its norm in [`NORMS`].
    pub fn variable_and_norm(&self, variables: &[String]) -> Option<(usize, usize)> {
        let takes_norm = matches!(self.subject, Subject::Order | Subject::Error);
        let (name, norm) =
            self.name.split_once('.').filter(|_| takes_norm).unwrap_or((&self.name, NORMS[0]));
        variables
            .iter()
            .position(|own| own == name)
            .zip(NORMS.iter().position(|own| own.eq_ignore_ascii_case(norm)))
    }

    /// Refuses a name that the results will not have.
    pub fn check(&self, variables: &[String], quantities: &[&str]) -> Result<(), String> {
        if let (Subject::Order | Subject::Error, Some((name, norm))) =
            (self.subject, self.name.split_once('.'))
            && variables.iter().any(|own| own == name)
        {
            let unknown =
                || format!("there is no norm {}; take {}", quoted(norm), NORMS.join(", "));
            return self.variable_and_norm(variables).map(drop).ok_or_else(unknown);
        }
        let variables = variables.iter().map(String::as_str);
        let (noun, known): (_, Vec<&str>) = match self.subject {
            Subject::Error | Subject::Verdict | Subject::Hypotheses if variables.len() == 0 => {
                return Err("a table has only quantities, and their orders".into());
            }
            Subject::Verdict | Subject::Hypotheses if self.name.is_empty() => return Ok(()),
            Subject::Hypotheses => ("hypothesis", names::<Hypothesis>()),
            Subject::Error | Subject::Verdict => ("variable", variables.collect()),
            Subject::Order => {
                ("variable or quantity", variables.chain(quantities.iter().copied()).collect())
            }
            Subject::Quantities => ("quantity", quantities.to_vec()),
        };
        if known.contains(&self.name.as_str()) {
            return Ok(());
        }
        let hint = if known.is_empty() {
            "the study has none".into()
        } else {
            suggestion(&self.name, &known)
        };
        Err(format!("there is no {noun} {}; {hint}", quoted(&self.name)))
    }
}
