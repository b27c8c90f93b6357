//! What measuring returns, and writing takes. A column has one value for each level, unless it
//! is for each member of [`Sequence::chain`].

use std::sync::Arc;

use kconv_core::warning::{self, Warning};
use kconv_store::records::{SweepCase, SweepRecord};

use crate::comparison::Distance;
use crate::hypotheses::Hypotheses;
use crate::measures::Measures;
use crate::outcome::Outcome;
use crate::quantities::Quantities;
use crate::rung::Rung;
use crate::sequence::Sequence;
use crate::state::Fields;
use crate::weak::WeakResults;

pub enum StudyResults {
    Case(Box<CaseResults>),
    Sweep(SweepResults),
}

pub struct CaseResults {
    pub sequence: Sequence,
    pub at_end: Errors,
    /// With their times, the final one included; empty without snapshots.
    pub in_time: Vec<(f64, Errors)>,
    /// The norms over (0, T) × Ω; none without snapshots.
    pub over_time: Option<Errors>,
    /// Those of the levels' means over time, if they are asked for.
    pub of_time_averages: Option<Errors>,
    /// For each variable; empty unless several weights are set side by side.
    pub weighted: Vec<Weighted>,
    /// These three have one entry for each variable.
    pub averaged: Vec<Averaged>,
    pub reference_errors: Vec<ReferenceError>,
    pub verdicts: Vec<Verdict>,
    /// Each level less the reference, on few enough cells to draw.
    pub error_fields: Vec<Arc<Fields>>,
    /// On all variables together.
    pub verdict: Verdict,
    pub ensemble: Option<EnsembleResults>,
    /// Empty unless asked for.
    pub structure_functions: Vec<StructureFunction>,
    pub quantities: Quantities,
    pub weak: WeakResults,
    /// None unless asked for.
    pub hypotheses: Option<Hypotheses>,
    pub outcomes: Vec<Outcome>,
    pub marks: Marks,
    pub warnings: Vec<Warning>,
    /// The same for derived variables, if any are asked for.
    pub derived: Option<Box<Self>>,
    /// The numbers above, by their names.
    pub measures: Measures,
}

/// One variable's averages by several weights. Each column is NaN for a level that is left out.
pub struct Weighted {
    /// For each weight, E2.
    pub errors: Vec<Vec<f64>>,
    /// For each pair of weights, the L¹ distance of their averages along the chain.
    pub distances: Vec<Vec<f64>>,
}

/// Why an order must not be quoted as it stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Reference,
    /// Of an error, and not of its order.
    ReferenceInError,
    NotNested,
    /// It is about the highest that a common mesh can show.
    Capped,
    Noise,
    /// Of a quantity's true error.
    Unresolved,
}

/// One for each row of a column.
pub type MarkedColumn = Vec<Option<Mark>>;

pub struct Marks {
    pub variables: Vec<VariableMarks>,
    pub relative_entropy: Marked,
    pub joint: Marked,
}

pub struct VariableMarks {
    /// Of E1 to E6.
    pub errors: [Marked; 6],
    /// Of the errors in a level's own terms, in each norm…
    pub classical: [Marked; 3],
    /// …and whether the last of those errors is too small to have an order.
    pub ends_in_rounding: bool,
    /// Of the orders from the levels alone, along the chain.
    pub observed: MarkedColumn,
    /// For each of [`STATISTICS`]; empty without an ensemble.
    pub statistics: Vec<Marked>,
}

#[derive(Clone, Default)]
pub struct Marked {
    pub values: MarkedColumn,
    pub orders: MarkedColumn,
}

/// The keys of what is compared between an ensemble's levels, and their words.
pub const STATISTICS: [(&str, &str); 3] = [
    ("mean_difference", "the mean's difference"),
    ("variance_difference", "the variance's"),
    ("W1", "W₁"),
];
/// The two-point marginals are compared at this many pairs of points, with at most this many samples.
pub const TWO_POINT_PAIRS: usize = 64;
pub const TWO_POINT_SAMPLES: usize = 256;

