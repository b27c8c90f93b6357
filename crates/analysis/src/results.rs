//! What measuring returns, and writing takes. A column has one value for each level.

use kconv_store::records::{SweepCase, SweepRecord};

use crate::sequence::Sequence;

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
    /// One for each variable.
    pub verdicts: Vec<Verdict>,
    pub warnings: Vec<String>,
}

/// The norms at one moment, or over all of them.
#[derive(Clone)]
pub struct Errors {
    pub variables: Vec<VariableErrors>,
    /// For each exponent q and each order s; empty unless asked for.
    pub joint: Vec<Vec<Vec<f64>>>,
    /// NaN where undefined. Empty without a pressure law.
    pub relative_entropy: Vec<f64>,
    /// The integrals of the energy defect, the stress's trace and its Frobenius norm.
    pub defects: Vec<[f64; 3]>,
}

#[derive(Clone)]
pub struct VariableErrors {
    /// E1 to E6.
    pub errors: [Vec<f64>; 6],
    /// ‖U_j − U_{j−1}‖ in L¹, which is NaN for the first level…
    pub differences: Vec<f64>,
    /// …and the same for the Cesàro averages.
    pub average_differences: Vec<f64>,
    /// ‖U_j‖ in L¹.
    pub sizes: Vec<f64>,
    /// For each exponent q: the solution, the average, the variance, and W_s for each order s.
    /// Empty unless further norms or orders are asked for.
    pub further: Vec<Vec<Vec<f64>>>,
}

pub struct SweepResults {
    pub record: SweepRecord,
    pub cases: Vec<CaseResults>,
    pub scheme_distances: Vec<SchemeDistances>,
}

/// Between two cases that differ in their scheme alone.
pub struct SchemeDistances {
    pub cases: [usize; 2],
    /// For each variable, the L¹ distances of each head's last levels, Cesàro averages and measures.
    pub variables: Vec<[Vec<f64>; 3]>,
}

pub const SCHEME_KEY: &str = "scheme.name";

/// Such as `kappa = 0.01, scheme.name = rusanov`.
pub fn case_label(sweep: &SweepRecord, case: &SweepCase) -> String {
    let parts = sweep.keys.iter().zip(&case.values).map(|(key, value)| format!("{key} = {value}"));
    parts.collect::<Vec<_>>().join(", ")
}

impl SweepResults {
    /// Each case with its label.
    pub fn labelled(&self) -> impl Iterator<Item = (String, &CaseResults)> {
        self.record.cases.iter().map(|case| case_label(&self.record, case)).zip(&self.cases)
    }

    pub fn warnings(&self) -> Vec<String> {
        let of_case = |(label, case): (String, &CaseResults)| {
            case.warnings.iter().map(|warning| format!("{label}, {warning}")).collect::<Vec<_>>()
        };
        self.labelled().flat_map(of_case).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    TooFewLevels,
    ConvergesToReference,
    ConvergesElsewhere,
    ConvergesToUnknownLimit,
    NoStrongConvergence,
}

impl Finding {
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
            Self::NoStrongConvergence => ("no-strong-convergence", "no strong convergence seen"),
        }
    }
}

pub struct Verdict {
    pub finding: Finding,
    pub reason: String,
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