/// Of an ensemble at one moment. The first entry of a difference between levels is [`Estimate::NONE`].
#[derive(Clone)]
pub struct Statistics {
    /// For each variable, for each of [`STATISTICS`], for each member of the chain.
    pub differences: Vec<[Vec<Estimate>; 3]>,
    /// For each variable, for each level: the mean of the samples' own E1.
    pub sample_errors: Vec<Vec<Estimate>>,
    /// These two are for each variable, for each member of the chain.
    pub sampling_errors: Vec<Vec<SamplingError>>,
    /// The L¹ norms of the mean of the samples' own Cesàro averages, of their variance, and of the mean's standard error.
    pub averages: Vec<Vec<[f64; 3]>>,
    /// These two follow the chain, and are empty unless asked for: the samples' own [`Errors::defects`]…
    pub defects: Vec<[Estimate; 3]>,
    /// …and W₁ from the samples of the level before, in all variables together.
    pub joint: Vec<f64>,
}

/// What is measured of an ensemble at the final time alone. Each has an entry for each variable.
pub struct EnsembleResults {
    /// On the finest level: the sizes of batches, each with the L¹ error of a batch's mean.
    pub monte_carlo: Vec<Vec<(usize, f64)>>,
    pub balances: Vec<Balance>,
    /// For each member of the chain. Empty unless asked for.
    pub two_point: Vec<Vec<Estimate>>,
}

/// The two errors of the last level's mean, as squares of L² norms. Neither depends on the number of samples.
#[derive(Clone, Copy)]
pub struct Balance {
    /// Divided by that number, it is the sampling error.
    pub variance: f64,
    /// The distance of the level's true mean from the reference's.
    pub bias: Estimate,
}

/// The L¹ norms of the standard errors of a level's mean and variance. NaN with one sample.
#[derive(Clone, Copy)]
pub struct SamplingError {
    pub of_mean: f64,
    pub of_variance: f64,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub value: f64,
    pub standard_error: f64,
    /// What sampling alone would seldom make it exceed. NaN where that is not measured.
    pub noise: f64,
}

impl Estimate {
    pub const NONE: Self = Self { value: f64::NAN, standard_error: f64::NAN, noise: f64::NAN };

    pub fn of_mean(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let value = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|own| (own - value).powi(2)).sum();
        Self { value, standard_error: (squares / (count - 1.0) / count).sqrt(), noise: f64::NAN }
    }

    pub fn is_within_noise(&self) -> bool {
        self.value <= self.noise && self.noise > 0.0
    }
}

pub struct StructureFunction {
    pub variable: usize,
    pub rung: Rung,
    pub power: f64,
    pub separations: Vec<f64>,
    pub values: Vec<Estimate>,
}

/// The norms at one moment, or over all of them.
#[derive(Clone)]
pub struct Errors {
    pub variables: Vec<VariableErrors>,
    /// For each exponent q and each order s; empty unless asked for.
    pub joint: Vec<Vec<Vec<f64>>>,
    /// NaN where undefined. Empty without a pressure law.
    pub relative_entropy: Vec<f64>,
    /// The integrals of the energy defect, the stress's trace and its Frobenius norm, along the chain.
    pub defects: Vec<[f64; 3]>,
    /// With it, `joint` and `defects` are means over the samples, and the others are those of the mean fields.
    pub statistics: Option<Statistics>,
}

/// The keys and the headings of [`Errors::defects`].
pub const DEFECTS: [(&str, &str); 3] = [
    ("energy_defect", "energy defect"),
    ("stress_trace", "stress, trace"),
    ("stress_norm", "stress, Frobenius"),
];

#[derive(Clone)]
pub struct VariableErrors {
    /// E1 to E6.
    pub errors: [Vec<f64>; 6],
    /// ‖U_j − U_i‖ in L¹, for each j in the chain and each i before it.
    pub distances: Vec<Vec<f64>>,
    /// max |U_j − U_{j−1}|. This and the next follow the chain too, and start with NaN.
    pub peak_differences: Vec<f64>,
    /// The L¹ distance of each Cesàro average from the one before…
    pub average_differences: Vec<f64>,
    /// …and of the last from the one that [`halfway`] names.
    pub average_drift: f64,
    /// ‖U_j‖ in L¹ and in L∞, for each member.
    pub sizes: Vec<f64>,
    pub peaks: Vec<f64>,
    /// For each exponent q: the solution, the average, the variance, and W_s for each order s.
    /// Empty unless further norms or orders are asked for.
    pub further: Vec<Vec<Vec<f64>>>,
}

impl VariableErrors {
    /// Those of [`Self::average_differences`] that there are.
    pub fn average_steps(&self) -> Vec<f64> {
        self.average_differences.iter().copied().skip_while(|step| step.is_nan()).collect()
    }

    /// ‖U_j − U_{j−1}‖ in L¹, which is NaN for the first level.
    pub fn differences(&self) -> Vec<f64> {
        self.distances.iter().map(|earlier| earlier.last().copied().unwrap_or(f64::NAN)).collect()
    }
}

/// The last level of the first half.
pub fn halfway(levels: usize) -> usize {
    (levels - 1) / 2
}

/// One variable's errors in the levels' own terms, which can show any order.
pub struct Averaged {
    /// In L¹, L² and L∞: each level against the reference.
    pub errors: [Vec<f64>; 3],
    /// The same, with how sure they are and where they are largest.
    pub distances: Vec<Distance>,
    /// In L¹: each member of the chain against the one before. NaN where too few levels precede, as are…
    pub differences: Vec<f64>,
    /// …the order of the three levels that end here, and the error that Richardson's rule gives.
    pub orders: Vec<f64>,
    pub estimated_errors: Vec<f64>,
    /// Whether interpolation may have changed each of those orders.
    pub are_in_doubt: Vec<bool>,
    /// The last of them in each norm, with that doubt.
    pub last_orders: [(f64, bool); 3],
    /// ‖q − mean q‖ in L¹, for each member of the chain.
    pub variations: Vec<f64>,
    /// None with fewer than three meshes.
    pub last_fall: Option<Fall>,
}

/// The two differences between the cell averages of three meshes, about an octave apart.
#[derive(Clone, Copy)]
pub struct Fall {
    pub ks: [f64; 3],
    pub from: f64,
    pub to: f64,
    /// For convergence, even if noise and the error of interpolation are allowed for.
    pub is_too_slow: bool,
}

/// Estimates of the reference's own error in one variable, in L¹. NaN with too few levels.
#[derive(Clone, Copy)]
pub struct ReferenceError {
    /// As E1 sees it.
    pub pointwise: f64,
    /// As the errors between cell averages see it.
    pub averaged: f64,
    /// An exact reference has neither. But its cell averages lack the solution's variation within
    /// its cells, and so hide this much of every level's error, in quadrature.
    pub steps: f64,
    /// Else the levels do not draw together, and the first two are good only for marking what is in doubt.
    pub is_an_estimate: bool,
}

impl ReferenceError {
    /// L¹ errors of the levels, as they would be if the reference had no steps. `weight` is the
    /// reference's share in them.
    pub fn without_steps(&self, sequence: &Sequence, errors: &[f64], weight: f64) -> Vec<f64> {
        // Along a line, an even number of equal steps lies exactly as far from its mean as the line.
        let is_unaffected = |level: usize| {
            sequence.mesh().dims() == 1
                && sequence.reference().entry.k.is_multiple_of(2 * sequence.members[level].entry.k)
        };
        let corrected = |(level, &error): (usize, &f64)| {
            if is_unaffected(level) { error } else { error.hypot(weight * self.steps) }
        };
        errors.iter().enumerate().map(corrected).collect()
    }
}

impl CaseResults {
    /// Those of the average up to one member of the chain, with their times. Empty unless asked for.
    pub fn defects_in_time(&self, member: usize) -> Vec<(f64, [f64; 3])> {
        let mut moments: Vec<_> = self.in_time.iter().map(|(time, norms)| (*time, norms)).collect();
        if moments.is_empty()
            && let Some(end) = self.sequence.record.final_time
        {
            moments.push((end, &self.at_end));
        }
        moments
            .into_iter()
            .filter_map(|(time, norms)| Some((time, *norms.defects.get(member)?)))
            .collect()
    }

    /// The results that have this variable, and its number there.
    pub fn of_variable(&self, name: &str) -> Option<(&Self, usize)> {
        let own = self.sequence.variables().iter().position(|own| own == name);
        own.map(|variable| (self, variable)).or_else(|| self.derived.as_ref()?.of_variable(name))
    }

    /// The first variable that is not constant in space, or else the first.
    pub fn leading_variable(&self) -> usize {
        let varies = |&variable: &usize| {
            self.averaged[variable].variations[self.sequence.finest()] > self.rounding(variable)
        };
        (0..self.averaged.len()).find(varies).unwrap_or(0)
    }

    pub fn warning_lines(&self) -> Vec<String> {
        self.warnings.iter().map(Warning::to_string).collect()
    }

    /// The last order of a variable's error in one of the three norms, and its mark. NaN at rounding.
    pub fn classical_order(&self, variable: usize, norm: usize) -> (f64, Option<Mark>) {
        let last = self.sequence.levels().len() - 1;
        let marks = &self.marks.variables[variable];
        let order = orders(&self.sequence.ks(), &self.averaged[variable].errors[norm])[last];
        (if marks.ends_in_rounding { f64::NAN } else { order }, marks.classical[norm].orders[last])
    }

    /// Differences below this are rounding errors.
    pub fn rounding(&self, variable: usize) -> f64 {
        self.at_end.rounding(&self.sequence, variable)
    }

    /// An error below this is nothing but rounding, in any of the norms.
    pub fn noise(&self, variable: usize) -> f64 {
        let volume = self.sequence.domain().volume();
        let norm_of_one = volume / self.sequence.divisor(volume);
        self.at_end.noise(&self.sequence, variable) / norm_of_one.max(1.0)
    }

    /// In every variable, but for rounding.
    pub fn equals_reference(&self, level: usize) -> bool {
        let mut variables = self.at_end.variables.iter().enumerate();
        variables.all(|(variable, own)| own.errors[0][level] <= self.noise(variable))
    }
}

impl Errors {
    /// That of the two finest runs, whose distance decides whether levels are equal.
    pub fn rounding(&self, sequence: &Sequence, variable: usize) -> f64 {
        let [of_arithmetic, of_files] = self.roundings(sequence, variable);
        of_arithmetic.max(of_files)
    }

    /// The same without the margin for a long run.
    pub fn noise(&self, sequence: &Sequence, variable: usize) -> f64 {
        let [of_arithmetic, of_files] = self.roundings(sequence, variable);
        (0.01 * of_arithmetic).max(0.5 * of_files)
    }

    /// In L¹: that of the arithmetic, and that of the files' digits.
    pub fn roundings(&self, sequence: &Sequence, variable: usize) -> [f64; 2] {
        let compared = sequence.finest().saturating_sub(1)..=sequence.finest();
        let size = |variable: usize| {
            self.variables[variable].sizes[compared.clone()].iter().copied().fold(0.0, f64::max)
        };
        let volume = sequence.domain().volume();
        let norm_of_one = volume / sequence.divisor(volume);
        let of_file =
            |own: usize| norm_of_one * sequence.file_rounding(own).at(size(own) / norm_of_one);
        let scale = sequence.scale(variable, size);
        // A follower takes the relative rounding of the density.
        let of_files = match &sequence.record.gas {
            Some(gas) if sequence.follower(variable).is_some() => {
                scale * of_file(gas.density) / size(gas.density)
            }
            _ => of_file(variable),
        };
        [1e-12 * scale, of_files]
    }
}

pub struct SweepResults {
    pub record: SweepRecord,
    pub cases: Vec<CaseResults>,
    pub scheme_distances: Vec<SchemeDistances>,
}

/// The last member of `case` that counts beside `all`. A reference that is a level in only some of
/// them counts in none, so that like is compared with like.
pub fn last_compared<'a>(
    case: &CaseResults,
    all: impl IntoIterator<Item = &'a CaseResults>,
) -> usize {
    let has_further_level =
        |other: &CaseResults| other.sequence.finest() == other.sequence.levels().len();
    if all.into_iter().all(has_further_level) {
        case.sequence.finest()
    } else {
        case.sequence.levels().len() - 1
    }
}

/// Between two cases that differ in their scheme alone.
pub struct SchemeDistances {
    pub cases: [usize; 2],
    pub rungs: Vec<Rung>,
    /// For each variable, the L¹ distances of each head's last levels, Cesàro averages and measures.
    pub variables: Vec<[Vec<f64>; 3]>,
}

/// Such as `kappa = 0.01, scheme.name = rusanov`.
pub fn case_label(sweep: &SweepRecord, case: &SweepCase) -> String {
    let parts = sweep.keys.iter().zip(&case.values).map(|(key, value)| format!("{key} = {value}"));
    parts.collect::<Vec<_>>().join(", ")
}

impl SweepResults {
    pub fn compares_schemes(&self) -> bool {
        !self.scheme_distances.is_empty()
    }

    /// Whether the errors of the schemes that it compares are distances from one thing.
    pub fn schemes_share_references(&self) -> bool {
        self.scheme_distances.iter().all(|pair| {
            let [a, b] = pair.cases.map(|case| &self.cases[case].sequence);
            (a.has_exact_reference() && b.has_exact_reference())
                || a.reference().entry.fingerprint == b.reference().entry.fingerprint
        })
    }

    /// `of_cases` has those of each case.
    pub fn labelled_outcomes(
        &self,
        of_cases: impl IntoIterator<Item = Vec<Outcome>>,
    ) -> Vec<Outcome> {
        let mut all = Vec::new();
        for ((label, _), outcomes) in self.labelled().zip(of_cases) {
            let labelled = |own: Outcome| Outcome { key: format!("{label}, {}", own.key), ..own };
            all.extend(outcomes.into_iter().map(labelled));
        }
        all
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        self.labelled_outcomes(self.cases.iter().map(|case| case.outcomes.clone()))
    }

    /// Those of all cases, each once.
    pub fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> =
            self.cases.iter().flat_map(|case| case.sequence.record.notes.clone()).collect();
        notes.sort();
        notes.dedup();
        notes
    }

    /// Each case with its label.
    pub fn labelled(&self) -> impl Iterator<Item = (String, &CaseResults)> {
        self.record.cases.iter().map(|case| case_label(&self.record, case)).zip(&self.cases)
    }

    pub fn warning_lines(&self) -> Vec<String> {
        let labelled = self.labelled().flat_map(|(label, case)| {
            case.warnings.iter().map(move |warning| (label.clone(), warning.clone()))
        });
        warning::lines(labelled)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    TooFewLevels,
    ConvergesToReference,
    ConvergesElsewhere,
    ConvergesToUnknownLimit,
    NoStrongConvergence,
    StatisticsConverge,
    Inconclusive,
    /// Inconclusive too, but the levels stay much farther from the reference than from each other.
    MissesReference,
}

impl Finding {
    pub fn rejects_reference(self) -> bool {
        matches!(self, Self::ConvergesElsewhere | Self::MissesReference)
    }

    /// Its name in CSV files, and its words.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::TooFewLevels => ("too-few-levels", "too few levels to say"),
            Self::ConvergesToReference => {
                ("converges-to-reference", "converges strongly to the reference")
            }
            Self::ConvergesElsewhere => {
                ("converges-elsewhere", "converges, but to something else than the reference")
            }
            Self::ConvergesToUnknownLimit => {
                ("converges-limit-open", "the levels converge; their limit is not settled")
            }
            Self::StatisticsConverge => {
                ("statistics-converge", "single samples do not converge, and their statistics do")
            }
            Self::Inconclusive => ("inconclusive", "inconclusive"),
            Self::MissesReference => {
                ("inconclusive", "inconclusive, but the levels do not approach the reference")
            }
            Self::NoStrongConvergence => ("no-strong-convergence", "no strong convergence seen"),
        }
    }
}

/// What the Cesàro averages do as levels are added.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AverageTrend {
    TooFewLevels,
    /// The averages of a sequence that converges have its limit.
    FollowTheLevels,
    Settle,
    StillMove,
}

#[derive(Clone)]
pub struct Verdict {
    pub finding: Finding,
    /// What was seen.
    pub reason: String,
    /// In plain words, why no convergence is claimed. None if it is.
    pub cause: Option<String>,
    pub averages: AverageTrend,
    /// How far each level after the first moved the Cesàro average, in L¹.
    pub average_steps: Vec<f64>,
    /// What the finding leaves open, and what to run next.
    pub advice: String,
}

impl Verdict {
    pub fn explanation(&self) -> String {
        format!("{} {}", self.reason, self.advice).trim().into()
    }
}

/// log(E_{j−1}/E_j) / log(k_j/k_{j−1}) for each level; NaN where there is none.
pub fn orders(ks: &[f64], errors: &[f64]) -> Vec<f64> {
    let order =
        |level: usize| (errors[level - 1] / errors[level]).ln() / (ks[level] / ks[level - 1]).ln();
    let finite = |order: f64| if order.is_finite() { order } else { f64::NAN };
    (0..errors.len())
        .map(|level| if level == 0 { f64::NAN } else { finite(order(level)) })
        .collect()
}
